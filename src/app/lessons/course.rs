//! A lesson under way: it sends its instructions as commands, and watches the run for the end of the task.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use egui::Context;

use super::expression::{Condition, Moments};
use super::reading::Reading;
use super::script::Instruction;
use super::{Lesson, Step};
use crate::app::App;
use crate::app::command::Command;
use crate::app::files::Next;
use crate::app::outlook::Overlay;
use crate::app::plots::energy_loss;
use crate::figure::Range;
use crate::live::Run;

/// No more steps than these pass between two frames of the window, unless the user jumps.
const LOOK_BACK: usize = 32;

pub struct Course {
    pub(super) lesson: Arc<Lesson>,
    pub(super) place: usize,
    pub(super) sliders: Vec<(&'static str, Option<Range>)>,
    /// The answer that the student chose.
    pub(super) guess: Option<usize>,
    /// Present once the step is set up.
    pub(super) before: Option<Reading>,
    /// The first moment at which the check held.
    pub(super) done: Option<Reading>,
    queue: VecDeque<Instruction>,
    /// Whether the wait at the head of the queue has set the run playing.
    is_waiting: bool,
    /// The branch and the frame that were looked at last.
    seen: (usize, usize),
}

impl Course {
    pub fn new(lesson: Arc<Lesson>, place: usize) -> Self {
        let queue: VecDeque<Instruction> = lesson.steps[place].setup.iter().cloned().collect();
        Self {
            lesson,
            place,
            sliders: Vec::new(),
            guess: None,
            before: None,
            done: None,
            queue,
            is_waiting: false,
            seen: (0, 0),
        }
    }

    pub(super) fn step(&self) -> &Step {
        &self.lesson.steps[self.place]
    }

    /// Whether the setup or the solution is being carried out.
    pub(super) fn is_busy(&self) -> bool {
        self.before.is_none() || !self.queue.is_empty()
    }

    pub(super) fn solve(&mut self) {
        self.queue = self.step().solution.iter().cloned().collect();
    }

    /// The last step up to `place` that can be set up afresh.
    pub(super) fn foothold(&self, place: usize) -> usize {
        self.lesson.steps[..=place].iter().rposition(Step::stands_alone).unwrap_or(0)
    }
}

impl App {
    pub fn tend_lesson(&mut self, context: &Context) {
        // While it is out of the window, opening its scene does not end the lesson as opening any other does.
        let Some(mut course) = self.course.take() else { return };
        while self.follow(context, &mut course) {}
        if course.queue.is_empty() && self.is_at_rest() && course.before.is_none() {
            course.before = self.reading();
            course.seen = self.session.run().map_or((0, 0), |run| (run.history.branch(), run.cursor));
            context.request_repaint();
        }
        let lesson: Arc<Lesson> = Arc::clone(&course.lesson);
        let check: &[Condition] = &lesson.steps[course.place].check;
        if !course.is_busy() && course.done.is_none() && !check.is_empty() {
            course.done = self.stop_where(check, &mut course);
        }
        self.course = Some(course);
    }

    /// The state on show.
    pub(super) fn reading(&self) -> Option<Reading> {
        let run: &Run = self.session.run()?;
        let stage = self.smoothing.as_ref().and_then(|smoothing| smoothing.stage(&self.session));
        Some(Reading {
            snapshot: stage.unwrap_or_else(|| Arc::clone(&run.shown)),
            energy_loss: energy_loss(&run.history, run.cursor),
            branch: run.history.branch(),
            line: self.outlook.line,
        })
    }

    fn is_at_rest(&self) -> bool {
        !self.session.is_starting()
            && (self.session.is_idle() || self.session.is_playing() && self.session.pending().next().is_none())
    }

    /// Carries out the next instruction if its time has come, and returns whether it had.
    fn follow(&mut self, context: &Context, course: &mut Course) -> bool {
        let Some(instruction) = course.queue.front().filter(|_| self.is_at_rest()).cloned() else { return false };
        match instruction {
            Instruction::Open(scene) => {
                (self.outlook.is_split, self.outlook.shows_equations) = (false, false);
                self.proceed(Next::Scene { scene, source: PathBuf::new(), plays: false });
            }
            Instruction::Do(command) => self.perform(context, command),
            Instruction::Slider(key, range) => course.sliders.push((key, range)),
            Instruction::Overlays(wanted) => {
                for overlay in Overlay::ALL.map(|overlay| (Command::Toggle(overlay), wanted.contains(&overlay))) {
                    if self.is_chosen(context, &overlay.0) != overlay.1 {
                        self.perform(context, overlay.0);
                    }
                }
            }
            Instruction::Equations => self.outlook.shows_equations = true,
            Instruction::Compare => {
                let earlier: Option<usize> = self.session.run().and_then(|run| run.history.branch().checked_sub(1));
                self.perform(context, Command::Compare(earlier));
            }
            Instruction::Wait(condition) if self.stop_where(std::slice::from_ref(&condition), course).is_none() => {
                if !std::mem::replace(&mut course.is_waiting, true) {
                    self.perform(context, Command::Play);
                } else if !self.session.is_playing() {
                    // The user has paused, or the run has ended.
                    (course.queue, course.is_waiting) = (VecDeque::new(), false);
                }
                return false;
            }
            Instruction::Wait(_) => course.is_waiting = false,
        }
        course.queue.pop_front();
        true
    }

    /// Pauses at the first frame not yet seen at which all conditions hold, so that the result does not depend on
    /// how fast the machine is.
    fn stop_where(&mut self, conditions: &[Condition], course: &mut Course) -> Option<Reading> {
        let (run, present): (&Run, Reading) =
            (self.session.run().filter(|_| !self.session.is_starting())?, self.reading()?);
        let (history, (branch, index)) = (&run.history, course.seen);
        let known: usize =
            if branch < history.branch_count() { history.shared(branch, present.branch).min(index + 1) } else { 0 };
        course.seen = (present.branch, run.cursor);
        let passed = (known.max(run.cursor.saturating_sub(LOOK_BACK))..run.cursor).filter_map(|index| {
            let snapshot = history.kept(history.frame(index))?.open(Some(&run.shown))?;
            Some((index, Reading { snapshot, energy_loss: energy_loss(history, index), ..present.clone() }))
        });
        let before: &Reading = course.before.as_ref().unwrap_or(&present);
        let holds =
            |(_, now): &(usize, Reading)| conditions.iter().all(|condition| condition.holds(Moments { now, before }));
        let (index, reading): (usize, Reading) = passed.chain([(run.cursor, present.clone())]).find(holds)?;
        if self.session.is_playing() || index != run.cursor {
            self.session.seek(index);
            course.seen.1 = index;
        }
        // The lesson says what has happened, and a notice would cover the picture.
        self.session.dismiss_notice();
        Some(reading)
    }
}
