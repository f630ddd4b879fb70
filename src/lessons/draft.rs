//! A step whose lines have been collected, and the checks that need the whole step.

use super::context::Context;
use super::prose_parser::{phrase, prose};
use super::{Choice, Instruction, Question, Step, sliders};
use crate::input::{SceneError, did_you_mean};
use crate::live::texts_to_set;
use crate::scene::{Action, Scene};

/// Lines of the lesson, each with its number.
pub type Lines<'a> = Vec<(usize, &'a str)>;

#[derive(Default)]
pub struct Draft<'a> {
    /// The step with its blocks, but without its texts.
    pub step: Step,
    /// Every line of the step, from its heading on.
    pub lines: Lines<'a>,
    pub text: Lines<'a>,
    pub prediction: Lines<'a>,
    /// Each answer to choose from with the number of its line, and whether it is right.
    pub choices: Vec<(usize, &'a str, bool)>,
    pub task: Lines<'a>,
    pub hint: Lines<'a>,
    pub questions: Vec<QuestionDraft<'a>>,
    pub result: Lines<'a>,
    /// The number of each `slider` line, with its instruction.
    pub sliders: Vec<(usize, Instruction)>,
}

pub struct QuestionDraft<'a> {
    /// The line of the heading.
    pub line: usize,
    pub text: Lines<'a>,
    pub answer: Option<Question>,
}

impl Draft<'_> {
    /// Completes the step. `scene` has the keys as the earlier steps have left them, and is updated.
    pub fn finish(mut self, context: &mut Context, scene: &mut Option<Scene>) -> Result<Step, SceneError> {
        let step = &mut self.step;
        step.text = prose(&self.text, context)?;
        step.prediction = prose(&self.prediction, context)?;
        for &(line, text, is_right) in &self.choices {
            step.choices.push(Choice { text: phrase(line, text, context)?, is_right });
        }
        step.task = prose(&self.task, context)?;
        step.hint = prose(&self.hint, context)?;
        for QuestionDraft { line, text, answer } in std::mem::take(&mut self.questions) {
            let missing =
                || SceneError::new("the question has no answer", "add an answer block under it").on_line(line);
            step.questions.push(Question { text: prose(&text, context)?, ..answer.ok_or_else(missing)? });
        }
        step.result = prose(&self.result, context)?;
        check_parts(step).map_err(|error| error.on_line(step.line))?;

        apply(&self.step.setup, scene);
        let set_up = scene.clone();
        apply(&self.step.solution, scene);
        let Some((set_up, solved)) = set_up.as_ref().zip(scene.as_ref()) else {
            let (problem, remedy) =
                ("the step has a question, but no scene", "begin with a scene block, or the line scene NAME");
            let error = SceneError::new(problem, remedy).on_line(self.step.line);
            return if self.step.questions.is_empty() { Ok(self.step) } else { Err(error) };
        };
        self.check_sliders([set_up, solved], context)?;
        self.check_named_parameters(solved)?;
        Ok(self.step)
    }

    /// A slider must work after the setup or after the solution, because it may depend on another control of the step.
    fn check_sliders(&self, [set_up, solved]: [&Scene; 2], context: &mut Context) -> Result<(), SceneError> {
        let mut keys: Vec<&str> = Vec::new();
        for (line, instruction) in &self.sliders {
            let &Instruction::Slider(key, range) = instruction else { continue };
            let repeated = || SceneError::new("the step has this slider already", "keep one of the two").about(key);
            let outcome = match sliders::check(key, range, set_up) {
                _ if keys.contains(&key) => Err(repeated()),
                Err(_) if sliders::check(key, range, solved).is_ok() && self.sliders.len() > 1 => Ok(()),
                outcome => outcome,
            };
            outcome.or_else(|error| context.fault(error.on_line(*line)))?;
            keys.push(key);
        }
        Ok(())
    }

    fn check_named_parameters(&self, scene: &Scene) -> Result<(), SceneError> {
        let mut used = self.step.formulas().flat_map(|formula| formula.named_parameters());
        let Some(key) = used.find(|key| scene.get(key).is_none()) else { return Ok(()) };
        let known: Vec<&str> = scene.named_parameters().map(|parameter| parameter.key).collect();
        let remedy = if known.is_empty() { "define it under [parameters]".into() } else { did_you_mean(&key, known) };
        let name = key.rsplit('.').next().unwrap_or_default();
        let line = self.lines.iter().find(|(_, line)| line.contains(&format!("eters.{name}")));
        let error = SceneError::new("the step's scene has no such parameter", remedy).about(&key);
        Err(error.on_line(line.map_or(self.step.line, |(number, _)| *number)))
    }
}

/// Follows the keys through a script. A value that the scene refuses is left to the run, which reports it.
fn apply(script: &[Instruction], scene: &mut Option<Scene>) {
    for instruction in script {
        match (instruction, &mut *scene) {
            (Instruction::Open(opened), _) => *scene = Some(Scene::clone(opened)),
            (Instruction::Act(Action::Set(values)), Some(scene)) => _ = scene.set_all(&texts_to_set(scene, values)),
            _ => {}
        }
    }
}

fn check_parts(step: &Step) -> Result<(), SceneError> {
    let has_prediction = !step.prediction.is_empty() || !step.choices.is_empty();
    let has_task = !(step.task.is_empty() && step.solution.is_empty() && step.score.is_none() && step.fail.is_empty());
    let (problem, remedy) = if has_prediction && !step.choices.iter().any(|choice| choice.is_right) {
        ("the prediction has no right answer", "list the answers as - [ ] and mark the right one as - [x]")
    } else if step.check.is_empty() && has_task {
        ("the task has no check", "add a check block with what holds once it is done")
    } else if step.score.is_none() && !step.rules.is_empty() {
        ("these rules have no score", "add a score block with a formula")
    } else if step.score.is_some() && !step.questions.is_empty() {
        ("a challenge cannot have a question", "ask it in the next step")
    } else if step.check.is_empty() && !step.hint.is_empty() {
        ("this hint has no task", "add a task with a check block, or move the hint into the text")
    } else {
        return Ok(());
    };
    Err(SceneError::new(problem, remedy))
}
