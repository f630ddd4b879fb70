//! The Help dialogs: the manual, the keyboard shortcuts, and About.

mod blocks;
mod manual;
mod table;

pub use manual::Manual;

use egui::{Grid, RichText, ScrollArea, Ui};

use crate::app::menus::{Entry, menus};
use crate::app::state::AppState;
use crate::app::theme;
use crate::app::widgets::{self, buttons};

/// The least width of a column of shortcuts.
const COLUMN_WIDTH: f32 = 240.0;

pub fn keys(ui: &mut Ui, app: &AppState) -> bool {
    let room = widgets::dialog::set_large(ui, 960.0);
    let is_closed = widgets::dialog::title_row(ui, |ui| _ = ui.heading("Keyboard shortcuts"));
    let list = |ui: &mut Ui, menu: &Entry| {
        let Entry::Menu(title, _) = menu else { return };
        ui.add_space(6.0);
        widgets::section(ui, title);
        Grid::new(title).min_col_width(84.0).min_row_height(18.0).spacing([8.0, 1.0]).show(ui, |ui| {
            for command in menu.commands() {
                let Some(key) = buttons::key_of(ui, &command) else { continue };
                ui.label(RichText::new(key).color(theme::palette(ui).accent));
                ui.label(command.name_and_help(false).0);
                ui.end_row();
            }
        });
    };
    let has_keys = |menu: &Entry| menu.commands().iter().any(|command| command.shortcut().is_some());
    let keyed: Vec<Entry> = menus(app).into_iter().filter(has_keys).collect();
    ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).animated(false).show(ui, |ui| {
        ui.columns(((room.x / COLUMN_WIDTH) as usize).clamp(1, 3), |columns| {
            for menu in &keyed {
                let shortest = columns.iter_mut().min_by(|a, b| a.cursor().top().total_cmp(&b.cursor().top()));
                shortest.into_iter().for_each(|column| list(column, menu));
            }
        });
        widgets::scrolling::follow_keys(ui);
    });
    is_closed
}

pub fn about(ui: &mut Ui) -> bool {
    widgets::dialog::set_width(ui, 440.0);
    ui.heading(concat!("Dripstone ", env!("CARGO_PKG_VERSION")));
    ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
    widgets::markdown(
        ui,
        "The model is that of Riethmüller, von Wolff, Göddeke and Rohde, *Thermodynamically consistent phase-field \
         modeling and numerical simulation for reactive two-phase fluid-solid dynamics*, arXiv:2601.09383.",
    );
    ui.weak("Use it under the MIT licence or the Apache License 2.0, as you choose.");
    widgets::button_row(ui, |ui| ui.button("Close").clicked())
}
