//! The plots. Plots against time share the range of the timeline, and pressing on one seeks to that time.

mod balance;
pub mod chart;
mod permeability;
mod plot_page;
mod probes;
pub mod span;

pub use probes::ProbeLog;

use crate::view_state::series::{
    self, ENERGY, ENERGY_PARTS, FLOW_RATE, GRAINS, INTERFACE, OUTLET, POROSITY, PRESSURE_DROP, Series, WALL_FLUX,
};
use egui::{Label, RichText, Ui};
use plot_page::{LARGE, room, with_page};

use super::command::{Command, Outbox};
use super::state::AppState;
use super::widgets::buttons;
use crate::figure::{Quantity, Shading};
use crate::view_state::{Plots, branches};

/// Shows the two most informative plots, under the sliders.
pub fn overview(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    ui.add_space(6.0);
    with_page(ui, app, out, |ui, page| {
        if page.run.shown.scene.sole_picture().is_some() && page.now.ions.is_some() && page.now.flow_rate.is_some() {
            let share = (0.58 * room(ui)).clamp(120.0, 260.0);
            page.stack(ui, &[OUTLET], share);
            return permeability::show(ui, page, share - chart::ROW - 6.0);
        }
        let is_pumped = page.run.shown.constants.has_pump();
        let pair: [Series; 2] = match (!page.now.model().has_free_energy, page.now.flow_rate) {
            _ if page.run.shown.constants.nucleation.rate > 0.0 => [GRAINS, POROSITY],
            (true, Some(_)) if is_pumped => [PRESSURE_DROP, POROSITY],
            (_, Some(_)) => [FLOW_RATE, POROSITY],
            (true, None) => [POROSITY, INTERFACE],
            (false, None) => [ENERGY, INTERFACE],
        };
        page.stack(ui, &pair, 0.0);
    });
}

/// The plots that presenter mode can choose from, the most informative first.
const SINGLE: [Series; 8] = [FLOW_RATE, ENERGY, POROSITY, PRESSURE_DROP, INTERFACE, WALL_FLUX, OUTLET, GRAINS];

pub fn available(app: &AppState) -> Vec<&'static str> {
    let applies =
        |series: &&Series| app.session.run().is_some_and(|run| (series.value)(run.shown.measurements()).is_some());
    SINGLE.iter().filter(applies).map(|series| series.name).collect()
}

/// Shows the plot that was chosen for presenter mode.
pub fn single(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    let offered = available(app);
    let name = offered.iter().find(|name| **name == app.settings.presenter_plot).or(offered.first());
    let chosen: Vec<Series> = SINGLE.into_iter().filter(|series| Some(&series.name) == name).collect();
    with_page(ui, app, out, |ui, page| page.stack(ui, &chosen, 0.0));
}

pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, log: &mut ProbeLog) {
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (1.0, 8.0);
        Plots::ALL.into_iter().for_each(|plots| _ = buttons::chip(ui, app, out, Command::Plot(plots)));
    });
    branch_legend(ui, app);
    let (plots, view) = (app.view_state.plots, app.view_state.focus());
    // A term can only be computed on the whole mesh, which is too slow for probes.
    let shading = match app.view_state.views[view].shading {
        Shading::Term(_) => Shading::Field(Quantity::Phase),
        other => other,
    };
    let large: Option<Series> = SINGLE.into_iter().find(|series| Some(series.name) == app.view_state.large_plot);
    with_page(ui, app, out, |ui, page| match plots {
        _ if app.view_state.large_plot == Some("Permeability") => {
            permeability::show(ui, page, (room(ui) - chart::ROW - 12.0).clamp(100.0, LARGE));
        }
        _ if large.is_some() => page.stack(ui, large.as_slice(), 0.0),
        Plots::Flow if page.now.flow_rate.is_some() => {
            let share: f32 = (0.3 * room(ui)).clamp(100.0, 240.0);
            let last = if page.run.shown.constants.nucleation.rate > 0.0 { GRAINS } else { OUTLET };
            page.stack(ui, &[POROSITY, FLOW_RATE, PRESSURE_DROP, last], share);
            permeability::show(ui, page, share - chart::ROW - 6.0);
        }
        Plots::Flow => page.stack(ui, &[POROSITY, INTERFACE], 0.0),
        Plots::Energy => page.stack(ui, &[&[ENERGY], &ENERGY_PARTS[..]].concat(), 0.0),
        Plots::Balance => balance::show(ui, page),
        Plots::Probes => probes::show(ui, page, log, shading, &app.view_state.probes),
    });
    if plots == Plots::Probes && app.can(&Command::ClearProbes) {
        buttons::plain(ui, app, out, Command::ClearProbes);
    }
}

/// Lists the branches in the colours of their curves.
fn branch_legend(ui: &mut Ui, app: &AppState) {
    let is_overlaid = app.view_state.overlays_branches && matches!(app.view_state.plots, Plots::Flow | Plots::Energy);
    let Some(history) =
        app.session.run().map(|run| &run.history).filter(|history| is_overlaid && history.branch_count() > 1)
    else {
        return;
    };
    ui.scope(|ui| {
        (ui.spacing_mut().interact_size.y, ui.spacing_mut().item_spacing) = (14.0, [12.0, 0.0].into());
        ui.horizontal_wrapped(|ui| {
            for branch in span::shown_branches(history) {
                let name = RichText::new(branches::name(history, branch)).small();
                ui.add(Label::new(name.color(span::branch_colour(ui, history, branch))).extend());
            }
        });
    });
}
