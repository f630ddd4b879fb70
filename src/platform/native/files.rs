//! Users' files, and the window's own.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn length(file: &File) -> io::Result<u64> {
    Ok(file.metadata()?.len())
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

pub fn make_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

/// Where the window keeps its settings, and its other files.
#[cfg(feature = "gui")]
pub fn own_folders() -> Option<[PathBuf; 2]> {
    let folders = directories::ProjectDirs::from("", "", "dripstone")?;
    Some([folders.config_dir().into(), folders.data_local_dir().into()])
}

/// A name that no other window has, and that sorts after those of earlier ones.
pub fn fresh_name() -> String {
    format!("{}-{}", SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos(), std::process::id())
}

/// Marks a file as that of a window which still runs, by a lock on another beside it.
pub struct Claim {
    _lock: File,
}

impl Claim {
    pub fn of(path: &Path) -> io::Result<Self> {
        path.parent().map_or(Ok(()), make_folder)?;
        let lock = File::create(path.with_extension("lock"))?;
        // Where files cannot be locked, the worst is an offer to recover from a window that still runs.
        _ = lock.try_lock();
        Ok(Self { _lock: lock })
    }
}

/// The files of a folder on which no window has a claim.
pub fn unclaimed(folder: &Path) -> Vec<PathBuf> {
    let is_free = |path: &PathBuf| File::open(path.with_extension("lock")).map_or(true, |lock| lock.try_lock().is_ok());
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).filter(is_free).collect()
}

/// Removes a file that was claimed.
pub fn discard(path: &Path) {
    _ = (fs::remove_file(path), fs::remove_file(path.with_extension("lock")));
}
