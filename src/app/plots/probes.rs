//! The field at points over time, and along a line.

use std::sync::Arc;

use egui::Ui;
use rustc_hash::FxHashMap;

use super::chart::{Chart, Curve};
use super::plot_page::{PlotPage, room};
use super::series::plotted;
use crate::app::state::wake;
use crate::figure::{Probes, Range, Shading, unit};
use crate::geometry::Point;
use crate::live::{Frame, Run, Snapshot, StoredSnapshot};

/// For each probe, the value of every shading.
type Readings = Vec<[Option<f64>; Shading::COUNT]>;

/// The probes' values, by frame id. They remain after the history has dropped the frame's state.
#[derive(Default)]
pub struct ProbeLog {
    points: Vec<[f64; 2]>,
    readings: FxHashMap<usize, Readings>,
    /// The last decompressed state. The next one may share its mesh.
    near: Option<Arc<Snapshot>>,
}

impl ProbeLog {
    /// Samples the plotted frames that have a stored state. It decompresses at most one state per call, and returns
    /// whether frames remain.
    fn catch_up(&mut self, run: &Run, points: &[[f64; 2]]) -> bool {
        if self.points != points {
            *self = Self { points: points.into(), ..Self::default() };
        }
        let read = |snapshot: &Snapshot| {
            let at = |point: &[f64; 2]| {
                let mut shadings = Shading::all();
                std::array::from_fn(|_| shadings.next()?.probed(&snapshot.state, &snapshot.constants, (*point).into()))
            };
            points.iter().map(at).collect::<Readings>()
        };
        if !run.is_replaying {
            self.readings.entry(run.history.frame(run.cursor).id).or_insert_with(|| read(&run.shown));
        }
        let mut has_unpacked = false;
        for (_, frame) in plotted(&run.history, run.history.branch()) {
            let Some(kept) = run.history.stored(frame).filter(|_| !self.readings.contains_key(&frame.id)) else {
                continue;
            };
            let is_packed = matches!(kept, StoredSnapshot::Packed(_));
            if is_packed && has_unpacked {
                return true;
            }
            has_unpacked |= is_packed;
            self.near = kept.open(self.near.as_deref());
            self.readings.insert(frame.id, self.near.as_deref().map(read).unwrap_or_default());
        }
        false
    }

    pub fn value(&self, frame: &Frame, probe: usize, shading: Shading) -> Option<f64> {
        self.readings.get(&frame.id)?.get(probe)?[shading.index()]
    }
}

pub(super) fn show(
    ui: &mut Ui,
    page: &mut PlotPage,
    log: &mut ProbeLog,
    shading: Shading,
    Probes { points, line }: &Probes,
) {
    let count = usize::from(!points.is_empty()) + usize::from(line.is_some());
    if count == 0 {
        ui.add_space(4.0);
        ui.weak(
            "Click the picture with the point probe (P) to plot the field there over time, or drag the line probe (L) \
             across it.",
        );
        return;
    }
    let legend: f32 = 20.0 * points.len().div_ceil(2) as f32;
    let height: f32 = ((room(ui) - legend - 36.0) / count as f32 - 26.0).clamp(80.0, 240.0);
    if !points.is_empty() {
        if log.catch_up(page.run, &points.iter().map(|probe| probe.at).collect::<Vec<_>>()) {
            wake(ui.ctx());
        }
        let curve = |probe: usize| {
            let is_in_solid = Probes::is_in_solid(&page.run.shown.state, points[probe].at);
            let name = points[probe].letter() + if is_in_solid { ", in the solid" } else { "" };
            page.curve(&name, page.palette.curve(points[probe].number), |_, frame| log.value(frame, probe, shading))
        };
        let (title, curves) = (format!("{} over time", shading.name()), (0..points.len()).map(curve).collect());
        page.over_time(
            ui,
            Chart::new(&title, shading.meaning(), page.times, curves).note(shading.symbol()).with_legend(),
            shading.si_unit(),
            height,
        );
    }
    if let Some([from, to]) = line.map(|ends| ends.map(Point::from)) {
        let length = (to - from).norm();
        let sample = |share: f64| {
            Some([share * length, shading.at(&page.run.shown.state, &page.run.shown.constants, from.lerp(&to, share))?])
        };
        let curve: Curve = Curve::new(
            shading.name(),
            page.palette.text,
            (0..=200).filter_map(|k| sample(f64::from(k) / 200.0)).collect(),
        );
        let (title, across) =
            (format!("{} along the line", shading.name()), Range { low: 0.0, high: length.max(f64::MIN_POSITIVE) });
        Chart::new(&title, "Against the distance from the line's dot", across, vec![curve])
            .note(shading.symbol())
            .in_units(&page.run.shown.constants, [unit::LENGTH, shading.si_unit()])
            .show(ui, height);
    }
}
