//! `dripstone check` for a lesson: it runs every step with its solution.

use std::path::Path;
use std::sync::Arc;

use super::{Failure, console};
use crate::input::SceneError;
use crate::lessons::{Lesson, Rehearsal};
use crate::scene::{Address, is_lesson};

/// The lesson in a file or a link; `None` if the source is something else.
pub(super) fn open(source: &Path) -> Option<Result<Arc<Lesson>, SceneError>> {
    match Address::of(source) {
        Some(address) => Lesson::of_link(&address.ok()?),
        None => is_lesson(source).then(|| Lesson::load(source).map(Arc::new)),
    }
}

pub(super) fn check(lesson: &Arc<Lesson>, source: &Path, max_steps: usize) -> Result<(), Failure> {
    let name = if Address::of(source).is_some() { Address::SOURCE.into() } else { source.display().to_string() };
    lesson.faults.iter().for_each(|fault| console::eprint_line(format_args!("error: {fault}")));
    console::print(&format!("{}\n", printable(&lesson.title)))?;
    let mut rehearsal = Rehearsal::new(Arc::clone(lesson), max_steps).map_err(Failure::failed)?;
    let (mut faults, mut is_on_track) = (lesson.faults.len(), true);
    for (index, step) in lesson.steps.iter().enumerate() {
        let heading = format!("{}. {}", index + 1, printable(&step.title));
        if !is_on_track && !step.opens_scene() {
            console::print(&format!("{heading}: not tried, because it builds on the step before\n"))?;
            continue;
        }
        let outcome = rehearsal.play(index);
        let verdict = if outcome.faults.is_empty() { "ok" } else { "faulty" };
        let findings: String = outcome.findings.iter().map(|finding| format!("; {}", printable(finding))).collect();
        console::print(&format!("{heading}: {verdict}{findings}\n"))?;
        for (kind, remarks) in [("warning", &outcome.warnings), ("error", &outcome.faults)] {
            let print =
                |remark: &String| console::eprint_line(format_args!("{kind}: {name}, line {}: {remark}", step.line));
            remarks.iter().for_each(print);
        }
        (faults, is_on_track) = (faults + outcome.faults.len(), outcome.has_reached_end);
    }
    match faults {
        0 => Ok(()),
        1 => Err(Failure::bad_input("the lesson has 1 fault")),
        _ => Err(Failure::bad_input(format!("the lesson has {faults} faults"))),
    }
}

/// A lesson may come from anyone, so its text must not control the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
