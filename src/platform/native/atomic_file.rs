//! Atomic file replacement: write a temporary file, and then rename it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::platform::sync::unless_unsupported;

/// A temporary file beside the file that it will replace. It is deleted if it is dropped without a commit.
pub struct AtomicFile {
    file: File,
    /// The temporary path and the target path; `None` for a device or pipe, which is written directly.
    paths: Option<(PathBuf, PathBuf)>,
}

impl AtomicFile {
    pub fn of(path: &Path) -> io::Result<Self> {
        static COUNTER: AtomicU32 = AtomicU32::new(0);
        let old = fs::metadata(path).ok();
        match &old {
            Some(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Some(old) if !old.is_file() => return Ok(Self { file: File::create(path)?, paths: None }),
            // A rename would bypass the write protection.
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            _ => {}
        }
        // Saving through a symbolic link must change the link's target, and not replace the link.
        let target: PathBuf = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let (process, number): (u32, u32) = (std::process::id(), COUNTER.fetch_add(1, Ordering::Relaxed));
        let temporary = target.with_file_name(format!(".dripstone-{process}-{number}.part"));
        let atomic_file = Self { file: File::create(&temporary)?, paths: Some((temporary, target)) };
        if let Some(old) = old {
            // Ignore an error: some file systems do not support permissions.
            let _ = atomic_file.file.set_permissions(old.permissions());
        }
        Ok(atomic_file)
    }

    /// The temporary path, to which another program may write; `None` for a device or pipe.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.paths.as_ref().map(|(temporary, _)| temporary.as_path())
    }

    /// Whether `path` is such a temporary file. A killed process may leave one behind.
    pub fn is_temporary(path: &Path) -> bool {
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        name.starts_with(".dripstone-") && name.ends_with(".part")
    }

    /// Syncs the file to disk, and then renames it to the target.
    pub fn commit(self) -> io::Result<()> {
        let Some((_, target)) = &self.paths else { return Ok(()) };
        let folder: PathBuf = target.with_file_name(".");
        unless_unsupported(self.file.sync_all())?;
        self.commit_unsynced()?;
        // Sync the folder too, because it stores the new name. Ignore an error: Windows cannot open a folder, and
        // some file systems cannot sync one.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Renames the file to the target without syncing it. This is safe if the process is killed, but not if the power
    /// fails.
    pub fn commit_unsynced(mut self) -> io::Result<()> {
        if let Some((temporary, target)) = &self.paths {
            fs::rename(temporary, target)?;
        }
        self.paths = None;
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some((temporary, _)) = &self.paths {
            let _ = fs::remove_file(temporary);
        }
    }
}
