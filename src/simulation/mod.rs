//! A run: its start, its steps, the edits in between, and what is measured.

mod error;
mod measurements;
mod state;

use std::sync::Arc;

pub use error::SimulationError;
pub use measurements::Measurements;
pub use state::State;

use crate::scene::{Action, Scene};
use crate::solver::Interrupt;

/// A scene being run.
pub struct Simulation {}

#[allow(unused_variables)]
impl Simulation {
    /// Builds the mesh and the start of a scene.
    pub fn new(scene: Scene) -> Result<Self, SimulationError> {
        todo!()
    }

    /// Like [`new`](Self::new). With the smoothing start, `watch` sees the sharp field and each smoothing step.
    pub(crate) fn start(scene: Scene, interrupt: Interrupt, watch: &mut dyn FnMut(&State)) -> Result<Self, SimulationError> {
        todo!()
    }

    /// Goes on from a state of a scene that has the same first `state.events_done` events.
    pub(crate) fn resume(scene: Scene, state: Arc<State>, interrupt: Interrupt) -> Result<Self, SimulationError> {
        todo!()
    }

    /// Lets the events that are due happen, and takes one step. After an error the state is as before.
    pub fn advance(&mut self) -> Result<(), SimulationError> {
        todo!()
    }

    /// Does something now, and adds it to the scene's events. Step and time stay; the state is a new one.
    pub(crate) fn edit(&mut self, action: Action) -> Result<(), SimulationError> {
        todo!()
    }

    /// Whether the scene's end is reached.
    pub fn is_finished(&self) -> bool {
        todo!()
    }

    /// The present state.
    pub fn state(&self) -> &Arc<State> {
        todo!()
    }

    /// The scene as it began, with every edit as an event: running it repeats this run.
    pub fn scene(&self) -> &Scene {
        todo!()
    }

    /// The scene's constants as the events so far have left them.
    pub(crate) fn constants(&self) -> &Scene {
        todo!()
    }
}
