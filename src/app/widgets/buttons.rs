//! Buttons that carry out a command, with its name, help and key.

use egui::{Button, Color32, Response, Role, Sense, Ui, Vec2, WidgetInfo};

use super::icons;
use crate::app::command::Command;
use crate::app::{App, theme};

/// A button with the command's name, lit while its choice holds.
pub fn chip(ui: &mut Ui, app: &mut App, command: Command) -> Response {
    let is_chosen: bool = app.is_chosen(ui.ctx(), command).unwrap_or(false);
    let button: Button = Button::selectable(is_chosen, command.words(app.session.is_playing()).0);
    let response: Response = ui.add_enabled(app.can(command), button);
    obey(ui, app, command, response)
}

/// A filled button with the command's name.
pub fn plain(ui: &mut Ui, app: &mut App, command: Command) -> Response {
    let response: Response = ui.add_enabled(app.can(command), Button::new(command.words(app.session.is_playing()).0));
    obey(ui, app, command, response)
}

/// An entry of a menu, with the command's key.
pub fn entry(ui: &mut Ui, app: &mut App, command: Command) -> Response {
    let label: String = command.words(app.session.is_playing()).0;
    let is_chosen: bool = app.is_chosen(ui.ctx(), command).unwrap_or(false);
    let button: Button = Button::new(&label).selected(is_chosen).shortcut_text(key_of(ui, command).unwrap_or_default());
    let response: Response = ui.add_enabled(app.can(command), button).accessible_name(label);
    obey(ui, app, command, response)
}

/// A round button with the command's icon.
pub fn icon(ui: &mut Ui, app: &mut App, command: Command) -> Response {
    let palette: &theme::Palette = theme::palette(ui);
    let (is_main, is_enabled): (bool, bool) = (command == Command::PlayOrPause, app.can(command));
    let sense: Sense = if is_enabled { Sense::click() } else { Sense::hover() };
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(if is_main { 38.0 } else { 30.0 }), sense);
    let is_playing: bool = app.session.is_playing();
    response.widget_info(|| WidgetInfo::labeled(Role::Button, is_enabled, command.words(is_playing).0));

    let is_lit: bool = is_enabled && (response.hovered() || response.has_focus());
    let (fill, ink): (Color32, Color32) = match (is_enabled, is_main) {
        (false, _) => (Color32::TRANSPARENT, palette.hovered),
        (true, true) => {
            (palette.accent.lerp_to_gamma(palette.text, if is_lit { 0.3 } else { 0.0 }), palette.background)
        }
        (true, false) => (if is_lit { palette.hovered } else { Color32::TRANSPARENT }, palette.text),
    };
    ui.painter().circle_filled(rect.center(), 0.5 * rect.width(), fill);
    ui.painter().extend(icons::of(command, is_playing, rect.center(), ink));
    obey(ui, app, command, response)
}

fn key_of(ui: &Ui, command: Command) -> Option<String> {
    Some(match command.shortcut()? {
        shortcut if shortcut.modifiers.is_none() => {
            shortcut.logical_key.symbol_or_name().replace('⏴', "←").replace('⏵', "→")
        }
        shortcut => ui.ctx().format_shortcut(&shortcut),
    })
}

fn obey(ui: &Ui, app: &mut App, command: Command, response: Response) -> Response {
    if response.clicked() {
        app.perform(ui.ctx(), command);
    }
    response.on_hover_ui(|ui| {
        ui.label(command.words(app.session.is_playing()).1);
        if let Some(key) = key_of(ui, command) {
            ui.weak(format!("Key: {key}"));
        }
    })
}
