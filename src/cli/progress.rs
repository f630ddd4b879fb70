//! What the user is told while a run goes on.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console;
use crate::simulation::Measurements;

const TICKS: u64 = 10_000;

/// A bar on a terminal; elsewhere only the notices appear.
pub(super) struct Progress {
    bar: ProgressBar,
    steps: Option<usize>,
    told_of_limit: bool,
    told_of_clogging: bool,
}

impl Progress {
    pub fn new(steps: Option<usize>) -> Self {
        let style: ProgressStyle = ProgressStyle::with_template("{bar:24} {percent:>3}%  {eta:>3} left  {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar: ProgressBar = ProgressBar::new(TICKS).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, steps, told_of_limit: false, told_of_clogging: false }
    }

    /// Shows a state of a run that stops at the time `end`, if it has steps to spare.
    pub fn show(&mut self, now: &Measurements, end: Option<f64>) {
        let by_steps: f64 = self.steps.map_or(0.0, |steps| now.step as f64 / steps as f64);
        let by_time: f64 = end.map_or(0.0, |end| now.time / end);
        self.bar.set_position((by_steps.max(by_time) * TICKS as f64) as u64);
        self.bar.set_message(format!("{}, {} unknowns", moment(now), now.unknowns));
        if now.mesh_is_limited && !std::mem::replace(&mut self.told_of_limit, true) {
            self.tell(format!(
                "warning: at {}, mesh.max_unknowns keeps the mesh coarser than the fields need; \
                 raise it, or expect less accuracy",
                moment(now)
            ));
        }
        if now.clogged == Some(true) && !std::mem::replace(&mut self.told_of_clogging, true) {
            self.tell(format!("clogged at {}: no path through the fluid joins inlet and outlet", moment(now)));
        }
    }

    fn tell(&self, message: String) {
        self.bar.suspend(|| console::tell(message));
    }
}

/// The step and the time, the latter to five digits.
pub(super) fn moment(now: &Measurements) -> String {
    let time: f64 = format!("{:.4e}", now.time).parse().unwrap_or(now.time);
    format!("step {}, t = {time:?}", now.step)
}
