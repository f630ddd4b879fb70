//! Carrying out a lesson: its instructions become commands, and the run is watched for the end of the task.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use super::active_lesson::Seen;
use super::{ActiveLesson, AppState};
use crate::app::command::{Command, PendingAction};
use crate::figure::Overlay;
use crate::lessons::{Condition, Instruction, Reading, ReadingPair};
use crate::live::energy_loss;
use crate::scene::{Action, Material};

/// The maximum number of past frames to check. More steps pass between two repaints only if the user seeks.
const LOOK_BACK: usize = 32;

impl AppState {
    pub(super) fn update_lesson(&mut self) {
        // Opening a scene ends the active lesson. Take the lesson out, so that it survives opening its own scene.
        let Some(mut active_lesson) = self.active_lesson.take() else { return };
        let was_saved = !self.has_unsaved_work();
        while self.run_next_instruction(&mut active_lesson) {}
        // Changes made by the lesson do not count as unsaved work.
        if was_saved {
            self.files.saved = Some(self.undo_stack.revision);
        }
        if active_lesson.queue.is_empty() && self.is_ready_for_instruction() && active_lesson.before.is_none() {
            (active_lesson.before, active_lesson.start) = (self.reading(), self.session.start().cloned());
            active_lesson.seen = self
                .session
                .run()
                .map(|run| Seen { branch: run.history.branch(), index: run.cursor })
                .unwrap_or_default();
            self.context.request_repaint();
        }
        let lesson = Arc::clone(&active_lesson.lesson);
        let check: &[Condition] = &lesson.steps[active_lesson.index].check;
        if !active_lesson.is_busy() && active_lesson.done.is_none() && !check.is_empty() {
            active_lesson.done = self.pause_where(check, &mut active_lesson);
            self.record_score(&active_lesson);
        } else if let Some((now, before)) =
            self.reading().filter(|_| active_lesson.step().score.is_some()).zip(active_lesson.before.as_ref())
        {
            // Rewinding in a challenge gives the student another try.
            let is_there = self.session.run().is_some_and(|run| !run.is_replaying);
            active_lesson.done.take_if(|_| {
                is_there && !check.iter().all(|condition| condition.holds(ReadingPair { now: &now, before }))
            });
        }
        self.active_lesson = Some(active_lesson);
    }

    fn record_score(&mut self, active_lesson: &ActiveLesson) {
        let moments = active_lesson
            .done
            .as_ref()
            .zip(active_lesson.before.as_ref())
            .map(|(now, before)| ReadingPair { now, before });
        let is_own = || self.session.run().is_some_and(|run| !active_lesson.uses_solution(run.history.scene()));
        if let Some(score) = moments.filter(|_| is_own()).and_then(|moments| active_lesson.step().final_score(moments))
        {
            let best = self.settings.best_scores.entry(active_lesson.name()).or_insert(score);
            *best = best.max(score);
        }
    }

    /// The displayed state, in the form that a lesson's conditions read.
    pub fn reading(&self) -> Option<Reading> {
        let run = self.session.run()?;
        let stage = self.smoothing.as_ref().and_then(|smoothing| smoothing.stage(&self.session));
        Some(Reading {
            snapshot: stage.unwrap_or_else(|| Arc::clone(&run.shown)),
            energy_loss: energy_loss(&run.history, run.cursor),
            branch: run.history.branch(),
            line: self.view_state.probes.line,
        })
    }

    fn is_ready_for_instruction(&self) -> bool {
        !self.session.is_starting()
            && (self.session.is_idle() || self.session.is_playing() && self.session.pending().next().is_none())
    }

