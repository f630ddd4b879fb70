//! The solver against published results and exact solutions; docs/validation.md has the table.
//!
//! Each slow case is `#[ignore]`d and has a coarse twin that always runs:
//! `cargo test --release --lib validation -- --include-ignored --nocapture` runs both and prints every comparison.

mod cavity;
mod cylinder;
mod experiments;
mod fronts;
mod manufactured;
mod orders;
mod pores;
mod sharp;
mod spinodal;
mod wall;

use crate::{Measurements, Sample, Scene, Simulation};

/// A built-in scene with changes, which are written as for `--set`, with spaces between them.
fn scene(name: &str, changes: &str) -> Scene {
    changed(Scene::built_in(name).unwrap(), changes)
}

fn changed(mut scene: Scene, changes: &str) -> Scene {
    for (key, value) in changes.split_whitespace().map(|change| change.split_once('=').unwrap()) {
        scene.set(key, value).unwrap();
    }
    scene
}

/// A scene that has been run to its end.
struct Run {
    simulation: Simulation,
    series: Vec<Measurements>,
}

impl Run {
    fn new(scene: Scene) -> Self {
        Self::watched(scene, |_| {})
    }

    /// `watch` sees the run at the start and after each step.
    fn watched(scene: Scene, mut watch: impl FnMut(&Run)) -> Self {
        let mut run = Self { simulation: Simulation::new(scene).unwrap(), series: Vec::new() };
        loop {
            run.series.push(run.simulation.state().measurements().clone());
            watch(&run);
            if run.simulation.is_finished() {
                return run;
            }
            run.simulation.advance().unwrap();
        }
    }

    fn last(&self) -> &Measurements {
        self.series.last().unwrap()
    }

    /// The last state at a point.
    fn at(&self, x: f64, y: f64) -> Sample {
        self.simulation.state().sample(x, y).unwrap()
    }

    /// A measurement at a time, by linear interpolation.
    fn when(&self, time: f64, measure: impl Fn(&Measurements) -> f64) -> f64 {
        let [before, after] = self.series.array_windows().find(|[_, after]| after.time >= time * (1.0 - 1e-9)).unwrap();
        measure(before) + (measure(after) - measure(before)) * (time - before.time) / (after.time - before.time)
    }

    /// The area with φ < ½.
    fn solid(&self, row: &Measurements) -> f64 {
        let domain = &self.simulation.scene().domain;
        (1.0 - row.porosity) * domain.width * domain.height
    }

    /// Asserts that the last step changed the kinetic energy by less than a ten-thousandth.
    fn steady(self) -> Self {
        let [before, after] = self.series.last_chunk().unwrap();
        let change = after.energy_kinetic / before.energy_kinetic - 1.0;
        assert!(change.abs() < 1e-4, "the flow is not steady: {change}");
        self
    }
}

/// Prints a comparison, and returns the relative difference.
fn report(case: &str, reference: f64, ours: f64) -> f64 {
    let difference = ours / reference - 1.0;
    println!("{case}: reference {reference:.5e}, ours {ours:.5e}, difference {:+.2} %", 100.0 * difference);
    difference
}

#[track_caller]
fn compare(case: &str, reference: f64, ours: f64, tolerance: f64) {
    assert!(report(case, reference, ours).abs() <= tolerance, "{case} is off by more than {tolerance}");
}

/// Where a function that has one sign at `from` and the other at `to` vanishes.
fn zero(mut from: f64, mut to: f64, function: impl Fn(f64) -> f64) -> f64 {
    let sign = function(from).signum();
    assert!(sign * function(to) < 0.0, "no change of sign between {from} and {to}");
    for _ in 0..50 {
        let middle = 0.5 * (from + to);
        *(if sign * function(middle) > 0.0 { &mut from } else { &mut to }) = middle;
    }
    from
}
