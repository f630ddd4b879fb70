//! One step on one mesh, tried at smaller sizes until it holds.

use std::sync::Arc;

use super::predictor::Predictor;
use super::{SimulationError, control};
use crate::fem::{Field, Fields, Space, largest_difference};
use crate::mesh::Mesh;
use crate::physics::{Budget, Problem, is_isolated};
use crate::scene::{Scene, Scheme, Strategy};
use crate::solver::{Failure, Interrupt, Solver};

/// How often a step is cut before the run gives up.
const FAILURES: usize = 10;

/// Beyond this size a general LU factorisation takes minutes and gigabytes.
const FALLBACK_UNKNOWNS: usize = 150_000;

const NO_CONVERGENCE: &str = "the iteration does not converge. A constant may be extreme for this mesh: undo the last \
    change, or lower mesh.fine or time.step";
const NO_ROOM: &str = "φ falls to −δ, where the model ends. Raise interface.mobility or interface.regularization, \
    lower mesh.fine, or drive the flow or the reaction less hard";

/// A step that holds.
pub struct Step {
    pub fields: Fields,
    pub size: f64,
    /// The largest change of φ.
    pub change: f64,
    pub budget: Budget,
    pub ion_inflow: f64,
}

/// All that is kept between steps to make them fast.
pub struct Stepper {
    pub space: Space,
    pub solver: Solver,
    pub predictor: Predictor,
}

impl Stepper {
    pub fn new(mesh: Arc<Mesh>, interrupt: Interrupt) -> Self {
        Self { space: Space::new(mesh), solver: Solver::new(interrupt), predictor: Predictor::default() }
    }

    /// Makes it ready for states on this mesh.
    pub fn use_mesh(&mut self, mesh: &Arc<Mesh>) {
        if !Arc::ptr_eq(mesh, &self.space.mesh) {
            self.solver.reset();
            self.space = Space::new(mesh.clone());
        }
    }

    /// A step from `old` at `time`, of at most `size`.
    pub fn step(&mut self, scene: &Scene, old: &Fields, time: f64, mut size: f64) -> Result<Step, SimulationError> {
        let mut failures: usize = 0;
        loop {
            let mut problem: Problem = Problem::new(scene, &self.space, old, time + size, size);
            let mut outcome = self.solver.solve(&mut problem, scene.solver.strategy, self.predictor.guess(old, size));
            // Only `convex-split` is sure to have a solution at any size, so `implicit` tries smaller steps first.
            let falls_back: bool = failures == if scene.time.scheme == Scheme::Implicit { FAILURES } else { 0 };
            let is_affordable: bool = scene.solver.strategy == Strategy::Fast && old.values.len() < FALLBACK_UNKNOWNS;
            if matches!(outcome, Err(Failure::NoConvergence)) && falls_back && is_affordable {
                outcome = self.solver.solve(&mut problem, Strategy::Monolithic, old.clone());
            }
            let reason: &str = match outcome {
                Err(Failure::Interrupted) => return Err(SimulationError::Interrupted),
                Err(Failure::NoConvergence) => NO_CONVERGENCE,
                Ok(fields) if fields[Field::Phi].iter().any(|&phi| problem.terms.model.open_share(phi) <= 0.0) => {
                    NO_ROOM
                }
                Ok(fields) => {
                    let change: f64 = largest_difference(&old[Field::Phi], &fields[Field::Phi]);
                    if let Some(smaller) = control::too_coarse(scene, size, change) {
                        size = smaller;
                        continue;
                    }
                    let budget: Budget = problem.budget(&fields.values);
                    // A rise that outlasts four cuts is not the step's fault.
                    if budget.energy().is_finite() && (failures >= 4 || !gains_energy(&problem, time + size, &budget)) {
                        return Ok(Step {
                            ion_inflow: problem.ion_inflow(&fields.values),
                            fields,
                            size,
                            change,
                            budget,
                        });
                    }
                    NO_CONVERGENCE
                }
            };
            failures += 1;
            let unsolved = || SimulationError::Unsolved { time, step: size, reason: reason.to_owned() };
            size =
                control::after_failures(scene, size, failures).filter(|_| failures <= FAILURES).ok_or_else(unsolved)?;
        }
    }
}

/// Whether `implicit` has raised the energy of a box that nothing drives.
fn gains_energy(problem: &Problem, time: f64, budget: &Budget) -> bool {
    let scene: &Scene = problem.scene;
    scene.time.scheme == Scheme::Implicit && is_isolated(scene, time) && {
        let round_off: f64 = 1e-12 * scene.interface.surface_tension * scene.interface.width;
        budget.energy() > problem.budget(&problem.old.values).energy() * (1.0 + 1e-9) + round_off
    }
}
