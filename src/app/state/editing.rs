//! Editing the scene: its initial state, and the run from the current time on.

use std::sync::Arc;

use toml::Value;

use super::undo_stack::{Change, SentEdit, UndoAction, Values};
use super::{AppState, Message, Smoothing};
use crate::geometry::Side;
use crate::input::SceneError;
use crate::scene::{Action, Event, Parameter, Scene, Shape, SideKind, UNSET};

impl AppState {
    /// The current parameters, including edits that the solver has not applied yet.
    pub fn constants(&self) -> Option<Arc<Scene>> {
        if self.session.is_starting() {
            return self.session.start().cloned();
        }
        let change = |constants: Arc<Scene>, action: &Action| match action {
            Action::Set(values) => constants.changed(values).map_or(constants, Arc::new),
            Action::Draw(_) => constants,
        };
        Some(self.session.pending().fold(Arc::clone(&self.session.run()?.shown.constants), change))
    }

    pub(super) fn set(&mut self, mut values: Values) {
        let Some(before) = self.constants() else { return };
        values.extend(paired_periodic_side(&before, &values));
        let is_live = |(key, value): &(String, Value)| {
            Parameter::find(key).is_some_and(|key| before.reason_to_restart(key, value).is_none())
        };
        let must_restart = !values.iter().all(is_live);
        if must_restart || self.session.is_at_start() {
            let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
            let texts: Vec<_> = values.iter().map(|(key, value)| (key.clone(), text(value))).collect();
            let is_of_smoothing = values.iter().any(|(key, _)| key.starts_with("start."));
            return if must_restart {
                self.rerun_branch(is_of_smoothing, &texts)
            } else {
                self.change_start(is_of_smoothing, |scene| scene.set_all(&texts))
            };
        }
        match before.changed(&values) {
            Ok(after) => {
                self.show_new_warnings(&before, &after, Scene::local_warnings);
                let old = |(key, _): &(String, Value)| (key.clone(), before.get(key).unwrap_or(UNSET.into()));
                let Some(edit) = self.send_edit(Action::Set(values.clone())) else { return };
                let undo = UndoAction::Set(values.iter().map(old).collect(), edit.clone());
                self.undo_stack.record(Change { undo, redo: Some(UndoAction::Set(values, edit)) });
            }
            Err(error) => self.refuse(&error),
        }
    }

    pub(super) fn draw(&mut self, shape: Shape) {
        if self.session.is_at_start() {
            return self.change_shapes(|shapes| shapes.push(shape));
        }
        let (Some(before), Some(run)) = (self.constants(), self.session.run()) else { return };
        let event = Event { time: run.shown.measurements().time, action: Action::Draw(shape) };
        let Some(edit) = self.send_edit(event.action.clone()) else { return };
        self.show_new_warnings(&before, &Scene { events: vec![event], ..Scene::clone(&before) }, Scene::local_warnings);
        self.undo_stack.record(UndoAction::Before(edit));
    }

    pub(super) fn change_shapes(&mut self, change: impl FnOnce(&mut Vec<Shape>)) {
        self.change_start(false, |scene| {
            change(&mut scene.shapes);
            Ok(())
        });
    }

    /// Runs the branch again with the sharp-interface model, including the strokes drawn during the run.
    pub(super) fn use_sharp_interface(&mut self) {
        self.rerun_branch(false, &[("solid.motion".into(), "fixed".into())]);
        if self.session.is_starting() {
            self.session.play();
        }
    }

    pub(super) fn raise_mobility(&mut self) {
        let mobility = self.constants().map(|scene| 3.0 * scene.interface.mobility);
        mobility.into_iter().for_each(|mobility| self.set(vec![("interface.mobility".into(), mobility.into())]));
    }

    pub(super) fn watch_smoothing(&mut self) {
        (self.view_state.hides_panel, self.message) = (false, None);
        match self.session.start().cloned() {
            Some(scene) if scene.starts_by_smoothing() => self.restart(&scene, true),
            _ => self.rerun_branch(true, &[("start.profile".into(), "smoothing".into())]),
        }
    }

    fn send_edit(&mut self, action: Action) -> Option<SentEdit> {
        let edit = SentEdit::new(action.clone(), &self.session.run()?.history);
        self.session.edit(action);
        Some(edit)
    }