    /// Carries out the next instruction if the session is ready for it. Returns whether the instruction is complete.
    fn run_next_instruction(&mut self, active_lesson: &mut ActiveLesson) -> bool {
        let Some(instruction) = active_lesson.queue.front().filter(|_| self.is_ready_for_instruction()).cloned() else {
            return false;
        };
        match instruction {
            Instruction::Open(scene) => {
                (self.view_state.is_split, self.view_state.shows_equations) = (false, false);
                self.proceed(PendingAction::Scene { scene, source: PathBuf::new(), plays: false });
            }
            Instruction::Act(Action::Set(values)) => self.perform(Command::Set(values)),
            Instruction::Act(Action::Draw(shape)) => self.perform(Command::Draw(shape)),
            Instruction::Show(shading) => self.perform(Command::Show(shading)),
            Instruction::Range(range) => self.perform(Command::SetRange(range)),
            Instruction::Plot(plots) => self.perform(Command::Plot(plots)),
            Instruction::Enlarge(title) => self.perform(Command::Enlarge(title)),
            Instruction::Allow(material) => {
                active_lesson.materials.push(material);
                self.tool_state.draws_inert = active_lesson.materials[0] == Material::Inert;
            }
            Instruction::Panel(tab) => self.perform(Command::Tab(tab)),
            Instruction::Tool(tool) => self.perform(Command::Use(tool)),
            Instruction::Line(ends) => self.perform(Command::LineProbe(ends)),
            Instruction::Probe(point) => self.perform(Command::AddProbe(point)),
            Instruction::Smoothing(stage) => self.perform(Command::SmoothingStage(stage)),
            Instruction::Rewind => self.perform(Command::GoToStart),
            Instruction::Step => self.perform(Command::StepForward),
            Instruction::Play => self.perform(Command::Play),
            Instruction::Slider(key, range) => active_lesson.sliders.push((key, range)),
            Instruction::Overlays(wanted) => {
                for overlay in Overlay::ALL {
                    if self.is_chosen(&Command::Toggle(overlay)) != wanted.contains(&overlay) {
                        self.perform(Command::Toggle(overlay));
                    }
                }
            }
            Instruction::Equations => self.view_state.shows_equations = true,
            Instruction::Compare => {
                let earlier = self.session.run().and_then(|run| run.history.branch().checked_sub(1));
                self.perform(Command::Compare(earlier));
            }
            Instruction::Wait(condition)
                if self.pause_where(std::slice::from_ref(&condition), active_lesson).is_none() =>
            {
                if !active_lesson.is_waiting {
                    active_lesson.is_waiting = true;
                    self.perform(Command::Play);
                } else if !self.session.is_playing() {
                    // The user has paused, or the run has ended.
                    (active_lesson.queue, active_lesson.is_waiting) = (VecDeque::new(), false);
                }
                return false;
            }
            Instruction::Wait(_) => active_lesson.is_waiting = false,
        }
        active_lesson.queue.pop_front();
        true
    }

    /// Pauses at the first unchecked frame at which all conditions hold, so that the result does not depend on the
    /// speed of the machine.
    fn pause_where(&mut self, conditions: &[Condition], active_lesson: &mut ActiveLesson) -> Option<Reading> {
        let (run, present) = (self.session.run().filter(|_| !self.session.is_starting())?, self.reading()?);
        let (history, Seen { branch, index }) = (&run.history, active_lesson.seen);
        let known: usize =
            if branch < history.branch_count() { history.shared(branch, present.branch).min(index + 1) } else { 0 };
        active_lesson.seen = Seen { branch: present.branch, index: run.cursor };
        let passed = (known.max(run.cursor.saturating_sub(LOOK_BACK))..run.cursor).filter_map(|index| {
            let snapshot = history.stored(history.frame(index))?.open(Some(&run.shown))?;
            Some((index, Reading { snapshot, energy_loss: energy_loss(history, index), ..present.clone() }))
        });
        let before: &Reading = active_lesson.before.as_ref().unwrap_or(&present);
        let holds = |(_, now): &(usize, Reading)| {
            conditions.iter().all(|condition| condition.holds(ReadingPair { now, before }))
        };
        let (index, reading) = passed.chain([(run.cursor, present.clone())]).find(holds)?;
        if self.session.is_playing() || index != run.cursor {
            self.session.seek(index);
            active_lesson.seen.index = index;
        }
        // The lesson says what has happened, and a notice would cover the picture.
        self.session.dismiss_notice();
        Some(reading)
    }
}
