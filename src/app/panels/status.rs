//! The status line.

use egui::{Align, Color32, Layout, RichText, Ui};

use crate::app::widgets::number;
use crate::app::{App, theme};
use crate::simulation::Measurements;

pub fn show(ui: &mut Ui, app: &App) {
    let palette: &theme::Palette = theme::palette(ui);
    let item = |ui: &mut Ui, text: String, colour: Color32, help: &str| {
        ui.label(RichText::new(text).size(12.5).color(colour)).on_hover_text(help);
    };
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 20.0;
        let Some(run) = app.session.run() else { return };
        let now: &Measurements = &run.history.frame(run.cursor).measurements;
        let activity: &str = match (app.session.is_starting(), run.is_replaying, app.session.is_playing()) {
            (true, ..) => "Building the mesh…",
            (_, true, _) => "Replaying…",
            (.., true) if run.cursor < run.history.head() => "Playing the record",
            (.., true) => "Running",
            _ if app.session.is_idle() => "Paused",
            _ => "Working…",
        };
        ui.allocate_ui_with_layout([136.0, 16.0].into(), Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(136.0);
            item(ui, activity.into(), palette.weak, "What the solver is doing");
        });
        item(ui, format!("t = {}", number::steady(now.time, 3)), palette.text, "The simulated time");
        item(ui, format!("porosity {:.3}", now.porosity), palette.text, "The share of the box that is fluid");
        if now.clogged == Some(true) {
            item(ui, "clogged".into(), palette.warning, "No path through the fluid joins inlet and outlet");
        }
        if now.mesh_is_limited {
            item(ui, "mesh at its limit".into(), palette.warning, "Raise mesh.max_unknowns to resolve the interface");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let megabytes: usize = run.history.bytes() >> 20;
            item(ui, format!("history {megabytes} MB"), palette.weak, "Past its budget, old states are thinned out");
            item(ui, format!("{} unknowns", now.unknowns), palette.weak, "The size of the system that a step solves");
            item(ui, format!("τ = {}", number::steady(now.step_size, 2)), palette.weak, "The length of the last step");
            item(ui, format!("step {}", now.step), palette.weak, "The number of steps since the start");
        });
    });
}
