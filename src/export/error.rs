//! Why results cannot be written, or taken up again.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::platform::Draft;

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("{}: cannot be written: {cause}; choose a folder that has room and that you may write to", path.display())]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("{}: another run is writing to this folder; wait for it, or choose another --out", .0.display())]
    Busy(PathBuf),
    #[error("{}: the run cannot be resumed: {reason}; choose another --out, or give --force to start again", path.display())]
    Unresumable { path: PathBuf, reason: String },
}

/// Does some writing, and names the path if it fails.
pub fn attempt<T>(path: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> Result<T, ExportError> {
    work(path).map_err(|cause| ExportError::Unwritable { path: path.into(), cause })
}

/// Makes the folder of a file and tries it, so that a path that cannot be written does not cost a whole run.
pub fn check_writable(path: &Path) -> Result<(), ExportError> {
    attempt(path, |path| path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| Draft::of(path)).map(drop))
}

pub(super) fn unresumable(path: &Path, reason: impl ToString) -> ExportError {
    ExportError::Unresumable { path: path.into(), reason: reason.to_string() }
}
