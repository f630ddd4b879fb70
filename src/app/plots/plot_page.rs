//! Plots of a run, one above the other.

use egui::{Color32, Ui};

use super::chart;
use super::chart::{Chart, Curve};
use super::series::{FLOW_RATE, PRESSURE_DROP, Series, plotted, plotted_steps};
use super::span::{colour_number, latest, other_branches, time_span};
use crate::app::command::{Command, Outbox};
use crate::app::state::AppState;
use crate::app::theme;
use crate::engine::Measurements;
use crate::figure::{Range, unit};
use crate::live::{Frame, Run};

/// The height of the labels under a plot.
const AXIS: f32 = 16.0;

/// The maximum height of a single plot.
pub const LARGE: f32 = 340.0;

/// The data that all plots of one frame share.
pub struct PlotPage<'a> {
    pub run: &'a Run,
    pub now: &'a Measurements,
    /// The branches to draw beside the current one.
    pub others: Vec<usize>,
    pub times: Range,
    pub palette: &'static theme::Palette,
    /// The time under the pressed pointer.
    pressed: Option<f64>,
}

pub fn with_page(ui: &mut Ui, app: &AppState, out: &mut Outbox, plots: impl FnOnce(&mut Ui, &mut PlotPage)) {
    let Some(run) = app.session.run() else { return };
    let others: Vec<usize> = if app.view_state.overlays_branches { other_branches(&run.history) } else { Vec::new() };
    let ends =
        others.iter().chain([&run.history.branch()]).map(|branch| latest(&run.history, *branch)).fold(0.0, f64::max);
    let whole = time_span(&run.history).high;
    let times = Range {
        low: 0.0,
        high: [0.125, 0.25, 0.5, 0.75].map(|share| share * whole).into_iter().find(|end| *end >= ends).unwrap_or(whole),
    };
    let now = &run.history.frame(run.cursor).measurements;
    let mut page = PlotPage { run, now, others, times, palette: theme::palette(ui), pressed: None };
    plots(ui, &mut page);
    if let Some(time) = page.pressed {
        out.push(Command::GoTo(time));
    }
}

/// The height that is left in the panel without scrolling.
pub fn room(ui: &Ui) -> f32 {
    ui.clip_rect().height() - (ui.cursor().top() - ui.min_rect().top()) - 24.0
}

impl PlotPage<'_> {
    /// Stacks plots, each on its own scale, so that they fill the panel except for the height `spare`.
    pub fn stack(&mut self, ui: &mut Ui, all: &[Series], spare: f32) {
        let all: Vec<&Series> = all.iter().filter(|series| (series.value)(self.now).is_some()).collect();
        let height: f32 = ((room(ui) - spare - AXIS) / all.len() as f32 - chart::ROW - 6.0)
            .clamp(40.0, if all.len() == 1 { LARGE } else { 190.0 });
        for (index, series) in all.iter().enumerate() {
            let mut curves = self.on_branches(series.name, |row| Some([row.time, (series.value)(row)?]));
            if [FLOW_RATE.name, PRESSURE_DROP.name].contains(&series.name)
                && self.run.history.has_stale_flow(self.run.cursor)
            {
                curves[0].reading = None;
            }
            let mut chart = Chart::new(series.name, series.help, self.times, curves);
            (chart.has_axis, chart.is_from_zero) =
                (index + 1 == all.len(), [FLOW_RATE.name, PRESSURE_DROP.name].contains(&series.name));
            let height = height + if chart.has_axis { AXIS } else { 0.0 };
            self.over_time(ui, chart, series.unit, height);
        }
    }

    pub fn over_time(&mut self, ui: &mut Ui, mut chart: Chart, unit: &'static str, height: f32) {
        chart.now = Some(self.now.time);
        self.pressed = chart.in_units(&self.run.shown.constants, [unit::TIME, unit]).show(ui, height).or(self.pressed);
    }

    /// A curve of the current branch over time.
    pub fn curve(&self, name: &str, colour: Color32, value: impl Fn(usize, &Frame) -> Option<f64>) -> Curve {
        let history = &self.run.history;
        let points = plotted(history, history.branch())
            .filter_map(|(index, frame)| Some([frame.measurements.time, value(index, frame)?]));
        Curve::new(name, colour, points.collect()).reading(value(self.run.cursor, history.frame(self.run.cursor)))
    }

    /// A curve for each branch, in its colour.
    pub fn on_branches(&self, name: &str, point: impl Fn(&Measurements) -> Option<[f64; 2]>) -> Vec<Curve> {
        let curve = |branch: usize| {
            Curve::new(
                name,
                self.palette.curve(colour_number(&self.run.history, branch).unwrap_or(0)),
                plotted_steps(&self.run.history, branch).filter_map(&point).collect(),
            )
        };
        let current = curve(self.run.history.branch()).reading(point(self.now).map(|[_, y]| y));
        std::iter::once(current).chain(self.others.iter().map(|branch| curve(*branch).secondary())).collect()
    }
}
