//! A run: its start, its steps, the edits in between, and what is measured.

mod adaptation;
mod advance;
mod conservation;
mod control;
mod error;
#[cfg(feature = "gui")]
mod grains;
mod measurements;
mod painting;
mod pores;
mod predictor;
mod start;
mod state;
mod stepper;
mod survey;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use error::SimulationError;
pub use measurements::Measurements;
pub use state::State;

use crate::fem::Space;
use crate::physics::{Block, Budget, Model, Problem};
use crate::scene::{Action, Event, Scene};
use crate::solver::{Effort, Interrupt};
use adaptation::Meshed;
use predictor::Predictor;
use stepper::Stepper;
use survey::Verdict;

/// A scene being run.
pub struct Simulation {
    scene: Scene,
    constants: Scene,
    state: Arc<State>,
    stepper: Stepper,
    /// What a survey says of the state's mesh, if that is known.
    verdict: Option<Verdict>,
}

impl Simulation {
    /// Builds the mesh and the start of a scene.
    pub fn new(scene: Scene) -> Result<Self, SimulationError> {
        Self::start(scene, Interrupt::default(), &mut |_| {})
    }

    /// Like [`new`](Self::new). With the smoothing start, `watch` sees the sharp field and each smoothing step.
    pub(crate) fn start(
        scene: Scene,
        interrupt: Interrupt,
        watch: &mut dyn FnMut(&State),
    ) -> Result<Self, SimulationError> {
        let start: Meshed = start::first_fields(&scene, &interrupt, watch)?;
        Ok(Self::from_fields(scene, start, interrupt))
    }

    fn from_fields(scene: Scene, start: Meshed, interrupt: Interrupt) -> Self {
        let stepper: Stepper = Stepper::new(start.mesh.clone(), interrupt);
        let measurements: Measurements = measure_at_rest(&scene, &stepper.space, &start);
        let state =
            State { mesh: start.mesh, fields: start.fields, measurements, next_step: scene.time.step, events_done: 0 };
        Self { constants: without_script(&scene), scene, state: Arc::new(state), stepper, verdict: None }
    }

    /// Goes on from a state of a scene that has the same first `state.events_done` events.
    pub(crate) fn resume(scene: Scene, state: Arc<State>, interrupt: Interrupt) -> Result<Self, SimulationError> {
        let mut constants: Scene = without_script(&scene);
        for event in scene.events.iter().take(state.events_done) {
            if let Action::Set(values) = &event.action {
                constants = constants.changed(values)?;
            }
        }
        Ok(Self { scene, constants, stepper: Stepper::new(state.mesh.clone(), interrupt), state, verdict: None })
    }

    /// Lets the events that are due happen, and takes one step. After an error the state is as before.
    pub fn advance(&mut self) -> Result<(), SimulationError> {
        self.or_nothing(|simulation| {
            simulation.catch_up()?;
            simulation.step()
        })
    }

    /// Does something now, and adds it to the scene's events. Step and time stay; the state is a new one.
    pub(crate) fn edit(&mut self, action: Action) -> Result<(), SimulationError> {
        self.or_nothing(|simulation| {
            simulation.catch_up()?;
            let (index, now): (usize, f64) = (simulation.state.events_done, simulation.state.measurements.time);
            simulation.apply(&action)?;
            let events: &mut Vec<Event> = &mut simulation.scene.events;
            let time: f64 = events.iter().take(index).fold(now, |time, earlier| time.max(earlier.time));
            events.insert(index.min(events.len()), Event { time, action });
            Ok(())
        })
    }

    /// Whether the scene's end is reached.
    pub fn is_finished(&self) -> bool {
        self.constants.time.end.is_some_and(|end| self.has_reached(end))
    }

    /// The present state.
    pub fn state(&self) -> &Arc<State> {
        &self.state
    }

    /// The scene as it began, with every edit as an event: running it repeats this run.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The scene's constants as the events so far have left them, without shapes and events.
    pub(crate) fn constants(&self) -> &Scene {
        &self.constants
    }

    /// The iterations of all steps so far.
    pub(crate) fn effort(&self) -> Effort {
        self.stepper.solver.effort
    }

    /// The 1-norm condition number of a block's Jacobian at the present state, estimated; `None` if it is singular.
    pub(crate) fn condition(&self, block: Block) -> Option<f64> {
        let (space, step): (Space, f64) = (Space::new(self.state.mesh.clone()), self.constants.time.step);
        let problem =
            Problem::new(&self.constants, &space, &self.state.fields, self.state.measurements.time + step, step);
        crate::solver::condition(&problem, block, &self.state.fields.values)
    }

    fn has_reached(&self, time: f64) -> bool {
        let Measurements { time: now, step_size, .. } = self.state.measurements;
        time <= now + control::SLACK * step_size
    }

    /// Runs a change on the thread pool, so that sharing its work is cheap, and undoes it if it fails.
    fn or_nothing(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<(), SimulationError> + Send,
    ) -> Result<(), SimulationError> {
        let before: (Arc<State>, Scene) = (self.state.clone(), self.constants.clone());
        rayon::scope(|_| change(self)).inspect_err(|_| {
            (self.state, self.constants) = before;
            (self.stepper.predictor, self.verdict) = (Predictor::default(), None);
        })
    }

    fn catch_up(&mut self) -> Result<(), SimulationError> {
        while let Some(event) =
            self.scene.events.get(self.state.events_done).filter(|event| self.has_reached(event.time))
        {
            self.apply(&event.action.clone())?;
        }
        Ok(())
    }

    fn apply(&mut self, action: &Action) -> Result<(), SimulationError> {
        let mut edited: Meshed = self.state.meshed();
        match action {
            Action::Set(values) => self.constants = self.constants.changed(values)?,
            Action::Draw(shape) => {
                edited = painting::paint(&self.constants, shape, edited, self.stepper.solver.interrupt())?
            }
        }
        let model: Model = Model::new(&self.constants);
        if conservation::has_no_room(&model, &edited.fields) {
            edited.fields = conservation::with_room(&model, &edited.mesh, &edited.fields);
        }
        self.stepper.use_mesh(&edited.mesh);
        (self.stepper.predictor, self.verdict) = (Predictor::default(), None);
        let before: &Measurements = &self.state.measurements;
        let after: Measurements = measure_at_rest(&self.constants, &self.stepper.space, &edited);
        let added: f64 = after.ions.unwrap_or(0.0) - before.ions.unwrap_or(0.0);
        let measurements = Measurements {
            step: before.step,
            time: before.time,
            step_size: before.step_size,
            iterations: before.iterations,
            ion_inflow: before.ion_inflow.map(|inflow| inflow + added),
            mesh_changed: before.mesh_changed,
            ..after
        };
        let (next_step, events_done): (f64, usize) = (self.state.next_step, self.state.events_done + 1);
        self.state = Arc::new(State { mesh: edited.mesh, fields: edited.fields, measurements, next_step, events_done });
        Ok(())
    }
}

fn without_script(scene: &Scene) -> Scene {
    Scene { shapes: Vec::new(), events: Vec::new(), ..scene.clone() }
}

/// The measurements of a state that no step has led to.
fn measure_at_rest(scene: &Scene, space: &Space, state: &Meshed) -> Measurements {
    let budget: Budget = Problem::new(scene, space, &state.fields, 0.0, scene.time.step).budget(&state.fields.values);
    Measurements::new(scene, state, &budget)
}
