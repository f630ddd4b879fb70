//! Step size control of the phase-field model: by the change of φ for `implicit`, and by the local error estimate for
//! `bdf2`. See "Step control" in docs/numerics.md.

use std::f64::consts::PI;

use super::constants::ModelConstants;
use crate::engine::{
    BdfHistory, MeshState, REJECTION_FACTOR, StepFactors, has_jumped, min_transient_fraction, quantize_step,
};
use crate::fem::{Field, Fields, gradient};
use crate::scene::{Dynamics, Scene, Scheme};

/// The change of φ in a step that `implicit` aims for.
const TARGET_CHANGE: f64 = 0.1;

/// The smallest step, as a fraction of `time.step`.
const MIN_STEP_FRACTION: f64 = 1e-10;

/// A `bdf2` step without a history is of first order, and so is limited to this fraction of `time.step`.
const RESTART_FRACTION: f64 = 0.25;

/// `bdf2` keeps its step size, and so its factorisations, while the ratio of the ideal size to the current one is in
/// this range.
const DEAD_BAND: [f64; 2] = [0.95, 1.25];

/// In an unstable mixture, a step is at most this fraction of the time in which the fastest wave grows by the factor e.
const GROWTH_FRACTION: f64 = 0.2;

/// A triangle holds a mixture, and not an interface, if its gradient is below this fraction of the profile's steepest.
const MIXTURE_GRADIENT: f64 = 0.3;

/// A mixture that covers less than this fraction of the box is only the place where two interfaces meet.
const MIXTURE_AREA: f64 = 0.05;

fn quantized(scene: &Scene, limit: f64) -> f64 {
    quantize_step(scene.time_step(), limit)
}

/// The step size to try first, given the size that the last step proposed.
pub fn first_try(scene: &Scene, old: &MeshState, bdf_history: &BdfHistory, proposed: f64) -> f64 {
    let proposed = proposed.min(growth_limit(scene, old));
    match scene.time.scheme {
        Scheme::ConvexSplit | Scheme::Explicit => scene.time_step(),
        Scheme::Bdf2 => {
            let longest =
                bdf_history.last().map_or(RESTART_FRACTION * scene.time_step(), |_| bdf_history.longest_step());
            quantized(scene, proposed.min(longest).max(MIN_STEP_FRACTION * scene.time_step()))
        }
        Scheme::Implicit => quantized(
            scene,
            proposed.min(stability_limit(scene, &old.fields)).max(MIN_STEP_FRACTION * scene.time_step()),
        ),
    }
}

/// The stability limit of `implicit`. φ is advected explicitly, which amplifies a wave of wavenumber k at the rate
/// 2δτv²k², while the mobility damps it at the rate M(W″ + ε²k²)k², or at least Mk² with Allen–Cahn.
/// The limit is half of the τ at which these rates are
/// equal. A step with a CFL number of ½ is always allowed.
fn stability_limit(scene: &Scene, old: &Fields) -> f64 {
    let (model, speed) = (ModelConstants::new(scene), old.top_speed());
    let longest = 2.0 * PI * model.width / scene.domain.width.max(scene.domain.height);
    let stiffness = if model.is_conserved { model.well.stiffness() + longest * longest } else { 1.0 };
    let damping = model.with_mobility_profile(model.mobility, scene.phases()[1]) * stiffness;
    (damping / (4.0 * model.regularization * speed * speed)).max(0.5 * scene.fine() / speed)
}

/// The longest step that follows the growth of small waves in an unstable mixture. They change φ too little for the other
/// controls to notice, and an implicit step that is too long damps them instead.
///
/// The paper's model has no such limit. With Allen–Cahn or a typed free energy, one switch or slider can raise the growth
/// rate many times.
fn growth_limit(scene: &Scene, old: &MeshState) -> f64 {
    let is_extended = scene.interface.dynamics == Dynamics::NonConserved || scene.interface.free_energy.is_some();
    let Some(phases) = is_extended.then(|| scene.free_energy().coexistence.as_ref()).flatten() else {
        return f64::INFINITY;
    };
    let (mesh, phi) = (&old.mesh, &old.fields[Field::Phi]);
    let flat = MIXTURE_GRADIENT * phases.steepness / scene.interface_width();
    let (mut area, mut fastest): (f64, f64) = (0.0, 0.0);
    for triangle in 0..mesh.triangles().len() {
        let mean = mesh.interpolate(phi, triangle, [1.0 / 3.0; 3]);
        let is_inside = (phases.spinodal[0]..phases.spinodal[1]).contains(&mean);
        if is_inside && gradient(mesh, triangle, phi).norm_squared() < flat * flat {
            area += mesh.area(triangle);
            fastest = scene.fastest_wavenumber(mean).map_or(fastest, |k| fastest.max(scene.growth_rate(mean, k)));
        }
    }
    if area > MIXTURE_AREA * scene.domain.width * scene.domain.height {
        GROWTH_FRACTION / fastest
    } else {
        f64::INFINITY
    }
}

/// A smaller step, if this one changed φ by too much to be accurate.
pub fn retry_for_change(scene: &Scene, step: f64, change: f64) -> Option<f64> {
    let is_too_much = scene.time.scheme == Scheme::Implicit && change > 2.0 * TARGET_CHANGE;
    is_too_much
        .then(|| quantized(scene, step * TARGET_CHANGE / change))
        .filter(|&smaller| smaller >= MIN_STEP_FRACTION * scene.time_step())
}

/// The step size to try after this many failures; `None` if it would be below the minimum. The first two failures halve
/// the step, the next two divide it by four, and so on.
pub fn after_failures(scene: &Scene, step: f64, failures: usize) -> Option<f64> {
    Some(quantized(scene, step / (1 << failures.div_ceil(2)) as f64))
        .filter(|&smaller| smaller >= MIN_STEP_FRACTION * scene.time_step())
}

/// The size to propose after a step of size `taken` has changed φ by `change`. A step that was shortened to meet an
/// event is not in the sequence of step sizes, and does not limit the next step.
pub fn next_step(scene: &Scene, tried: f64, taken: f64, change: f64) -> f64 {
    let ideal = taken * TARGET_CHANGE / change;
    if (quantized(scene, taken) / taken - 1.0).abs() > 1e-5 {
        ideal.min(tried)
    } else if change > 0.75 * TARGET_CHANGE && change < 1.15 * TARGET_CHANGE {
        taken
    } else {
        ideal.min(1.5 * taken)
    }
}

/// The size of a `bdf2` step, and the ideal size according to its local error.
pub struct ErrorControl {
    size: f64,
    ideal: f64,
    /// Whether the step has skipped a transient. Its increment is then useless as history for the next step.
    pub has_jumped: bool,
}

impl ErrorControl {
    pub fn new(scene: &Scene, size: f64, step_factors: StepFactors) -> Self {
        let allowed = (size * step_factors.phase).clamp(MIN_STEP_FRACTION * scene.time_step(), scene.time_step());
        let ideal = (size * step_factors.fluid).max(min_transient_fraction(scene) * allowed).min(allowed);
        Self { size, ideal, has_jumped: has_jumped(scene, step_factors.fluid.min(step_factors.phase)) }
    }

    pub fn retry(&self, scene: &Scene) -> Option<f64> {
        (self.size > REJECTION_FACTOR * self.ideal).then(|| quantized(scene, self.ideal))
    }

    pub fn next_step(&self, scene: &Scene) -> f64 {
        let is_steady =
            (DEAD_BAND[0]..DEAD_BAND[1]).contains(&(self.ideal / self.size)) && self.ideal < scene.time_step();
        if is_steady { self.size } else { self.ideal }
    }
}
