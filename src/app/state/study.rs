//! A parameter study: it reruns the current branch once for each value of a key.

use std::sync::Arc;

use super::undo_stack::UndoAction;
use super::{AppState, Message};
use crate::app::command::Command;
use crate::input::SceneError;
use crate::live::Notice;
use crate::scene::{Action, Scene};
use crate::view_state::Plots;

pub struct Study {
    scenes: Vec<Scene>,
    /// The index of the scene that is running.
    index: usize,
    until: f64,
    is_playing: bool,
    /// The playback speed to return to.
    speed: f64,
}

impl Study {
    /// The branch's scene with each value of the key, and without the events that set that key.
    pub fn scenes(branch: &Scene, key: &str, values: &[f64]) -> Result<Vec<Scene>, SceneError> {
        let mut base = branch.clone();
        base.events.retain_mut(|event| match &mut event.action {
            Action::Set(values) => {
                values.retain(|(other, _)| other != key);
                !values.is_empty()
            }
            Action::Draw(_) => true,
        });
        let with = |value: &f64| {
            let mut scene = base.clone();
            scene.set(key, &format!("{value:e}")).map(|()| scene)
        };
        values.iter().map(with).collect()
    }

    pub fn progress(&self) -> String {
        format!("Running value {} of {}. Pause to stop.", self.index + 1, self.scenes.len())
    }
}

impl AppState {
    pub(super) fn begin_study(&mut self, key: &str, values: &[f64], until: f64) {
        let Some(history) = self.session.run().map(|run| &run.history) else { return };
        let scenes = match Study::scenes(history.scene(), key, values) {
            Ok(scenes) if scenes.is_empty() => return,
            Ok(scenes) => scenes,
            Err(error) => return self.refuse(&error),
        };
        self.undo_stack.record(UndoAction::Start(Arc::clone(&history.start().scene)));
        self.session.restart(scenes[0].clone());
        self.study = Some(Study { scenes, index: 0, until, is_playing: false, speed: self.session.speed() });
        self.session.set_speed(f64::INFINITY);
        (self.view_state.overlays_branches, self.message) = (true, None);
        self.perform(Command::Plot(Plots::Flow));
    }

    pub(super) fn update_study(&mut self) {
        let Some((study, run)) = self.study.as_mut().zip(self.session.run()) else { return };
        let has_arrived = run.history.frame(run.cursor).measurements.time >= study.until * (1.0 - 1e-9);
        let has_ended = matches!(self.session.notice(), Some(Notice::Clogged | Notice::Dissolved | Notice::Finished));
        if self.session.is_starting() {
            return;
        }
        if !study.is_playing && self.session.notice().is_none() {
            study.is_playing = true;
            self.session.play();
        } else if study.is_playing && (has_arrived || has_ended) {
            (study.index, study.is_playing) = (study.index + 1, false);
            match study.scenes.get(study.index) {
                Some(scene) => self.session.restart(scene.clone()),
                None => {
                    self.session.pause();
                    self.session.dismiss_notice();
                    self.message = Some(Message::brief("Each value is a branch now, with a curve in the plots."));
                    self.end_study();
                }
            }
        } else if !self.session.is_playing() {
            // The user has paused, or a run has failed and says so.
            self.end_study();
        }
    }

    pub(super) fn end_study(&mut self) {
        self.study.take().into_iter().for_each(|study| self.session.set_speed(study.speed));
    }
}
