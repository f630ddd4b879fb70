//! A lesson in progress: it carries out the instructions of a step, and watches the run for the end of the task.
//!
//! The window and `dripstone check` both drive it, each as a [`Host`].

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Condition, Instruction, Lesson, Reading, ReadingPair, Reply, Step, Verdict};
use crate::figure::Range;
use crate::live::{Notice, Session, energy_loss};
use crate::scene::{Action, Material, Scene};

/// What a lesson runs in.
pub trait Host {
    /// The maximum number of past frames that are checked after the run has moved on.
    const LOOK_BACK: usize;

    fn session(&mut self) -> &mut Session;

    /// The displayed state.
    fn reading(&self) -> Option<Reading>;

    /// Carries out an instruction other than `wait`.
    fn carry_out(&mut self, instruction: Instruction);
}

pub struct ActiveLesson {
    pub lesson: Arc<Lesson>,
    pub index: usize,
    pub sliders: Vec<(&'static str, Option<Range>)>,
    /// What the student may draw with in a challenge.
    pub materials: Vec<Material>,
    /// The initial scene at the end of the step's setup.
    pub start: Option<Arc<Scene>>,
    /// The student's initial scene before "Show me" changed it, until the student tries again.
    pub own_start: Option<Arc<Scene>>,
    /// The prediction that the student chose.
    pub guess: Option<usize>,
    /// The latest reply to each question.
    pub replies: Vec<Reply>,
    /// The reading at the end of the step's setup, or `None` during the setup.
    pub before: Option<Reading>,
    /// The reading at the first moment at which the step's check held.
    pub done: Option<Reading>,
    /// Whether the conditions of the step's `fail` block hold.
    pub has_failed: bool,
    /// Whether the rest of a script was dropped, because the run paused during a `wait`.
    pub(super) was_cut_short: bool,
    has_shown_solution: bool,
    queue: VecDeque<Instruction>,
    /// Whether the `wait` instruction at the head of the queue has started playback.
    is_waiting: bool,
    /// The frame at the end of the step's setup.
    origin: Position,
    /// The last frame on which the conditions were checked.
    seen: Position,
}

#[derive(Clone, Copy, Default)]
struct Position {
    branch: usize,
    index: usize,
}

impl ActiveLesson {
    pub fn new(lesson: Arc<Lesson>, index: usize) -> Self {
        let step = &lesson.steps[index];
        Self {
            queue: step.setup.iter().cloned().collect(),
            replies: vec![Reply::default(); step.questions.len()],
            lesson,
            index,
            sliders: Vec::new(),
            materials: Vec::new(),
            start: None,
            own_start: None,
            guess: None,
            before: None,
            done: None,
            has_failed: false,
            was_cut_short: false,
            has_shown_solution: false,
            is_waiting: false,
            origin: Position::default(),
            seen: Position::default(),
        }
    }

    pub fn step(&self) -> &Step {
        &self.lesson.steps[self.index]
    }

    /// The key under which the best score of this step is stored.
    pub fn name(&self) -> String {
        format!("{}: {}", self.lesson.title, self.step().title)
    }

    /// Whether the setup or the solution is being carried out.
    pub fn is_busy(&self) -> bool {
        self.before.is_none() || !self.queue.is_empty()
    }

    /// Whether the task is done, or the step has none.
    pub fn is_past_task(&self) -> bool {
        self.done.is_some() || self.step().check.is_empty()
    }

    /// The index of the first question that is not settled.
    pub fn open_question(&self) -> Option<usize> {
        self.replies.iter().position(|reply| !reply.verdict.is_final())
    }

    /// Whether "Show me" was used in this step.
    pub fn has_shown_solution(&self) -> bool {
        self.has_shown_solution
    }

    /// The readings that the step's formulas use. They follow the `displayed` state until the task is done.
    pub fn readings<'a>(&'a self, displayed: Option<&'a Reading>) -> Option<ReadingPair<'a>> {
        Some(ReadingPair { now: self.done.as_ref().or(displayed)?, before: self.before.as_ref()? })
    }

