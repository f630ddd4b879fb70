//! The playback controls on either side of the timeline.

use egui::{Align, Layout, RichText, Ui, vec2};

use super::timeline;
use crate::app::command::{Command, Outbox, SPEEDS};
use crate::app::plots::span::{branch_colour, branch_label, other_branches};
use crate::app::state::AppState;
use crate::app::theme;
use crate::app::widgets::buttons;

/// Below this width the timeline needs the room of the step buttons and of the branch's name. The menu has both.
const NARROW: f32 = 600.0;

pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    let is_narrow = ui.available_width() < NARROW;
    // The timeline grows downwards with its lanes, and the buttons stay level with its track.
    let level = |ui: &mut Ui, layout: Layout, add: &mut dyn FnMut(&mut Ui)| {
        _ = ui.allocate_ui_with_layout(vec2(0.0, 38.0), layout, add)
    };
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), timeline::height(&app.session)),
        Layout::left_to_right(Align::Min),
        |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            level(ui, Layout::left_to_right(Align::Center), &mut |ui| {
                for command in [Command::Reset, Command::StepBack, Command::PlayOrPause, Command::StepForward] {
                    if !(is_narrow && matches!(command, Command::StepBack | Command::StepForward)) {
                        buttons::icon(ui, app, out, command);
                    }
                }
            });
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                level(ui, Layout::right_to_left(Align::Center), &mut |ui| choices(ui, app, out, is_narrow));
                ui.add_space(8.0);
                timeline::show(ui, &app.session, out);
            });
        },
    );
}

fn choices(ui: &mut Ui, app: &AppState, out: &mut Outbox, is_narrow: bool) {
    theme::unfill_large_buttons(ui);
    if app.is_embedded {
        buttons::icon(ui, app, out, Command::PopOut);
    }
    let speed = SPEEDS.iter().find(|(speed, _)| *speed == app.session.speed()).map_or("", |(_, name)| name);
    buttons::choice(ui, app, out, "Playback speed", speed.into(), (0..SPEEDS.len()).map(Command::Speed).collect());
    if let Some(history) = app.session.run().map(|run| &run.history).filter(|history| history.branch_count() > 1) {
        let branch = history.branch();
        let number = RichText::new((branch + 1).to_string()).color(branch_colour(ui, history, branch));
        let name = if is_narrow { number } else { branch_label(ui, history, branch) };
        let commands: Vec<Command> = (0..history.branch_count()).map(Command::Branch).collect();
        let beside = other_branches(history).into_iter().map(Some).map(Command::Compare);
        buttons::choice(ui, app, out, "Branch", name, commands.into_iter().chain(beside).collect());
    }
}
