//! The record of a student's work on one lesson, and the answer sheet that is made from it.

use serde::{Deserialize, Serialize};

use super::{ActiveLesson, Lesson, Reply, Step, Verdict};
use crate::input::escape_formulas;

const COLUMNS: [&str; 11] = [
    "student",
    "lesson",
    "step",
    "part",
    "question",
    "answer",
    "first_answer",
    "tries",
    "result",
    "number",
    "expected",
];

/// It is stored in the settings, so any field may be missing or may not fit the lesson.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Worksheet {
    /// The [`Lesson::checksum`].
    pub lesson: u32,
    steps: Vec<StepRecord>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct StepRecord {
    is_visited: bool,
    /// The first prediction. A later one is made with the result known.
    guess: Option<usize>,
    is_done: bool,
    /// Whether "Show me" was used before the task was first done.
    was_shown: bool,
    best_score: Option<f64>,
    answers: Vec<AnswerRecord>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct AnswerRecord {
    first: String,
    tries: u32,
    last: Reply,
}

/// The cells of a row of the answer sheet, from `part` on.
#[derive(Default)]
struct Row {
    part: &'static str,
    question: String,
    answer: String,
    first_answer: String,
    tries: Option<u32>,
    result: &'static str,
    number: Option<f64>,
    expected: Option<f64>,
}

/// The entry with an index, which is created if the list is shorter.
fn entry<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    list.resize_with(list.len().max(index + 1), T::default);
    &mut list[index]
}

impl Worksheet {
    pub fn new(lesson: &Lesson) -> Self {
        Self { lesson: lesson.checksum, steps: Vec::new() }
    }

    /// Records how far the current step has come. `score` is a score that the student has earned.
    pub fn record_step(&mut self, active: &ActiveLesson, score: Option<f64>) {
        let record = entry(&mut self.steps, active.index);
        record.is_visited = true;
        record.guess = record.guess.or(active.guess);
        record.was_shown |= active.has_shown_solution() && !record.is_done;
        record.is_done |= active.done.is_some();
        record.best_score = record.best_score.into_iter().chain(score).reduce(f64::max);
    }

    pub fn best_score(&self, step: usize) -> Option<f64> {
        self.steps.get(step)?.best_score
    }

    /// Records a reply. Once the right answer is known to the student, later replies do not count.
    pub fn record_reply(&mut self, step: usize, question: usize, reply: &Reply) {
        let record = entry(&mut entry(&mut self.steps, step).answers, question);
        if record.last.verdict.is_final() || reply.verdict == Verdict::Open {
            return;
        }
        if reply.verdict == Verdict::Shown {
            (record.last.verdict, record.last.expected) = (reply.verdict, reply.expected);
            return;
        }
        if record.tries == 0 {
            record.first.clone_from(&reply.typed);
        }
        (record.tries, record.last) = (record.tries.saturating_add(1), reply.clone());
    }

    /// Whether every step was visited, every task done, every challenge scored and every question settled.
    pub fn is_complete(&self, lesson: &Lesson) -> bool {
        let is_complete = |(step, record): (&Step, &StepRecord)| {
            let settled = record.answers.iter().filter(|answer| answer.last.verdict.is_final()).count();
            record.is_visited
                && (step.check.is_empty() || record.is_done)
                && (step.score.is_none() || record.best_score.is_some())
                && settled >= step.questions.len()
        };
        self.steps.len() >= lesson.steps.len() && lesson.steps.iter().zip(&self.steps).all(is_complete)
    }

    /// The answer sheet as CSV, with a row for each prediction, task and question.
    pub fn answer_sheet(&self, lesson: &Lesson, student: &str) -> std::io::Result<Vec<u8>> {
        // Without the byte order mark, Excel misreads Greek letters and accents.
        let mut sheet = csv::Writer::from_writer(Vec::from("\u{feff}"));
        sheet.write_record(COLUMNS)?;
        for (index, step) in lesson.steps.iter().enumerate() {
            let title = format!("{}. {}", index + 1, step.title);
            for row in self.steps.get(index).cloned().unwrap_or_default().rows(step) {
                let text = |number: Option<f64>| number.map(|number| format!("{number:?}")).unwrap_or_default();
                let tries = row.tries.map(|tries| tries.to_string()).unwrap_or_default();
                let [number, expected] = [row.number, row.expected].map(text);
                let place = [student.trim(), &lesson.title, &title, row.part, &row.question];
                let work: [&str; 6] = [&row.answer, &row.first_answer, &tries, row.result, &number, &expected];
                sheet.write_record(place.into_iter().chain(work).map(escape_formulas))?;
            }
        }
        sheet.into_inner().map_err(|error| error.into_error())
    }
}

impl StepRecord {
    fn rows(&self, step: &Step) -> Vec<Row> {
        let mut rows = Vec::new();
        if !step.choices.is_empty() {
            let choice = self.guess.and_then(|guess| step.choices.get(guess));
            rows.push(Row {
                part: "prediction",
                question: step.prediction.plain(),
                answer: choice.map(|choice| choice.text.plain()).unwrap_or_default(),
                result: choice.map_or("open", |choice| if choice.is_right { "right" } else { "wrong" }),
                ..Row::default()
            });
        }
        if !step.check.is_empty() {
            let (part, is_done) =
                if step.score.is_some() { ("challenge", self.best_score.is_some()) } else { ("task", self.is_done) };
            let is_shown = self.was_shown && self.best_score.is_none();
            let result = if is_shown {
                "shown"
            } else if is_done {
                "done"
            } else {
                "open"
            };
            rows.push(Row { part, question: step.task.plain(), result, number: self.best_score, ..Row::default() });
        }
        for (index, question) in step.questions.iter().enumerate() {
            let AnswerRecord { first, tries, last } = self.answers.get(index).cloned().unwrap_or_default();
            let unit = if question.unit.is_empty() { String::new() } else { format!(" [{}]", question.unit) };
            rows.push(Row {
                part: "question",
                question: question.text.plain() + &unit,
                first_answer: first,
                tries: Some(tries),
                result: match last.verdict {
                    Verdict::Open => "open",
                    Verdict::Wrong => "wrong",
                    Verdict::Right => "right",
                    Verdict::Shown => "shown",
                },
                number: last.number,
                // The sheet must not give away an answer that the student is still looking for.
                expected: last.expected.filter(|_| last.verdict.is_final()),
                answer: last.typed,
            });
        }
        rows
    }
}
