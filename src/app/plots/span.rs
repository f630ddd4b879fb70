//! The colours and labels of the branches that the timeline and the plots show.

use egui::{Color32, RichText, Ui};

use crate::app::theme;
use crate::live::History;
use crate::view_state::branches;
pub use crate::view_state::plots::span::*;

pub fn branch_colour(ui: &Ui, history: &History, branch: usize) -> Color32 {
    let palette = theme::palette(ui);
    colour_number(history, branch).map_or(palette.text, |number| palette.curve(number))
}

/// A branch's short name, in its colour.
pub fn branch_label(ui: &Ui, history: &History, branch: usize) -> RichText {
    RichText::new(branches::short_name(history, branch)).color(branch_colour(ui, history, branch))
}
