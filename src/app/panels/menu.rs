//! The menu bar, with the name of the scene.

use egui::{Align2, MenuBar, Ui};

use crate::app::command::Command;
use crate::app::widgets::buttons;
use crate::app::{App, theme};

pub fn show(ui: &mut Ui, app: &mut App) {
    let bar: egui::Response = MenuBar::new()
        .ui(ui, |ui| {
            (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.x) = (8.0, 2.0);
            for (title, groups) in Command::menus() {
                ui.menu_button(title, |ui| entries(ui, app, &groups));
            }
        })
        .response;
    if let Some(run) = app.session.run() {
        let title: String = Some(run.shown.scene.title())
            .filter(|title| !title.is_empty())
            .map_or_else(|| app.files.name(), String::from);
        let room: egui::Rect = bar.rect.shrink2(egui::vec2(290.0, 0.0));
        ui.painter_at(room).text(
            room.center(),
            Align2::CENTER_CENTER,
            title,
            theme::bold(14.0),
            theme::palette(ui).text,
        );
    }
}

fn entries(ui: &mut Ui, app: &mut App, groups: &[Vec<Command>]) {
    ui.set_min_width(200.0);
    (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.y) = (8.0, 1.0);
    for (place, group) in groups.iter().enumerate() {
        if place > 0 {
            ui.separator();
        }
        for command in group {
            buttons::entry(ui, app, *command);
        }
    }
}
