//! The row above the picture of the smoothing, which plays it and goes through its stages.

use egui::{Align, Button, Layout, Slider, Ui, vec2};

use super::header;
use crate::app::arrangement::is_compact;
use crate::app::command::{Command, Outbox, SPEEDS};
use crate::app::state::{AppState, Smoothing};
use crate::app::theme;
use crate::app::widgets::{self, buttons};
use crate::figure::Overlay;

/// The width of the buttons for a step and of the one that plays, in points.
const STEP_WIDTH: f32 = 34.0;
const PLAY_WIDTH: f32 = 66.0;

/// A wide row has a button for each speed up to 1×, and a narrow one has a menu.
const WIDE: f32 = 560.0;

pub(super) fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, smoothing: &Smoothing) {
    let (index, last) = (smoothing.index(), smoothing.stages().len().saturating_sub(1));
    let size = vec2(ui.available_width(), header::height(ui));
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 6.0);
        let play = match (smoothing.is_playing(), index < last) {
            (true, _) => ("Pause", "Pause the smoothing", Command::SmoothingStage(index)),
            (false, true) => ("Play", "Play the smoothing", Command::ReplaySmoothing),
            (false, false) => ("Replay", "Replay the smoothing", Command::ReplaySmoothing),
        };
        for (text, name, width, command) in [
            (play.0, play.1, PLAY_WIDTH, Some(play.2)),
            ("◂", "Earlier stage", STEP_WIDTH, index.checked_sub(1).map(Command::SmoothingStage)),
            ("▸", "Later stage", STEP_WIDTH, (index < last).then_some(Command::SmoothingStage(index + 1))),
        ] {
            let button = ui.add_enabled(command.is_some(), Button::new(text).min_size(vec2(width, 0.0)));
            let is_clicked = button.accessible_name(name).on_hover_text(name).clicked();
            out.commands.extend(command.filter(|_| is_clicked));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // Presenter mode and lessons have no banner with this button.
            if (app.is_presenting || app.active_lesson.is_some()) && !is_compact(ui.ctx()) {
                buttons::plain(ui, app, out, Command::LeaveSmoothing);
            }
            buttons::icon(ui, app, out, Command::Toggle(Overlay::Mesh));
            ui.scope(|ui| speeds(ui, app, out, size.x >= WIDE));
            ui.add_space(6.0);
            let mut chosen = index;
            let slider = Slider::new(&mut chosen, 0..=smoothing.last_index().max(1));
            let track = widgets::bare_slider(ui, (ui.available_width() - 8.0).max(0.0), slider);
            if track.accessible_name("Stage of the smoothing").changed() {
                out.push(Command::SmoothingStage(chosen.min(last)));
            }
        });
    });
}

fn speeds(ui: &mut Ui, app: &AppState, out: &mut Outbox, is_wide: bool) {
    theme::unfill_large_buttons(ui);
    let slow: Vec<Command> = (0..SPEEDS.len()).filter(|index| SPEEDS[*index].0 <= 1.0).map(Command::Speed).collect();
    if is_wide {
        ui.add_space(6.0);
        slow.into_iter().rev().for_each(|command| _ = buttons::chip(ui, app, out, command));
    } else {
        let name = SPEEDS.iter().find(|(speed, _)| *speed == app.session.speed()).map_or("", |(_, name)| name);
        buttons::choice(ui, app, out, "Speed of the smoothing", name.into(), slow);
    }
}
