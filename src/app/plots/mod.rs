//! The plots. Plots against time share the range of the timeline, and pressing on one seeks to that time.

mod balance;
mod fit_range;
mod painting;
mod permeability;
mod plot_page;
mod probes;
pub mod span;
mod stack;

pub use probes::ProbeLog;
pub use stack::one as show_graph;

use crate::view_state::series::{
    self, ENERGY, ENERGY_PARTS, FLOW_RATE, GRAINS, INTERFACE, OUTLET, POROSITY, PRESSURE_DROP, Series, WALL_FLUX,
};
use egui::Ui;
use plot_page::PlotPage;

use super::command::{Command, Outbox};
use super::state::AppState;
use super::widgets::buttons;
use crate::figure::graph::Key;
use crate::figure::{Graph, Quantity, Shading};
use crate::view_state::Plots;

/// Shows the two most informative plots, under the sliders.
pub fn overview(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    let Some(page) = PlotPage::of(app) else { return };
    let (now, constants) = (page.now, &page.run.shown.constants);
    let is_of_a_scan = page.run.shown.scene.sole_picture().is_some() && now.ions.is_some() && now.flow_rate.is_some();
    let series: &[Series] = match (!now.model().has_free_energy, now.flow_rate) {
        _ if is_of_a_scan => &[OUTLET],
        _ if constants.nucleation.rate > 0.0 => &[GRAINS, POROSITY],
        (true, Some(_)) if constants.has_pump() => &[PRESSURE_DROP, POROSITY],
        (_, Some(_)) => &[FLOW_RATE, POROSITY],
        (true, None) => &[POROSITY, INTERFACE],
        (false, None) => &[ENERGY, INTERFACE],
    };
    let graphs = page.series(series).into_iter().chain(is_of_a_scan.then(|| permeability::graph(&page)));
    ui.add_space(6.0);
    stack::fill(ui, app, out, graphs.collect(), 0.0);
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
    stack::fill(ui, app, out, PlotPage::of(app).map(|page| page.series(&chosen)).unwrap_or_default(), 0.0);
}

/// The height of the button under the plots of the probes.
const BUTTON_ROW: f32 = 32.0;

pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, log: &mut ProbeLog) {
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (1.0, 8.0);
        Plots::ALL.into_iter().for_each(|plots| _ = buttons::chip(ui, app, out, Command::Plot(plots)));
    });
    let Some(page) = PlotPage::of(app) else { return };
    let (plots, view) = (app.view_state.plots, app.view_state.focus());
    // A term can only be computed on the whole mesh, which is too slow for probes.
    let shading = match app.view_state.views[view].shading {
        Shading::Term(_) => Shading::Field(Quantity::Phase),
        other => other,
    };
    let large: Option<Series> = SINGLE.into_iter().find(|series| Some(series.name) == app.view_state.large_plot);
    let graphs: Vec<Graph> = match plots {
        _ if app.view_state.large_plot == Some("Permeability") => vec![permeability::graph(&page)],
        _ if large.is_some() => page.series(large.as_slice()),
        Plots::Flow if page.now.flow_rate.is_some() => {
            let last = if page.run.shown.constants.nucleation.rate > 0.0 { GRAINS } else { OUTLET };
            let over_time = page.series(&[POROSITY, FLOW_RATE, PRESSURE_DROP, last]);
            over_time.into_iter().chain([permeability::graph(&page)]).collect()
        }
        Plots::Flow => page.series(&[POROSITY, INTERFACE]),
        Plots::Energy => page.series(&[&[ENERGY], &ENERGY_PARTS[..]].concat()),
        Plots::Balance => {
            balance::badge(ui, &page);
            balance::graphs(&page)
        }
        Plots::Probes => probes::graphs(ui, &page, log, shading, &app.view_state.probes),
    };
    let has_button = plots == Plots::Probes && app.can(&Command::ClearProbes);
    painting::shared_legend(ui, &Key::shared(&graphs));
    stack::fill(ui, app, out, graphs, if has_button { BUTTON_ROW } else { 0.0 });
    if has_button {
        buttons::plain(ui, app, out, Command::ClearProbes);
    }
}
