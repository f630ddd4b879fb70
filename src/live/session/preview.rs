//! The smoothing of the latest drawing, which the worker computes while the run is paused. It never enters the history.

use std::sync::Arc;

use super::{Run, Session};
use crate::live::Snapshot;
use crate::live::message::{Request, RequestId};
use crate::scene::{Action, Shape};

#[derive(Default)]
pub struct Preview {
    /// `None` while the drawing is not yet in the history.
    pub(super) request: Option<RequestId>,
    /// The strokes that are smoothed. Without any, the shapes of the start are.
    pub strokes: Vec<Shape>,
    /// The sharp field and the steps so far.
    pub stages: Vec<Arc<Snapshot>>,
    /// Why the steps ended early.
    pub failure: Option<String>,
}

impl Session {
    /// Pauses, and smooths the latest drawing. Whatever moves or changes the run afterwards ends the preview.
    pub fn begin_preview(&mut self) {
        if self.is_playing {
            self.pause();
        }
        (self.preview, self.notice) = (Some(Preview::default()), None);
        self.request_preview();
    }

    pub fn preview(&self) -> Option<&Preview> {
        self.preview.as_ref()
    }

    pub(super) fn request_preview(&mut self) {
        let is_ready = self.pending.is_empty() && self.starting.is_none();
        let waiting = self.preview.as_mut().filter(|preview| is_ready && preview.request.is_none());
        if let Some((preview, run)) = waiting.zip(self.run.as_ref()) {
            let (under, strokes) = latest_strokes(run);
            preview.request = Some(self.client.send(Request::Preview(under, strokes.clone())));
            preview.strokes = strokes;
        }
    }
}

/// The strokes that were last drawn before the cursor with no time step between them, and the state under them. If
/// nothing was drawn during the run, that state is the start.
fn latest_strokes(run: &Run) -> (Arc<Snapshot>, Vec<Shape>) {
    let history = &run.history;
    let stroke = |index: usize| match history.frame(index).edit.as_deref() {
        Some(Action::Draw(shape)) => Some(shape),
        _ => None,
    };
    let Some(last) = (1..=run.cursor).rfind(|index| stroke(*index).is_some()) else {
        return (Arc::clone(history.start()), Vec::new());
    };
    let before = (0..last).rfind(|index| stroke(*index).is_none()).unwrap_or(0);
    let (stored, under) = history.nearest_stored(history.branch(), before, Some(&run.shown));
    (under, (stored + 1..=last).filter_map(stroke).cloned().collect())
}
