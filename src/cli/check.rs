//! `dripstone check`: a scene with every default filled in, the contents of a recording, or a test of a lesson.

use std::path::Path;

use super::progress::step_and_time;
use super::scene_args::{SceneArgs, remarks};
use super::{Failure, check_lesson, console};
use crate::export::recording::{Recording, RecordingError, is_recording};
use crate::live::History;
use crate::scene::Scene;

#[derive(Debug, clap::Args)]
pub(super) struct Options {
    #[command(flatten)]
    scene_args: SceneArgs,
    /// For a lesson: give up on a solution after this many time steps
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    steps: usize,
}

pub(super) fn check(Options { scene_args, steps }: &Options) -> Result<(), Failure> {
    if let Some(source) = scene_args.unmodified()
        && let Some(lesson) = check_lesson::open(source)
    {
        return check_lesson::check(&lesson.map_err(Failure::bad_input)?, source, *steps);
    }
    let scene = match scene_args.unmodified().filter(|path| is_recording(path)) {
        Some(path) => {
            current_branch(path).map_err(|error| Failure::bad_input(format!("{}: {error}", path.display())))?
        }
        None => scene_args.open()?,
    };
    console::print(&scene.to_toml())
}

/// Checks every state of a recording, lists its branches, and returns the scene of the current branch.
fn current_branch(path: &Path) -> Result<Scene, RecordingError> {
    let history = History::from_recording(&Recording::load(path)?, usize::MAX)?;
    let mut lines = Vec::new();
    for branch in 0..history.branch_count() {
        let (mut states, mut last) = (0, None);
        for kept in history.frames(branch).filter_map(|frame| history.stored(frame)) {
            last = Some(kept.open(last.as_deref()).ok_or(RecordingError::Damaged)?);
            states += 1;
        }
        let end = step_and_time(&history.frame_on(branch, usize::MAX).measurements);
        let edits = history.frames(branch).filter(|frame| frame.edit.is_some()).count();
        let mark = if branch == history.branch() { " (printed)" } else { "" };
        lines.push(format!("branch {}{mark}: up to {end}; edits: {edits}; stored states: {states}", branch + 1));
    }
    lines.into_iter().chain(remarks(history.scene())).for_each(console::eprint_line);
    Ok(history.scene().clone())
}
