//! Saving unsaved work unasked, so that a window that is killed loses little.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use egui::Context;

use crate::app::panels::Message;
use crate::app::{App, stage};
use crate::export::recording::EXTENSION;
use crate::live::Job;
use crate::scene::write_atomically;

/// The first change is saved at once, and later ones at most this often.
const INTERVAL: Duration = Duration::from_secs(15);

/// The bytes of states in an autosave. The others can be computed again.
const ROOM: usize = 8 << 20;

pub struct Autosave {
    path: PathBuf,
    /// A file beside it is locked for as long as this window lives.
    lock: Option<File>,
    job: Option<Job<io::Result<()>>>,
    /// The run, the journal's revision and the number of frames that were last saved.
    saved: Option<[usize; 3]>,
    due: Instant,
    /// The file that this run was recovered from. It goes once this window has its own.
    pub inherited: Option<PathBuf>,
    has_complained: bool,
}

impl Autosave {
    pub fn new(folder: &Path) -> Self {
        let stamp: u128 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let path: PathBuf = folder.join(format!("{stamp}-{}.{EXTENSION}", std::process::id()));
        Self { path, lock: None, job: None, saved: None, due: Instant::now(), inherited: None, has_complained: false }
    }

    /// The latest autosave whose window is gone.
    pub fn orphan(&self) -> Option<PathBuf> {
        let is_orphan = |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension == EXTENSION)
                && File::open(path.with_extension("lock")).map_or(true, |lock| lock.try_lock().is_ok())
        };
        fs::read_dir(self.path.parent()?).ok()?.flatten().map(|entry| entry.path()).filter(is_orphan).max()
    }

    fn lock(&mut self) -> io::Result<()> {
        if self.lock.is_none() {
            self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
            // Where files cannot be locked, the worst is an offer to recover from a window that still runs.
            _ = self.lock.insert(File::create(self.path.with_extension("lock"))?).try_lock();
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.job.take().iter_mut().for_each(Job::finish);
        if self.lock.take().is_some() {
            self.inherited.take().iter().chain([&self.path]).for_each(|path| discard(path));
        }
        (self.saved, self.due) = (None, Instant::now());
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        // After a panic of the window the file is just what is needed.
        if !std::thread::panicking() {
            self.clear();
        }
    }
}

fn discard(path: &Path) {
    _ = (fs::remove_file(path), fs::remove_file(path.with_extension("lock")));
}

impl App {
    pub fn discard_autosave(&self, path: &Path) {
        discard(path);
    }

    pub(super) fn autosave(&mut self, context: &Context) {
        let has_work: bool = self.has_unsaved_work();
        let (Some(autosave), Some(run)) = (&mut self.files.autosave, self.session.run()) else { return };
        let mut outcome: io::Result<()> = match autosave.job.as_ref().map(Job::outcome) {
            Some(None) => return,
            Some(Some(outcome)) => outcome.map_err(io::Error::other).flatten(),
            None => Ok(()),
        };
        if autosave.job.take().is_some() && outcome.is_ok() {
            autosave.inherited.take().iter().for_each(|path| discard(path));
        }
        let frames: usize =
            (0..run.history.branch_count()).map(|branch| run.history.frame_on(branch, usize::MAX).id).sum();
        let present: Option<[usize; 3]> = Some([self.session.generation(), self.journal.revision, frames]);
        let is_settled: bool = !self.session.is_starting() && self.session.pending().next().is_none();
        if !has_work {
            autosave.clear();
        } else if autosave.saved != present && autosave.due > Instant::now() {
            context.request_repaint_after(autosave.due - Instant::now());
        } else if autosave.saved != present && is_settled {
            (autosave.saved, autosave.due) = (present, Instant::now() + INTERVAL);
            outcome = outcome.and(autosave.lock());
            let (history, cursor, view) = (run.history.clone(), run.cursor, self.outlook.to_text());
            let (path, context): (PathBuf, Context) = (autosave.path.clone(), context.clone());
            let save = move || write_atomically(&path, &history.into_recording(cursor, ROOM, view).to_bytes()?);
            autosave.job = Some(Job::spawn(save, move || stage::wake(&context)));
        }
        if let Some(error) = outcome.err().filter(|_| !std::mem::replace(&mut autosave.has_complained, true)) {
            let text: String = format!("{}: {error}. Save the recording yourself.", autosave.path.display());
            self.message = Some(Message::error("Autosave does not work", &text));
        }
    }
}