    /// Whether the scene of a branch contains a part of what "Show me" did. Its score is then not the student's.
    pub fn uses_solution(&self, scene: &Scene) -> bool {
        let is_used = |action: &Action| {
            let is_in_start = match action {
                Action::Draw(shape) => scene.shapes.contains(shape),
                Action::Set(values) => {
                    let sets = |scene: &Scene| {
                        scene
                            .changed(values)
                            .is_ok_and(|set| values.iter().all(|(key, _)| set.get(key) == scene.get(key)))
                    };
                    sets(scene) && !self.start.as_deref().is_some_and(sets)
                }
            };
            is_in_start || scene.events.iter().any(|event| event.action == *action)
        };
        let mut solution = self.step().solution.iter();
        self.has_shown_solution && solution.any(|step| matches!(step, Instruction::Act(action) if is_used(action)))
    }

    /// The last step up to `index` whose setup does not depend on earlier steps.
    pub fn restart_step(&self, index: usize) -> usize {
        self.lesson.steps[..=index].iter().rposition(Step::opens_scene).unwrap_or(0)
    }

    /// Whether the student's try cannot succeed any more, or the run has stopped short of the goal.
    pub fn offers_retry(&self, session: &Session) -> bool {
        let has_halted = session.notice().is_some_and(|notice| !matches!(notice, Notice::Refused(_)));
        !self.is_busy() && !self.is_past_task() && (self.has_failed || has_halted)
    }

    /// Begins the step's solution. After a failed try, it begins where the task did.
    pub fn solve(&mut self, session: &mut Session) {
        if self.has_failed {
            self.retry(session);
        }
        self.queue = self.step().solution.iter().cloned().collect();
        self.has_shown_solution = true;
        self.own_start = self.own_start.take().or_else(|| session.start().cloned());
    }

    /// Goes back to the frame at which the task began. If that is the initial state, the student's changes to it stay.
    pub fn retry(&mut self, session: &mut Session) {
        if self.origin.index > 0 && session.run().is_some_and(|run| self.origin.branch < run.history.branch_count()) {
            session.switch_to(self.origin.branch);
        }
        session.seek(self.origin.index);
        self.has_failed = false;
    }

    /// Judges an answer, or with `None` shows the right one. Returns the reply if it counts.
    pub fn reply(&mut self, question: usize, typed: Option<&str>, displayed: Option<&Reading>) -> Option<&Reply> {
        let last = self.replies.get(question).filter(|last| !last.verdict.is_final() && self.is_past_task())?;
        let (asked, readings) = (&self.step().questions[question], self.readings(displayed)?);
        self.replies[question] = match typed {
            // Pressing the button twice is not a second try.
            Some(typed) if last.verdict == Verdict::Wrong && asked.judge(typed, readings) == *last => return None,
            Some(typed) => asked.judge(typed, readings),
            None => Reply { verdict: Verdict::Shown, expected: asked.expected(readings), ..last.clone() },
        };
        self.replies.get(question)
    }

    /// Carries out the instructions that the session is ready for, and checks the frames that are new.
    pub fn update(&mut self, host: &mut impl Host) {
        while self.run_next_instruction(host) {}
        if self.before.is_none() && self.queue.is_empty() && is_ready(host.session()) {
            (self.before, self.start) = (host.reading(), host.session().start().cloned());
            let run = host.session().run();
            self.origin =
                run.map(|run| Position { branch: run.history.branch(), index: run.cursor }).unwrap_or_default();
            self.seen = self.origin;
        }
        let lesson = Arc::clone(&self.lesson);
        let step = &lesson.steps[self.index];
        if self.is_busy() || step.check.is_empty() {
            return;
        }
        // Rewinding gives the student another try after a failure, and in a challenge.
        if self.has_failed {
            self.has_failed = !self.has_left(&step.fail, host);
        }
        if self.done.is_some() {
            if step.score.is_some() && self.has_left(&step.check, host) {
                self.done = None;
            }
            return;
        }
        // A student who plays on after a failure is not stopped again.
        let fail: &[Condition] = if self.has_failed { &[] } else { &step.fail };
        match self.pause_where(&[&step.check, fail], host) {
            Some((0, reading)) => (self.done, self.has_failed) = (Some(reading), false),
            Some(_) => self.has_failed = true,
            None => {}
        }
    }