    /// Begins a branch with other values of keys that cannot change during a run. The edits of the current branch are
    /// repeated at their times, as far as the changed scene allows them.
    fn rerun_branch(&mut self, is_of_smoothing: bool, values: &[(String, String)]) {
        let Some(start) = self.session.start().cloned() else { return };
        let run = self.session.run().filter(|_| !self.session.is_starting());
        let events: Vec<Event> = run.map_or(&*start, |run| run.history.scene()).events.clone();
        let mut scene = Scene { events: Vec::new(), ..Scene::clone(&start) };
        if let Err(error) = scene.set_all(values) {
            return self.refuse(&error);
        }
        let (count, has_edits) = (events.len(), events != start.events);
        let refusal = add_valid_events(&mut scene, events);
        let left_out = count - scene.events.len();
        self.change_start(is_of_smoothing, |start| {
            *start = scene;
            Ok(())
        });
        if let Some(error) = refusal {
            let text = format!(
                "the new branch leaves out {left_out} of the {count} changes during the run; the old branch keeps them"
            );
            let message = Message::warning("Some changes cannot be repeated", &[text, error.to_string()]);
            self.message = Some(message.keys_to_labels(&start));
        } else if has_edits && self.message.is_none() {
            self.message = Some(Message::brief("The run starts again, and repeats your edits at their times"));
        }
    }

    /// Begins a branch from a changed initial scene. If the change `is_of_smoothing`, the smoothing is displayed.
    fn change_start(&mut self, is_of_smoothing: bool, change: impl FnOnce(&mut Scene) -> Result<(), SceneError>) {
        let Some(before) = self.session.start().cloned() else { return };
        let mut after = Scene::clone(&before);
        if let Err(error) = change(&mut after) {
            return self.refuse(&error);
        }
        if after != *before {
            self.show_new_warnings(&before, &after, Scene::warnings);
            self.restart_undoably(&after, is_of_smoothing);
        }
    }

    pub(super) fn restart_undoably(&mut self, scene: &Scene, shows_smoothing: bool) {
        self.record_restart(scene);
        self.restart(scene, shows_smoothing);
    }

    pub(super) fn restart(&mut self, scene: &Scene, shows_smoothing: bool) {
        let is_shown = scene.starts_by_smoothing() && (shows_smoothing || self.smoothing.is_some());
        self.smoothing = is_shown.then(|| Smoothing::new(false));
        self.session.restart(scene.clone());
        self.rescales += 1;
    }

    fn show_new_warnings(&mut self, before: &Scene, after: &Scene, warnings: fn(&Scene) -> Vec<String>) {
        let (known, mut news) = (warnings(before), warnings(after));
        news.retain(|warning| !known.contains(warning));
        self.message = (!news.is_empty()).then(|| Message::caution(&news).keys_to_labels(after));
    }

    pub(super) fn refuse(&mut self, error: &SceneError) {
        self.session.dismiss_notice();
        let message = Message::error("That change cannot be made", &error.to_string());
        self.message = Some(self.constants().iter().fold(message, |message, scene| message.keys_to_labels(scene)));
    }
}

/// Gives a scene without events those of `events` that are valid in it. Returns why the first invalid one is not.
fn add_valid_events(scene: &mut Scene, events: Vec<Event>) -> Option<SceneError> {
    scene.events = events;
    let refusal = scene.validate().err()?;
    for event in std::mem::take(&mut scene.events) {
        scene.events.push(event);
        if scene.validate().is_err() {
            scene.events.pop();
        }
    }
    Some(refusal)
}

/// Sides are periodic in pairs, so the opposite one follows a side that becomes periodic or ceases to be.
fn paired_periodic_side(scene: &Scene, values: &Values) -> Option<(String, Value)> {
    let key = |side: Side| format!("boundary.{}.kind", side.name());
    let wraps = |side: Side| {
        values.iter().find(|(other, _)| *other == key(side)).map(|(_, kind)| kind.as_str() == Some("periodic"))
    };
    let is_single = |side: &Side| {
        wraps(*side) == Some(scene.side(*side).kind != SideKind::Periodic) && wraps(side.opposite()).is_none()
    };
    let side = Side::ALL.into_iter().find(is_single)?;
    Some((key(side.opposite()), if wraps(side)? { "periodic" } else { "wall" }.into()))
}
