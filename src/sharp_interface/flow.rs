//! Advances the flow by one backward Euler or BDF2 step, with the wall at rest. `flow_forms.rs` has the weak form.

use super::flow_mesh::FlowMesh;
use super::flow_problem::FlowProblem;
use super::level_set::Extension;
use super::{flow_rate_constraints, solutes};
use crate::engine::BdfHistory;
use crate::fem::{ActiveMesh, ActiveSpace, Field, Fields, add_scaled, dot};
use crate::scene::Scene;
use crate::solver::{SolveError, Solver};
use crate::transport::Flux;

pub struct Flow<'a> {
    pub problem: FlowProblem<'a>,
    pub solved: Fields,
    /// The discretely divergence-free flux that advects the solutes.
    pub flux: Flux,
}

impl<'a> Flow<'a> {
    /// Takes a step of length `step` from the `old` fields and their BDF history. Pumps are evaluated at `time`.
    /// If the wall moves, the next step will have another matrix.
    pub fn solve(
        solver: &mut Solver,
        (scene, active_space): (&'a Scene, &'a ActiveSpace),
        (old, bdf_history): (&Fields, &BdfHistory),
        time: f64,
        (step, wall_moves): (f64, bool),
    ) -> Result<Self, SolveError> {
        let mut from = bdf_history.euler_start(old, step);
        // The convecting velocity is extrapolated to the end of the step. The time derivative must not include this
        // extrapolation, so `shift_start_velocity` subtracts it again.
        let extrapolation = bdf_history.ratio(step) - bdf_history.extrapolation_weight(step);
        if let Some(increment) = bdf_history.last() {
            add_scaled(&mut from[Field::Velocity], extrapolation, &increment.change[Field::Velocity]);
        }
        let mut problem = FlowProblem::new(scene, active_space, &from, time, bdf_history.euler_step(step));
        if let Some(increment) = bdf_history.last() {
            problem.shift_start_velocity(&increment.change, -extrapolation);
        }
        flow_rate_constraints::enforce(solver, &mut problem, time)?;
        if wall_moves && scene.fluid.flow {
            solver.expect_single_solve();
        }
        let solved: Fields =
            if scene.fluid.flow { problem.solve(solver, scene.solver.strategy)? } else { problem.old.clone() };
        let open = solutes::open_facets(scene, &active_space.active);
        let flux = Flux::new(
            &active_space.active,
            solved.velocity(),
            |cell| problem.stabilisation_velocity(&solved, cell),
            &open,
        );
        Ok(Self { problem, solved, flux })
    }

    /// The root mean square of the velocity's change in the step.
    pub fn change(&self) -> f64 {
        let volumes: &[f64] = &self.problem.active_space.active.volumes;
        let square =
            |vertex: usize| (self.solved.velocity_at(vertex) - self.problem.old.velocity_at(vertex)).norm_squared();
        let squares: Vec<f64> = (0..volumes.len()).map(square).collect();
        (dot(volumes, &squares) / volumes.iter().sum::<f64>().max(f64::MIN_POSITIVE)).sqrt()
    }

    /// The flow on the active mesh of the solutes, if it was solved on the coarser copy `flow_mesh`. Its flux is not
    /// discretely divergence-free there until it is projected.
    pub fn prolongated(&self, flow_mesh: &FlowMesh, fine: &ActiveMesh) -> (Fields, Flux) {
        let (solved, parents) = (flow_mesh.prolongate(fine, &self.solved), flow_mesh.parent_cells());
        let seepage = |cell: usize| self.problem.stabilisation_velocity(&self.solved, parents[cell]);
        let flux = Flux::new(fine, solved.velocity(), seepage, &solutes::open_facets(self.problem.system.scene, fine));
        (solved, flux)
    }
}

/// Copies a flow on an active mesh into fields on the whole mesh. The solid gets zero velocity and the pressure of the
/// closest wall.
pub fn store(active: &ActiveMesh, solved: &Fields, wall: &Extension, fields: &mut Fields) {
    wall.extend(&solved[Field::Pressure], &mut fields[Field::Pressure]);
    fields[Field::Velocity].fill(0.0);
    for (node, &origin) in active.origins.iter().enumerate().filter(|&(node, _)| active.level(node) > 0.0) {
        if let Some(&pressure) = solved[Field::Pressure].get(node) {
            fields[Field::Pressure][origin] = pressure;
        }
        if let Some(velocity) = solved.velocity().get(node) {
            fields[Field::Velocity][2 * origin..][..2].copy_from_slice(velocity);
        }
    }
    fields.copy_to_periodic_images(&active.mesh);
}