    /// Whether the displayed frame is one at which some of the conditions do not hold.
    fn has_left(&self, conditions: &[Condition], host: &mut impl Host) -> bool {
        let (Some(now), Some(before)) = (host.reading(), &self.before) else { return false };
        host.session().run().is_some_and(|run| !run.is_replaying)
            && !conditions.iter().all(|condition| condition.holds(ReadingPair { now: &now, before }))
    }

    /// Carries out the next instruction if the session is ready for it. Returns whether the instruction is complete.
    fn run_next_instruction(&mut self, host: &mut impl Host) -> bool {
        let Some(instruction) = self.queue.front().filter(|_| is_ready(host.session())).cloned() else { return false };
        match instruction {
            Instruction::Wait(condition) if self.pause_where(&[std::slice::from_ref(&condition)], host).is_none() => {
                if !self.is_waiting {
                    self.is_waiting = true;
                    host.carry_out(Instruction::Play);
                } else if !host.session().is_playing() {
                    // The user has paused, or the run has ended.
                    (self.queue, self.is_waiting, self.was_cut_short) = (VecDeque::new(), false, true);
                }
                return false;
            }
            Instruction::Wait(_) => self.is_waiting = false,
            Instruction::Slider(key, _) if self.sliders.iter().any(|(other, _)| *other == key) => {}
            Instruction::Slider(key, range) => self.sliders.push((key, range)),
            Instruction::Allow(material) => {
                self.materials.push(material);
                host.carry_out(Instruction::Allow(self.materials[0]));
            }
            instruction => host.carry_out(instruction),
        }
        self.queue.pop_front();
        true
    }

    /// Pauses at the first unchecked frame at which all conditions of one of the `goals` hold, so that the result does
    /// not depend on the speed of the machine. Returns the index of that goal. A goal without conditions is never met.
    fn pause_where<H: Host>(&mut self, goals: &[&[Condition]], host: &mut H) -> Option<(usize, Reading)> {
        let (present, session) = (host.reading()?, host.session());
        let run = session.run().filter(|run| !session.is_starting() && !run.is_replaying)?;
        let (history, cursor, Position { branch, index }) = (&run.history, run.cursor, self.seen);
        let known: usize =
            if branch < history.branch_count() { history.shared(branch, present.branch).min(index + 1) } else { 0 };
        self.seen = Position { branch: present.branch, index: cursor };
        let passed = (known.max(cursor.saturating_sub(H::LOOK_BACK))..cursor).filter_map(|index| {
            let snapshot = history.stored(history.frame(index))?.open(Some(&run.shown))?;
            Some((index, Reading { snapshot, energy_loss: energy_loss(history, index), ..present.clone() }))
        });
        let before: &Reading = self.before.as_ref().unwrap_or(&present);
        let met = |(index, now): (usize, Reading)| {
            let holds = |condition: &Condition| condition.holds(ReadingPair { now: &now, before });
            let goal = goals.iter().position(|conditions| !conditions.is_empty() && conditions.iter().all(holds))?;
            Some((index, goal, now))
        };
        let (index, goal, reading) = passed.chain([(cursor, present.clone())]).find_map(met)?;
        if session.is_playing() || index != cursor {
            session.seek(index);
            self.seen.index = index;
        }
        // The lesson says what has happened, and a notice would cover the picture.
        session.dismiss_notice();
        Some((goal, reading))
    }
}

fn is_ready(session: &Session) -> bool {
    !session.is_starting() && (session.is_idle() || session.is_playing() && session.pending().next().is_none())
}
