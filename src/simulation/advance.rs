//! One step of a run: adapt the mesh, solve, look whether the mesh was good enough, and measure.

use std::sync::Arc;

use super::adaptation::{Meshed, fit_survey};
use super::stepper::Step;
use super::survey::{Survey, Verdict};
use super::{Measurements, Simulation, SimulationError, State, control};
use crate::mesh::Mesh;

/// Every so many steps the mesh is held against the one that the fields ask for, in case that is much smaller.
const REVIEW: usize = 16;

/// How often a step is taken again because its result outran the mesh.
const REPEATS: usize = 4;

impl Simulation {
    pub(super) fn step(&mut self) -> Result<(), SimulationError> {
        let last: Arc<State> = self.state.clone();
        let (time, effort): (f64, usize) = (last.measurements.time, self.effort().nonlinear);
        let mut old: Meshed = self.adapted();
        let tried: f64 = control::first_try(&self.constants, &old.fields, last.next_step);
        let stop: f64 = self.next_stop();
        let mut size: f64 = if stop - time < tried * (1.0 - control::SLACK) { stop - time } else { tried };
        let mut repeats: usize = 0;
        let step: Step = loop {
            self.stepper.use_mesh(&old.mesh);
            let step: Step = self.stepper.step(&self.constants, &old.fields, time, size)?;
            let adapts: bool = self.constants.mesh.adapt;
            let survey: Option<Survey> =
                adapts.then(|| Survey::new(&self.constants, &old.mesh, &step.fields, time + step.size));
            self.verdict = survey.as_ref().map(|survey| survey.verdict);
            match survey.filter(|survey| survey.verdict == Verdict::Outrun && !old.is_limited && repeats < REPEATS) {
                None => break step,
                Some(survey) => {
                    let finer: (Mesh, bool) = fit_survey(&self.constants, survey, Some(&old.mesh));
                    old = old.moved(&self.constants, finer, |transfer| self.stepper.predictor.carry(transfer));
                    (size, repeats) = (step.size, repeats + 1);
                }
            }
        };
        let new = Meshed { fields: step.fields, ..old };
        let ((), measured): ((), Measurements) = rayon::join(
            || self.stepper.predictor.record(&old.fields, &new.fields, step.size),
            || Measurements::new(&self.constants, &new, &step.budget),
        );
        let arrival: f64 = time + step.size;
        let measurements = Measurements {
            step: last.measurements.step + 1,
            time: if (stop - arrival).abs() <= control::SLACK * step.size { stop } else { arrival },
            step_size: step.size,
            iterations: self.effort().nonlinear - effort,
            ion_inflow: last.measurements.ion_inflow.map(|inflow| inflow + step.ion_inflow),
            phase_was_raised: step.is_mended,
            mesh_changed: !Arc::ptr_eq(&new.mesh, &last.mesh),
            ..measured
        };
        let next_step: f64 = control::next_step(&self.constants, tried, step.size, step.change);
        self.state = Arc::new(State {
            mesh: new.mesh,
            fields: new.fields,
            measurements,
            next_step,
            events_done: last.events_done,
        });
        Ok(())
    }

    /// The time of the next event or of the end, which a step must meet.
    fn next_stop(&self) -> f64 {
        let event: Option<f64> = self.scene.events.get(self.state.events_done).map(|event| event.time);
        event
            .into_iter()
            .chain(self.constants.time.end)
            .filter(|&time| !self.has_reached(time))
            .fold(f64::INFINITY, f64::min)
    }

    /// The state on the mesh for the next step.
    fn adapted(&mut self) -> Meshed {
        let old: Meshed = self.state.meshed();
        let Measurements { step, time, .. } = self.state.measurements;
        // A mesh at its limit is always due, and would never stand long enough for its factors to pay.
        let may_be_due: bool = self.verdict != Some(Verdict::Adequate) && (!old.is_limited || step % 4 == 0);
        let is_review: bool = step > 0 && step % REVIEW == 0;
        if !self.constants.mesh.adapt || !(may_be_due || is_review) {
            return old;
        }
        let survey: Survey = Survey::new(&self.constants, &old.mesh, &old.fields, time);
        let is_due: bool = survey.verdict != Verdict::Adequate;
        if !is_due && !is_review {
            return old;
        }
        let fitted: (Mesh, bool) = fit_survey(&self.constants, survey, None);
        if !is_due && 5 * fitted.0.vertices().len() > 4 * old.mesh.vertices().len() {
            return Meshed { is_limited: old.is_limited && fitted.1, ..old };
        }
        old.moved(&self.constants, fitted, |transfer| self.stepper.predictor.carry(transfer))
    }
}
