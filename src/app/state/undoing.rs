//! Undo, redo and reset.

use std::sync::Arc;

use super::AppState;
use super::undo_stack::{Change, UndoAction};
use crate::scene::{Action, Scene};

impl AppState {
    /// Undoes the last change, on the branch where it was made.
    pub(super) fn undo(&mut self) {
        // An edit that the solver never applied has nothing to undo.
        while let Some(change) = self.undo_stack.undo.pop() {
            if let Some(left) = self.apply(&change.undo) {
                let redo = change.redo.clone().unwrap_or(left);
                return self.undo_stack.redo.push((change, redo));
            }
        }
    }

    pub(super) fn redo(&mut self) {
        let Some((change, redo)) = self.undo_stack.redo.pop() else { return };
        self.apply(&redo);
        self.undo_stack.undo.push(change);
    }

    /// Goes to the start of the scene as it was opened, or as a lesson has set it up.
    pub(super) fn reset(&mut self) {
        let of_lesson = self.active_lesson.as_ref().and_then(|active_lesson| active_lesson.start.clone());
        let Some(original) = of_lesson.or_else(|| self.opened.clone()) else { return };
        let was_playing = self.session.is_playing();
        if self.session.is_starting() || self.session.start() != Some(&original) {
            self.restart_undoably(&original, false);
            if was_playing {
                self.session.play();
            }
            return;
        }
        if self.session.run().is_some_and(|run| *run.history.scene() != *original) {
            self.record_restart(&original);
        }
        self.session.reset();
        self.rescales += 1;
    }

    /// Records that the run is about to start again from a scene.
    pub(super) fn record_restart(&mut self, scene: &Scene) {
        if let Some(undo) = self.way_back() {
            self.undo_stack.record(Change { undo, redo: Some(UndoAction::Start(Arc::new(scene.clone()))) });
        }
    }

    /// The action that returns to what is displayed now.
    fn way_back(&self) -> Option<UndoAction> {
        let run = self.session.run()?;
        // A branch that has only its initial state may be replaced by the next one.
        Some(if self.session.is_starting() || run.history.head() == 0 {
            UndoAction::Start(Arc::clone(self.session.start()?))
        } else {
            UndoAction::Return { branch: run.history.branch(), index: run.cursor }
        })
    }

    /// Applies an action, and returns the way back. Returns `None` if the action's edit was never made.
    fn apply(&mut self, undo_action: &UndoAction) -> Option<UndoAction> {
        self.tool_state.selected = None;
        self.message = None;
        self.undo_stack.dragged = None;
        self.undo_stack.revision += 1;
        match undo_action {
            UndoAction::Start(scene) => {
                let back = self.way_back();
                self.restart(scene, false);
                back
            }
            UndoAction::Set(values, edit) => {
                self.go_past(edit.find(&self.session.run()?.history)?);
                self.session.edit(Action::Set(values.clone()));
                self.way_back()
            }
            UndoAction::Before(edit) => {
                let (branch, index) = edit.find(&self.session.run()?.history)?;
                self.go_past((branch, index));
                let back = self.way_back();
                self.session.undo_from(index);
                back
            }
            UndoAction::Return { branch, index } => {
                let back = self.way_back();
                self.go_to(*branch, *index);
                back
            }
        }
    }

    /// Goes to the latest frame of a branch, unless the displayed frame is on that branch, at or after the index.
    fn go_past(&mut self, (branch, index): (usize, usize)) {
        let is_past = self.session.run().is_some_and(|run| run.history.branch() == branch && run.cursor >= index);
        if !is_past || self.session.is_starting() {
            self.go_to(branch, usize::MAX);
        }
    }

    fn go_to(&mut self, branch: usize, index: usize) {
        self.smoothing = None;
        self.session.switch_to(branch);
        self.session.seek(index);
    }
}
