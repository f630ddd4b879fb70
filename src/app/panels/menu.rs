//! The menu bar, with the name of the scene.

use egui::{Align, Align2, Layout, MenuBar, Rect, ScrollArea, Ui, vec2};

use crate::app::command::{Command, Outbox};
use crate::app::menus::{Entry, menus};
use crate::app::state::AppState;
use crate::app::theme;
use crate::app::widgets::buttons;

pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    ui.spacing_mut().interact_size.y = 30.0;
    let bar = MenuBar::new().ui(ui, |ui| {
        (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.x) = (8.0, 2.0);
        menus(app).into_iter().for_each(|menu| entry(ui, app, out, menu));
        let taken = ui.cursor().left();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            [Command::Panel, Command::CopyLink].map(|command| buttons::icon(ui, app, out, command))
        });
        taken
    });
    let Some(title) = title(app) else { return };
    let room = bar.response.rect.with_min_x(bar.inner + 16.0).with_max_x(bar.response.rect.right() - 76.0);
    let (painter, palette) = (ui.painter_at(room), theme::palette(ui));
    let text = painter.layout_no_wrap(title, theme::bold(14.0), palette.text);
    let left = (bar.response.rect.center().x - 0.5 * text.size().x).max(room.left());
    let place: Rect = Align2::LEFT_CENTER.anchor_size([left, room.center().y].into(), text.size());
    painter.galley(place.min, text, palette.text);
    if app.has_unsaved_work() {
        painter.text(
            place.right_center() + vec2(8.0, 0.0),
            Align2::LEFT_CENTER,
            "edited",
            egui::FontId::proportional(12.0),
            palette.weak,
        );
    }
}

/// The title of the scene on one line, or else the name of its file.
pub fn title(app: &AppState) -> Option<String> {
    let title = app.session.run()?.shown.scene.title();
    Some(if title.is_empty() { app.files.name() } else { title.into() }.replace('\n', " "))
}

fn entry(ui: &mut Ui, app: &AppState, out: &mut Outbox, item: Entry) {
    match item {
        Entry::Do(command) => _ = buttons::entry(ui, app, out, command),
        Entry::Rule => _ = ui.separator(),
        Entry::Menu(title, entries) if entries.is_empty() => _ = ui.add_enabled(false, egui::Button::new(title)),
        Entry::Menu(title, entries) => {
            ui.menu_button(title, |ui| {
                ui.set_min_width(210.0);
                (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.y) = (8.0, 1.0);
                let room = ui.ctx().content_rect().height() - 70.0;
                ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
                    entries.into_iter().for_each(|item| entry(ui, app, out, item));
                });
            });
        }
    }
}
