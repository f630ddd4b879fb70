//! The worker's part of a preview of the smoothing. It computes one stage at a time, so that requests do not wait.

use std::sync::Arc;

use crate::engine::{SimulationError, State};
use crate::live::Snapshot;
use crate::physics::fields_of;
use crate::scene::Shape;
use crate::simulation::DrawingSmoother;
use crate::solver::Interrupt;

pub(super) struct PreviewWork {
    under: Arc<Snapshot>,
    strokes: Vec<Shape>,
    smoother: Option<DrawingSmoother>,
    has_failed: bool,
}

impl PreviewWork {
    pub fn new(under: Arc<Snapshot>, strokes: Vec<Shape>) -> Self {
        Self { under, strokes, smoother: None, has_failed: false }
    }

    pub fn is_finished(&self) -> bool {
        self.has_failed || self.smoother.as_ref().is_some_and(DrawingSmoother::is_finished)
    }

    /// The sharp field, and then each step. `None` after an interrupt, and the same stage can be tried again.
    pub fn next_stage(&mut self, interrupt: &Interrupt) -> Option<Result<Arc<Snapshot>, String>> {
        let under = Arc::clone(&self.under);
        match self.advance(interrupt) {
            Ok(state) => {
                // A snapshot must have the fields that its constants need.
                let fields = state.fields.clone().with(&state.mesh, fields_of(&under.constants));
                let state = Arc::new(State { fields, ..state.clone() });
                Some(Ok(Arc::new(Snapshot { state, ..Snapshot::clone(&under) })))
            }
            Err(SimulationError::Interrupted) => None,
            Err(error) => {
                self.has_failed = true;
                Some(Err(error.to_string()))
            }
        }
    }

    fn advance(&mut self, interrupt: &Interrupt) -> Result<&State, SimulationError> {
        let Snapshot { state, scene, constants } = &*self.under;
        match &mut self.smoother {
            Some(smoother) => smoother.advance().map(|()| smoother.state()),
            empty @ None => {
                let smoother = match &self.strokes[..] {
                    [] => DrawingSmoother::of_start(scene, interrupt.clone())?,
                    strokes => DrawingSmoother::of_strokes(constants, state, strokes, interrupt.clone()),
                };
                Ok(empty.insert(smoother).state())
            }
        }
    }
}
