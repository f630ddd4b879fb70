//! Autosave, so that little work is lost if the window is killed.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::Context;

use super::wake;
use crate::export::recording::EXTENSION;
use crate::input::write_atomically;
use crate::live::{Job, Session};
use crate::platform::{self, FileLock, Instant, discard};
use crate::view_state::ViewState;

/// The first change is saved at once. While the run plays or changes keep coming, saves are this far apart.
const INTERVAL: Duration = Duration::from_secs(15);

/// Changes are saved once the user has made none for this long. It is longer than the gaps within a slider's drag.
const IDLE: Duration = Duration::from_millis(700);

/// The maximum size of the states in an autosave, in bytes. The omitted states can be recomputed.
const MAX_STATE_BYTES: usize = 8 << 20;

/// Identifies the saved work. It changes whenever there is more to save.
#[derive(Clone, Copy, PartialEq)]
struct SavePoint {
    generation: usize,
    revision: usize,
    frames: usize,
}

/// Decides when unsaved work is saved.
struct Schedule {
    /// The time of the next regular save.
    regular: Instant,
    /// The time at which the user counts as idle, if there has been a change since the last save.
    idle: Option<Instant>,
    seen: Option<SavePoint>,
    was_in_front: bool,
}

impl Schedule {
    fn new(now: Instant) -> Self {
        Self { regular: now, idle: None, seen: None, was_in_front: true }
    }

    /// Takes note of the present work, and returns when it is to be saved.
    fn due(&mut self, now: Instant, present: SavePoint, is_playing: bool, is_in_front: bool) -> Instant {
        // The steps of a playing run are no activity of the user.
        let frames = if is_playing { 0 } else { present.frames };
        let activity = Some(SavePoint { frames, ..present });
        if std::mem::replace(&mut self.seen, activity) != activity {
            self.idle = Some(now + IDLE);
        }
        // A browser may freeze or discard a hidden page without warning.
        if std::mem::replace(&mut self.was_in_front, is_in_front) && !is_in_front {
            self.regular = now;
        }
        self.idle.map_or(self.regular, |idle| idle.min(self.regular))
    }

    fn note_save(&mut self, now: Instant) {
        (self.regular, self.idle) = (now + INTERVAL, None);
    }
}

pub struct Autosave {
    path: PathBuf,
    claim: Option<FileLock>,
    job: Option<Job<io::Result<()>>>,
    saved: Option<SavePoint>,
    schedule: Schedule,
    /// The file from which this run was recovered. It is deleted once this window has written its own autosave.
    pub inherited: Option<PathBuf>,
    has_reported_error: bool,
}

impl Autosave {
    pub fn new(folder: &Path) -> Self {
        let path = folder.join(platform::unique_name()).with_extension(EXTENSION);
        Self {
            path,
            claim: None,
            job: None,
            saved: None,
            schedule: Schedule::new(Instant::now()),
            inherited: None,
            has_reported_error: false,
        }
    }

    /// The latest autosave of a window that is no longer running.
    pub fn orphan(&self) -> Option<PathBuf> {
        let is_recording = |path: &PathBuf| path.extension().is_some_and(|extension| extension == EXTENSION);
        platform::unlocked_files(self.path.parent()?).into_iter().filter(is_recording).max()
    }

    /// Saves unsaved work when a save is due. `revision` counts the changes, and is `None` if all is saved. Only the
    /// first error is returned.
    pub fn update(
        &mut self,
        session: &Session,
        view_state: &ViewState,
        revision: Option<usize>,
        context: &Context,
    ) -> Result<(), String> {
        let Some(run) = session.run() else { return Ok(()) };
        let mut outcome = match self.job.as_ref().map(Job::outcome) {
            Some(None) => return Ok(()),
            Some(Some(outcome)) => outcome.map_err(io::Error::other).flatten(),
            None => Ok(()),
        };
        if self.job.take().is_some() && outcome.is_ok() {
            self.inherited.take().iter().for_each(|path| discard(path));
        }
        let frames = (0..run.history.branch_count()).map(|branch| run.history.frame_on(branch, usize::MAX).id).sum();
        let present = revision.map(|revision| SavePoint { generation: session.generation(), revision, frames });
        let is_settled = !session.is_starting() && session.pending().next().is_none();
        let (now, is_in_front) = (Instant::now(), context.input(|input| input.raw.focused));
        let due = present.map_or(now, |present| self.schedule.due(now, present, session.is_playing(), is_in_front));
        if present.is_none() {
            self.clear();
        } else if self.saved != present && due > now {
            context.request_repaint_after(due - now);
        } else if self.saved != present && is_settled {
            self.saved = present;
            self.schedule.note_save(now);
            outcome = outcome.and(self.claim());
            let (history, cursor, view) = (run.history.clone(), run.cursor, view_state.to_text());
            let (path, context) = (self.path.clone(), context.clone());
            let save = async move || {
                write_atomically(&path, &history.into_recording(cursor, MAX_STATE_BYTES, view).await.to_bytes()?)
            };
            self.job = Some(Job::spawn(save, move || wake(&context)));
        }
        if let Err(error) = outcome
            && !self.has_reported_error
        {
            self.has_reported_error = true;
            return Err(format!("{}: {error}. Save the recording yourself.", self.path.display()));
        }
        Ok(())
    }

    fn claim(&mut self) -> io::Result<()> {
        if self.claim.is_none() {
            self.claim = Some(FileLock::of(&self.path)?);
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.job.take().iter_mut().for_each(Job::end);
        if self.claim.take().is_some() {
            self.inherited.take().iter().chain([&self.path]).for_each(|path| discard(path));
        }
        (self.saved, self.schedule) = (None, Schedule::new(Instant::now()));
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        // Keep the file after a panic, so that the work can be recovered.
        if !std::thread::panicking() {
            self.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn work(revision: usize, frames: usize) -> SavePoint {
        SavePoint { generation: 1, revision, frames }
    }

    #[test]
    fn work_is_saved_when_the_user_rests_or_leaves_and_otherwise_at_intervals() {
        let start = Instant::now();
        let at = |seconds: f64| start + Duration::from_secs_f64(seconds);
        let mut schedule = Schedule::new(start);
        assert_eq!(schedule.due(start, work(1, 10), true, true), start);
        schedule.note_save(start);
        assert_eq!(schedule.due(at(1.0), work(1, 20), true, true), start + INTERVAL, "steps alone");
        assert_eq!(schedule.due(at(2.0), work(2, 30), true, true), at(2.0) + IDLE, "a stroke");
        assert_eq!(schedule.due(at(2.5), work(2, 40), true, true), at(2.0) + IDLE, "steps after it");
        assert_eq!(schedule.due(at(14.9), work(9, 50), true, true), start + INTERVAL, "a long drag");
        schedule.note_save(at(15.0));
        assert_eq!(schedule.due(at(16.0), work(9, 60), false, true), at(16.0) + IDLE, "a pause");
        assert_eq!(schedule.due(at(16.5), work(10, 61), true, false), at(16.5), "a hidden page");
        schedule.note_save(at(16.5));
        assert_eq!(schedule.due(at(17.0), work(10, 70), true, false), at(16.5) + INTERVAL, "steps while hidden");
    }
}
