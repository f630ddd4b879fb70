//! The undo and redo stacks. There is one pair for all branches, so each entry knows to which branch it applies.

use std::sync::Arc;

use toml::Value;

use crate::live::History;
use crate::scene::{Action, Scene};

pub type Values = Vec<(String, Value)>;

/// An action that undoes or redoes one change.
#[derive(Clone)]
pub enum UndoAction {
    /// Restarts from this scene.
    Start(Arc<Scene>),
    /// Sets these keys from the current time on, somewhere after the edit.
    Set(Values, SentEdit),
    /// Goes back to just before a stroke.
    Before(SentEdit),
    /// Goes to a frame of a branch.
    Return { branch: usize, index: usize },
}

/// An edit that was sent to the solver. Its frame does not exist yet at that time, so it is looked up later.
#[derive(Clone)]
pub struct SentEdit {
    action: Action,
    /// The smallest id that the edit's frame can have.
    first_id: usize,
}

impl SentEdit {
    pub fn new(action: Action, history: &History) -> Self {
        Self { action, first_id: history.next_id() }
    }

    /// The branch and the index of the edit's frame, on the current branch if that has it. It is `None` if the solver
    /// refused the edit, or never got to it.
    pub fn find(&self, history: &History) -> Option<(usize, usize)> {
        let is_same = |action: &Action| match (&self.action, action) {
            // The solver merges the values of a dragged slider.
            (Action::Set(sent), Action::Set(made)) => sent.iter().all(|(key, _)| made.iter().any(|set| set.0 == *key)),
            (sent, made) => sent == made,
        };
        let on_branch = |branch: usize| {
            let mut later = history.frames(branch).enumerate().filter(|(_, frame)| frame.id >= self.first_id);
            let (index, frame) = later.find(|(_, frame)| frame.edit.as_deref().is_some_and(is_same))?;
            Some((frame.id, branch, index))
        };
        let found = (0..history.branch_count()).filter_map(on_branch);
        found.min_by_key(|&(id, branch, _)| (id, branch != history.branch())).map(|(_, branch, index)| (branch, index))
    }
}

pub struct Change {
    pub undo: UndoAction,
    /// Without an action of its own, redoing returns to the frame that was displayed before the undo.
    pub redo: Option<UndoAction>,
}

impl From<UndoAction> for Change {
    fn from(undo: UndoAction) -> Self {
        Self { undo, redo: None }
    }
}

#[derive(Default)]
pub struct UndoStack {
    pub undo: Vec<Change>,
    /// The changes that were undone, each with the action that repeats it.
    pub redo: Vec<(Change, UndoAction)>,
    /// The key whose slider is being dragged. The whole drag is one change.
    pub dragged: Option<String>,
    /// The number of changes, including undos and redos.
    pub revision: usize,
}

impl UndoStack {
    pub fn record(&mut self, change: impl Into<Change>) {
        let change: Change = change.into();
        let key = match &change.undo {
            UndoAction::Set(values, _) => values.first().map(|(key, _)| key.clone()),
            _ => None,
        };
        match self.undo.last_mut().filter(|_| key.is_some() && key == self.dragged) {
            Some(drag) => drag.redo = change.redo,
            None => self.undo.push(change),
        }
        self.dragged = key;
        self.redo.clear();
        self.revision += 1;
    }
}
