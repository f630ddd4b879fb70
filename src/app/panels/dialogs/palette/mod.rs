//! The command palette: a search over all commands of the menus.

mod search;

use egui::{Button, Key, Modifiers, ScrollArea, TextEdit, Ui, vec2};

use crate::app::command::Outbox;
use crate::app::state::AppState;
use crate::app::widgets::{self, buttons};

/// The number of results that are visible at once, if the window is tall enough.
const ROWS: f32 = 10.0;

/// The height that the dialog needs besides the results.
const OTHER_HEIGHT: f32 = 120.0;

#[derive(Default)]
pub struct Palette {
    query: String,
    /// The row that Enter selects.
    chosen: usize,
}

impl Palette {
    /// Returns whether a command was selected.
    pub fn show(&mut self, ui: &mut Ui, app: &AppState, out: &mut Outbox) -> bool {
        widgets::dialog::set_width(ui, 480.0);
        let pressed = |key: Key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let [goes_down, goes_up, is_entered] = [Key::ArrowDown, Key::ArrowUp, Key::Enter].map(pressed);
        let field = TextEdit::singleline(&mut self.query).hint_text("What do you want to do?").margin(vec2(8.0, 7.0));
        let field =
            ui.add(field.desired_width(f32::INFINITY).align(egui::Align2::LEFT_CENTER)).accessible_name("Search");
        field.request_focus();
        let found = search::matching(app, &self.query);
        let moved = (self.chosen + usize::from(goes_down)).saturating_sub(usize::from(goes_up));
        self.chosen = if field.changed() { 0 } else { moved.min(found.len().saturating_sub(1)) };

        let mut taken = found.get(self.chosen).filter(|found| is_entered && app.can(&found.command));
        let row_height = ui.spacing().interact_size.y;
        // The height is constant, so that the search field does not move with the number of results.
        let height = (ROWS * (row_height + 1.0)).min(ui.ctx().content_rect().height() - OTHER_HEIGHT);
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (index, result) in found.iter().enumerate() {
                let key = buttons::key_beside(ui, &result.command);
                let row = Button::selectable(index == self.chosen, &result.name).truncate();
                let row = row.shortcut_text(if key.is_empty() { result.menu } else { &key });
                let row =
                    ui.add_enabled(app.can(&result.command), row.min_size(vec2(ui.available_width(), row_height)));
                if index == self.chosen && (goes_down || goes_up || field.changed()) {
                    row.scroll_to_me(None);
                }
                if row.accessible_name(&result.name).clicked() {
                    taken = Some(result);
                }
            }
        });
        let help = found.get(self.chosen).map(|found| found.command.name_and_help(app.session.is_playing()).1);
        ui.add(
            egui::Label::new(egui::RichText::new(help.unwrap_or("No command has these words.".into())).weak())
                .truncate(),
        );
        out.commands.extend(taken.map(|found| found.command.clone()));
        taken.is_some()
    }
}
