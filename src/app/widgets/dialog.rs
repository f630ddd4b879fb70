//! The size of dialogs and cards, which must fit on any screen.

use egui::{Align, Context, Frame, Layout, ScrollArea, Ui, Vec2, vec2};

use crate::app::arrangement::is_compact;

/// The least distance between a dialog's frame and the edge of the window.
const GAP: f32 = 6.0;

/// The height of a large dialog's heading, with the space under it, on a small screen.
const HEADING: f32 = 48.0;

fn padding(context: &Context) -> f32 {
    if is_compact(context) { 14.0 } else { 20.0 }
}

/// The largest size that the contents of a dialog can have.
fn room(context: &Context) -> Vec2 {
    context.content_rect().size() - Vec2::splat(2.0 * (GAP + padding(context)))
}

pub fn frame(context: &Context) -> Frame {
    super::card(&context.global_style()).inner_margin(padding(context))
}

/// Gives a dialog or a card the width `wanted`, or as much of it as the window has.
pub fn set_width(ui: &mut Ui, wanted: f32) {
    ui.set_width(wanted.min(room(ui.ctx()).x));
}

/// Makes a dialog as wide as the window allows, up to `max_width`. Returns the size that is left under its heading.
pub fn set_large(ui: &mut Ui, max_width: f32) -> Vec2 {
    let spare = if is_compact(ui.ctx()) { vec2(0.0, HEADING) } else { vec2(48.0, 78.0) };
    let size = (room(ui.ctx()) - spare).min(vec2(max_width, 760.0));
    ui.set_width(size.x);
    size
}

/// Lets the contents of a dialog or a card scroll if they are taller than a small screen.
pub fn scroll_if_tall<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    if !is_compact(ui.ctx()) {
        return contents(ui);
    }
    let height = room(ui.ctx()).y;
    ScrollArea::vertical().id_salt("dialog").max_height(height).min_scrolled_height(height).show(ui, contents).inner
}

/// The first row of a large dialog, with a button to close it. Returns whether that was clicked.
pub fn title_row(ui: &mut Ui, title: impl FnOnce(&mut Ui)) -> bool {
    let row = |ui: &mut Ui| {
        title(ui);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("Close").clicked()).inner
    };
    ui.horizontal(row).inner
}
