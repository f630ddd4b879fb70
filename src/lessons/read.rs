//! From Markdown to a lesson. Every error names its line.

use std::path::Path;
use std::sync::Arc;

use super::expression::{Condition, Expression};
use super::script::{Instruction, Surroundings};
use super::{Lesson, Step};
use crate::input::SceneError;
use crate::scene::Scene;

const FORMAT: u32 = 2;
const BLOCKS: [&str; 6] = ["scene", "setup", "check", "solution", "score", "rules"];
const FENCE: &str = "```";

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Text,
    Predict,
    Task,
    Result,
}

struct Reader<'a> {
    lesson: Lesson,
    section: Section,
    around: Surroundings<'a>,
    /// The line on which the last step begins.
    step_line: usize,
}

/// Scene files are looked for in `folder`.
pub fn lesson(text: &str, folder: &Path) -> Result<Lesson, SceneError> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = Reader {
        lesson: Lesson::default(),
        section: Section::Text,
        around: Surroundings { folder, scene: None },
        step_line: 1,
    };
    let mut lines = (1..).zip(text.lines());
    while let Some((number, line)) = lines.next() {
        let outcome: Result<(), SceneError> = match line.trim().strip_prefix(FENCE) {
            Some(kind) => {
                let length = lines.clone().position(|(_, line)| line.trim().starts_with(FENCE));
                let block: Vec<(usize, &str)> = lines.by_ref().take(length.map_or(0, |length| length + 1)).collect();
                reader.block(&kind.trim().to_lowercase(), &block)
            }
            None => reader.line(line, number),
        };
        outcome.map_err(|error| error.on_line(number))?;
    }
    reader.finish_step()?;
    if reader.lesson.steps.is_empty() {
        return Err(SceneError::new("this lesson has no step", "begin each step with a heading such as ## First look")
            .on_line(1));
    }
    reader.lesson.summary = reader.lesson.summary.trim().into();
    Ok(reader.lesson)
}

impl Reader<'_> {
    fn line(&mut self, line: &str, number: usize) -> Result<(), SceneError> {
        let (mark, words) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        let words = words.trim();
        match mark {
            "<!--" if words.ends_with("-->") => check_format(words.trim_end_matches("-->"))?,
            "#" if self.lesson.title.is_empty() => self.lesson.title = words.into(),
            "" if self.lesson.steps.is_empty() => {}
            _ if self.lesson.title.is_empty() => {
                return Err(SceneError::new(
                    "a lesson begins with its title",
                    "put a heading such as # Clogging first",
                ));
            }
            "##" => {
                self.finish_step()?;
                self.lesson.steps.push(Step { title: words.into(), ..Step::default() });
                (self.section, self.step_line) = (Section::Text, number);
            }
            "###" => {
                self.section = match words.to_lowercase().as_str() {
                    "predict" => Section::Predict,
                    "task" => Section::Task,
                    "result" => Section::Result,
                    _ => {
                        return Err(
                            SceneError::new("a step has no such part", "use Predict, Task or Result").about(words)
                        );
                    }
                }
            }
            _ => {
                self.prose(line, words.get(..3).filter(|_| mark == "-" || mark == "*").map(|tick| (tick, &words[3..])))?
            }
        }
        Ok(())
    }

    /// `item` is the first three letters of an item of a list, and the rest.
    fn prose(&mut self, line: &str, item: Option<(&str, &str)>) -> Result<(), SceneError> {
        let Some(step) = self.lesson.steps.last_mut() else {
            self.lesson.summary += &format!("{} ", line.trim());
            return Ok(());
        };
        match (self.section, item) {
            (Section::Predict, Some((tick @ ("[ ]" | "[x]" | "[X]"), answer))) => {
                step.answers.push((answer.trim().into(), tick != "[ ]"));
                Ok(())
            }
            (Section::Text, _) => step.text.add_line(line),
            (Section::Predict, _) => step.question.add_line(line),
            (Section::Task, _) => step.task.add_line(line),
            (Section::Result, _) => step.result.add_line(line),
        }
    }

    /// `lines` ends with the closing fence.
    fn block(&mut self, kind: &str, lines: &[(usize, &str)]) -> Result<(), SceneError> {
        let Some((_, inside)) = lines.split_last().filter(|((_, fence), _)| fence.trim() == FENCE) else {
            return Err(SceneError::new("this block is not closed", "end it with a line of three backticks"));
        };
        if !BLOCKS.contains(&kind) {
            return Err(SceneError::new(
                "there is no such block",
                format!("after the backticks write one of {}", BLOCKS.join(", ")),
            )
            .about(kind));
        }
        let outside = || SceneError::new("this block is in no step", "put it under a heading such as ## First look");
        let step = self.lesson.steps.last_mut().ok_or_else(outside)?;
        if kind == "scene" {
            // The empty lines make the scene's messages count lines as the lesson does.
            let text: Vec<&str> =
                std::iter::repeat_n("", lines[0].0 - 1).chain(inside.iter().map(|line| line.1)).collect();
            let scene = Arc::new(Scene::parse_with(&text.join("\n"), Some(self.around.folder), &[])?);
            step.setup.insert(0, Instruction::Open(Arc::clone(&scene)));
            self.around.scene = Some(scene);
            return Ok(());
        }
        for &(number, line) in inside {
            let line = line.split('#').next().unwrap_or_default().trim();
            let locate = |error: SceneError| error.on_line(number);
            match kind {
                _ if line.is_empty() => {}
                "check" => step.check.push(Condition::parse(line).map_err(locate)?),
                "rules" => step.rules.push(Condition::parse(line).map_err(locate)?),
                "score" if step.score.is_some() => {
                    return Err(locate(SceneError::new(
                        "this step has a score already",
                        "join the two in one formula",
                    )));
                }
                "score" => step.score = Some(Expression::parse(line).map_err(locate)?),
                "setup" => step.setup.push(Instruction::parse(line, &mut self.around).map_err(locate)?),
                _ => step.solution.push(Instruction::parse(line, &mut self.around).map_err(locate)?),
            }
        }
        Ok(())
    }

    fn finish_step(&self) -> Result<(), SceneError> {
        let Some(step) = self.lesson.steps.last() else { return Ok(()) };
        let asks = !step.question.is_empty() || !step.answers.is_empty();
        let (problem, remedy) = if asks && !step.answers.iter().any(|answer| answer.1) {
            ("the prediction has no right answer", "list the answers as - [ ] and mark the right one as - [x]")
        } else if step.check.is_empty() && !(step.task.is_empty() && step.solution.is_empty() && step.score.is_none()) {
            ("the task has no check", "add a check block with what holds once it is done")
        } else if step.score.is_none() && !step.rules.is_empty() {
            ("these rules have no score", "add a score block with a formula")
        } else {
            return Ok(());
        };
        Err(SceneError::new(problem, remedy).on_line(self.step_line))
    }
}

/// Any other comment is passed over.
fn check_format(comment: &str) -> Result<(), SceneError> {
    match comment.trim().to_lowercase().strip_prefix("format").map(|number| number.trim_matches([' ', '=']).parse()) {
        Some(Ok(format)) if !(1..=FORMAT).contains(&format) => Err(SceneError::new(
            format!("this lesson has format {format}, and this program reads up to {FORMAT}"),
            "update Dripstone",
        )),
        _ => Ok(()),
    }
}
