//! One step of the phase-field model: adapt the mesh, solve, check that the mesh was fine enough, and measure.

use super::constants::ModelConstants;
use super::predictor::Predictor;
use super::problem::Problem;
use super::step::PhaseFieldEngine;
use super::{conservation, measure, painting, refinement, step_control};
use crate::engine::{
    AdaptedMesh, BdfHistory, Engine, Measurements, MeshState, MeshStatus, SimulationError, State, StepResult,
    mesh_for_marking, refine_for_ports, truncate_step,
};
use crate::fem::{Fields, Space};
use crate::physics::Block;
use crate::scene::{Scene, Shape};
use crate::solver::{IterationCounts, condition};

/// After this many steps, the mesh is compared with the one that the fields request, in case that one is much smaller.
const COARSENING_INTERVAL: usize = 16;

/// The largest number of times that a step is repeated because the mesh does not resolve its result.
const MAX_REPEATS: usize = 4;

impl Engine for PhaseFieldEngine {
    fn effort(&self) -> IterationCounts {
        self.solver.effort()
    }

    fn first_step(&self, scene: &Scene) -> f64 {
        scene.time_step()
    }

    fn step(&mut self, scene: &Scene, _: &Scene, last: &State, stop: f64) -> Result<StepResult, SimulationError> {
        let time = last.measurements.time;
        let (mut old, mut bdf_history) = self.adapted(scene, last);
        let tried = step_control::first_try(scene, &old, &bdf_history, last.next_step);
        let mut size = truncate_step(stop - time, tried);
        let mut repeats: usize = 0;
        let step = loop {
            self.use_mesh(&old);
            let step = self.solve(scene, &old, &bdf_history, time, size)?;
            let marking = scene.mesh.adapt.then(|| refinement::mark(scene, &old.mesh, &step.fields, time + step.size));
            self.status = marking.as_ref().map(|marking| marking.status);
            match marking
                .filter(|marking| marking.status == MeshStatus::Unresolved && !old.is_limited && repeats < MAX_REPEATS)
            {
                None => break step,
                Some(marking) => {
                    let finer: AdaptedMesh = mesh_for_marking(scene, marking, Some(&old.mesh));
                    (old, bdf_history) = self.change_mesh(scene, old, bdf_history, finer);
                    (size, repeats) = (step.size, repeats + 1);
                }
            }
        };
        let new = MeshState { fields: step.fields, ..old };
        let ((), measured) = rayon::join(
            || self.predictor.record(&old.fields, &new.fields, step.size),
            || measure::measurements(scene, &new, &step.budget),
        );
        let measurements = Measurements {
            step_size: step.size,
            ion_inflow: Some(step.ion_inflow),
            phase_was_raised: step.phase_was_raised,
            ..measured
        };
        let (bdf_history, next_step) = step
            .next_history_and_size
            .unwrap_or_else(|| (BdfHistory::default(), step_control::next_step(scene, tried, step.size, step.change)));
        Ok(StepResult { state: new, measurements, next_step, bdf_history })
    }

    fn edit(
        &mut self,
        scene: &Scene,
        mut state: MeshState,
        shape: Option<&Shape>,
    ) -> Result<MeshState, SimulationError> {
        if let Some(finer) = refine_for_ports(scene, &state.mesh) {
            state = conservation::remeshed(scene, state, finer);
        }
        if let Some(shape) = shape {
            state = painting::paint(scene, shape, state, self.solver.interrupt())?;
        }
        if conservation::is_phase_too_low(scene, &state.fields) {
            state.fields = conservation::with_raised_phase(&ModelConstants::new(scene), &state.mesh, &state.fields);
        }
        Ok(state)
    }

    fn measure(&mut self, scene: &Scene, state: &MeshState) -> Measurements {
        self.use_mesh(state);
        let problem = Problem::new(scene, &self.space, &state.fields, 0.0, scene.time_step());
        let budget = problem.budget(&state.fields.values);
        measure::measurements(scene, state, &budget)
    }

    fn condition(&self, scene: &Scene, state: &State, block: Block) -> Option<f64> {
        let (MeshState { mesh, fields, .. }, step) = (state.mesh_state(scene), scene.time_step());
        let space = Space::new(mesh, fields.layout.set);
        condition(&Problem::new(scene, &space, &fields, state.measurements.time + step, step), block, &fields.values)
    }

    fn reset_predictor(&mut self) {
        (self.predictor, self.status) = (Predictor::default(), None);
    }
}

impl PhaseFieldEngine {
    /// The state and its BDF history on the mesh for the next step.
    fn adapted(&mut self, scene: &Scene, last: &State) -> (MeshState, BdfHistory) {
        let (old, bdf_history) = (last.mesh_state(scene), last.bdf_history.in_use(scene));
        let Measurements { step, time, .. } = last.measurements;
        // A mesh at the limit on unknowns always needs adaptation. It is checked only in every fourth step, so that its
        // factorisations can be reused.
        let may_need_adaptation = self.status != Some(MeshStatus::Adequate) && (!old.is_limited || step % 4 == 0);
        let checks_coarsening = step > 0 && step % COARSENING_INTERVAL == 0;
        if !scene.mesh.adapt || !(may_need_adaptation || checks_coarsening) {
            return (old, bdf_history);
        }
        let marking = refinement::mark(scene, &old.mesh, &old.fields, time);
        let needs_adaptation = marking.status != MeshStatus::Adequate;
        if !needs_adaptation && !checks_coarsening {
            return (old, bdf_history);
        }
        let fitted = mesh_for_marking(scene, marking, None);
        if !needs_adaptation && !old.is_much_larger_than(&fitted.mesh) {
            return (MeshState { is_limited: old.is_limited && fitted.levels_dropped > 0, ..old }, bdf_history);
        }
        self.change_mesh(scene, old, bdf_history, fitted)
    }

    /// Transfers the state and its BDF history to a new mesh. The transfer must also conserve the fluid volume and the
    /// solute of the previous state, because a BDF2 step starts from a combination of both states.
    fn change_mesh(
        &mut self,
        scene: &Scene,
        old: MeshState,
        mut bdf_history: BdfHistory,
        fitted: AdaptedMesh,
    ) -> (MeshState, BdfHistory) {
        let before: Option<Fields> = bdf_history.last().map(|increment| {
            let mut before = old.fields.clone().with(&old.mesh, increment.change.layout.set);
            before.add_scaled(-1.0, &increment.change);
            before
        });
        let new = conservation::remeshed_with(scene, old, fitted, |transfer, now| {
            self.predictor.transfer_to(transfer);
            bdf_history = bdf_history.transferred(|age, change| match before.as_ref().filter(|_| age == 0) {
                Some(before) => {
                    let mut change = conservation::transfer_conserving(scene, transfer, before);
                    change.values.iter_mut().for_each(|value| *value = -*value);
                    change.add_scaled(1.0, now);
                    change
                }
                None => transfer.interpolate(change),
            });
        });
        (new, bdf_history)
    }
}
