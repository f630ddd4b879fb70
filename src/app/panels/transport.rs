//! Play, pause and step, around the timeline.

use egui::{Align, Layout, ScrollArea, Ui, vec2};

use super::timeline;
use crate::app::App;
use crate::app::command::{Command, SPEEDS};
use crate::app::widgets::buttons;

pub fn show(ui: &mut Ui, app: &mut App) {
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 38.0), Layout::left_to_right(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for command in [Command::Reset, Command::StepBack, Command::PlayOrPause, Command::StepForward] {
            buttons::icon(ui, app, command);
        }
        ui.add_space(12.0);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            choice(ui, app, "Playback speed", (0..SPEEDS.len()).map(Command::Speed).collect());
            let branches: usize = app.session.run().map_or(0, |run| run.history.branch_count());
            if branches > 1 {
                choice(ui, app, "Branch", (0..branches).map(Command::Branch).collect());
            }
            ui.add_space(12.0);
            timeline::show(ui, &mut app.session);
        });
    });
}

/// A button that names the chosen one of some commands, and opens a menu of them all.
fn choice(ui: &mut Ui, app: &mut App, name: &str, commands: Vec<Command>) {
    let is_chosen = |command: &&Command| app.is_chosen(ui.ctx(), **command) == Some(true);
    let Some((label, help)) = commands.iter().find(is_chosen).map(|chosen| chosen.words(false)) else { return };
    let menu = |ui: &mut Ui| {
        ui.set_min_width(110.0);
        ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            for command in commands {
                buttons::entry(ui, app, command);
            }
        });
    };
    ui.menu_button(format!("{label}  ▾"), menu).response.accessible_name(name).on_hover_text(help);
}
