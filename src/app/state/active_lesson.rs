//! The state of the lesson in progress.

use std::collections::VecDeque;
use std::sync::Arc;

use super::AppState;
use crate::app::command::{Command, LessonAction};
use crate::figure::Range;
use crate::lessons::{Instruction, Lesson, Reading, Step};
use crate::scene::{Action, Material, Scene};

pub struct ActiveLesson {
    pub lesson: Arc<Lesson>,
    pub index: usize,
    pub sliders: Vec<(&'static str, Option<Range>)>,
    /// What the student may draw with in a challenge.
    pub(super) materials: Vec<Material>,
    /// The initial scene at the end of the step's setup.
    pub(super) start: Option<Arc<Scene>>,
    /// Whether "Show me" was used in this step.
    has_shown_solution: bool,
    /// The student's initial scene before "Show me" changed it, until the student tries again.
    own_start: Option<Arc<Scene>>,
    /// The answer that the student chose.
    pub guess: Option<usize>,
    /// The reading at the end of the step's setup, or `None` during the setup.
    pub before: Option<Reading>,
    /// The reading at the first moment at which the step's check held.
    pub done: Option<Reading>,
    pub(super) queue: VecDeque<Instruction>,
    /// Whether the `wait` instruction at the head of the queue has started playback.
    pub(super) is_waiting: bool,
    pub(super) seen: Seen,
}

/// The last frame on which the conditions were checked.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    pub branch: usize,
    pub index: usize,
}

impl ActiveLesson {
    pub fn new(lesson: Arc<Lesson>, index: usize) -> Self {
        let queue: VecDeque<Instruction> = lesson.steps[index].setup.iter().cloned().collect();
        Self {
            lesson,
            index,
            sliders: Vec::new(),
            materials: Vec::new(),
            start: None,
            has_shown_solution: false,
            own_start: None,
            guess: None,
            before: None,
            done: None,
            queue,
            is_waiting: false,
            seen: Seen::default(),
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
}

impl AppState {
    pub(super) fn act_in_lesson(&mut self, action: LessonAction) {
        let Some(active_lesson) = &mut self.active_lesson else { return };
        match action {
            LessonAction::GoTo(index) => *active_lesson = ActiveLesson::new(Arc::clone(&active_lesson.lesson), index),
            LessonAction::Guess(answer) => active_lesson.guess = Some(answer),
            LessonAction::Solve => {
                active_lesson.queue = active_lesson.step().solution.iter().cloned().collect();
                active_lesson.has_shown_solution = true;
                active_lesson.own_start = active_lesson.own_start.take().or_else(|| self.session.start().cloned());
            }
            LessonAction::TryAgain => match active_lesson.own_start.take() {
                Some(own_start) => self.restart_undoably(&own_start, false),
                None => self.perform(Command::GoToStart),
            },
        }
    }
}
