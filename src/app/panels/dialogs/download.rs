//! The dialog that asks for the name of a download. A browser does not let a page choose the folder.

use std::path::PathBuf;

use egui::{Button, Key, TextEdit, Ui, vec2};

use super::export;
use crate::app::command::{Command, Format, Outbox};
use crate::app::state::AppState;
use crate::app::widgets;

/// Returns whether the dialog should close.
pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, format: Format, name: &mut String) -> bool {
    widgets::dialog::set_width(ui, 520.0);
    ui.heading(format.entry().trim_end_matches('…'));
    ui.weak(format!("{}.", format.help()));
    export::show(ui, app, out, format);
    let field = TextEdit::singleline(name).margin(vec2(8.0, 7.0)).align(egui::Align2::LEFT_CENTER);
    ui.add(field.desired_width(f32::INFINITY)).accessible_name("Name");
    let has_name = !name.trim().is_empty();
    let (is_confirmed, is_cancelled) = widgets::button_row(ui, |ui| {
        (ui.add_enabled(has_name, Button::new("Download").selected(true)).clicked(), ui.button("Cancel").clicked())
    });
    let is_taken = has_name && !is_cancelled && (is_confirmed || ui.input(|input| input.key_pressed(Key::Enter)));
    if is_taken {
        out.push(Command::Write(format, format.with_extension(PathBuf::from(name.trim().replace(['/', '\\'], "-")))));
    }
    is_taken || is_cancelled
}
