//! Guided lessons: Markdown files whose steps set up a scene, ask for a prediction, check whether a task is done, and
//! ask for numbers.
//!
//! docs/lessons.md describes the format.

mod active;
mod catalogue;
mod context;
mod draft;
mod expression;
mod illustration;
mod link;
pub mod math;
mod parser;
mod prose;
mod prose_parser;
mod question;
mod reading;
#[cfg(not(target_family = "wasm"))]
mod rehearsal;
mod script;
mod sliders;
#[cfg(test)]
mod tests;
mod typed_number;
mod worksheet;

pub use active::{ActiveLesson, Host};
pub use expression::{Condition, Expression, ReadingPair};
pub use illustration::Illustration;
pub use prose::{Filled, Inset, Prose};
pub use question::{Question, Reply, Verdict};
pub use reading::Reading;
#[cfg(not(target_family = "wasm"))]
pub use rehearsal::Rehearsal;
pub use script::Instruction;
pub use typed_number::MAX_LENGTH as MAX_ANSWER_LENGTH;
pub use worksheet::Worksheet;

use crate::input::SceneError;

#[derive(Debug, Default, PartialEq)]
pub struct Lesson {
    pub title: String,
    pub summary: String,
    /// Never empty.
    pub steps: Vec<Step>,
    /// What is wrong in a lesson of format 1 or 2, which opens nevertheless.
    pub faults: Vec<SceneError>,
    /// Identifies the lesson for a student's [`Worksheet`].
    pub checksum: u32,
    text: String,
    attachments: Vec<context::Attachment>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Step {
    pub title: String,
    /// The line of the heading.
    pub line: usize,
    pub text: Prose,
    pub setup: Vec<Instruction>,
    pub prediction: Prose,
    pub choices: Vec<Choice>,
    pub task: Prose,
    /// The task is done when all of these conditions hold. A step without conditions has no task.
    pub check: Vec<Condition>,
    /// If there are any, a try at the task has failed when all of these hold.
    pub fail: Vec<Condition>,
    /// Shown after a try has failed.
    pub hint: Prose,
    pub solution: Vec<Instruction>,
    /// Asked after the task, and before the result is shown.
    pub questions: Vec<Question>,
    pub result: Prose,
    /// A score makes the step a challenge, in which the student may change only what the setup offers. A higher score
    /// is better.
    pub score: Option<Expression>,
    /// A score counts only if all of these hold.
    pub rules: Vec<Condition>,
}

/// A possible answer to a prediction.
#[derive(Debug, PartialEq)]
pub struct Choice {
    pub text: Prose,
    pub is_right: bool,
}

impl Lesson {
    /// The titles, and all that a student is asked.
    fn outline(&self) -> String {
        let of_step = |step: &Step| {
            let asked =
                [&step.prediction, &step.task].into_iter().chain(step.choices.iter().map(|choice| &choice.text));
            let questions =
                step.questions.iter().map(|question| format!("{} {}", question.text.plain(), question.value));
            asked.map(Prose::plain).chain(questions).chain([step.title.clone()]).collect::<Vec<_>>()
        };
        self.steps.iter().flat_map(of_step).chain([self.title.clone()]).collect::<Vec<_>>().join("\n")
    }
}

impl Step {
    /// The score at the end of the task, or `None` if a rule is broken.
    pub fn final_score(&self, readings: ReadingPair) -> Option<f64> {
        self.score.as_ref()?.value(readings).filter(|_| self.rules.iter().all(|rule| rule.holds(readings)))
    }

    /// Whether the step opens a scene, and so does not depend on the steps before it.
    pub fn opens_scene(&self) -> bool {
        self.setup.iter().any(|instruction| matches!(instruction, Instruction::Open(_)))
    }

    /// Describes what the texts and the questions get wrong about the run at the end of the step.
    pub fn misstatements(&self, readings: ReadingPair) -> Vec<String> {
        let unanswerable = self.questions.iter().filter(|question| question.expected(readings).is_none());
        let of_questions = unanswerable.map(|question| question.value.has_no_value());
        self.texts().flat_map(|prose| prose.misstatements(readings)).chain(of_questions).collect()
    }

    /// All texts but the hint, which is about a run that has gone wrong.
    fn texts(&self) -> impl Iterator<Item = &Prose> {
        let asked =
            self.choices.iter().map(|choice| &choice.text).chain(self.questions.iter().map(|question| &question.text));
        [&self.text, &self.prediction, &self.task, &self.result].into_iter().chain(asked)
    }

    fn formulas(&self) -> impl Iterator<Item = &Expression> {
        let waits = self.setup.iter().chain(&self.solution).filter_map(|instruction| match instruction {
            Instruction::Wait(condition) => Some(condition),
            _ => None,
        });
        let conditions = self.check.iter().chain(&self.fail).chain(&self.rules).chain(waits);
        let in_texts = self.texts().chain([&self.hint]).flat_map(Prose::values).map(|(formula, _)| formula);
        let answers = self.questions.iter().map(|question| &question.value);
        conditions.flat_map(Condition::sides).chain(in_texts).chain(answers).chain(&self.score)
    }
}
