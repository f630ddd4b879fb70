//! Replacing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

/// A file being written beside the one that it will replace. Dropped without a commit, it leaves no trace.
pub struct Draft {
    file: File,
    /// Where the draft is, and where it goes; `None` for a device or pipe, which is written directly.
    paths: Option<(PathBuf, PathBuf)>,
}

impl Draft {
    pub fn of(path: &Path) -> io::Result<Self> {
        static DRAFTS: AtomicU32 = AtomicU32::new(0);
        let old = fs::metadata(path).ok();
        match &old {
            Some(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Some(old) if !old.is_file() => return Ok(Self { file: File::create(path)?, paths: None }),
            // A rename would get round the protection.
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            _ => {}
        }
        // Saving through a link must change its target, not replace the link.
        let target: PathBuf = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let (process, number): (u32, u32) = (std::process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed));
        let own = target.with_file_name(format!(".dripstone-{process}-{number}.part"));
        let draft = Self { file: File::create(&own)?, paths: Some((own, target)) };
        if let Some(old) = old {
            // Some file systems have no permissions to keep.
            let _ = draft.file.set_permissions(old.permissions());
        }
        Ok(draft)
    }

    /// Where another program may write it; `None` for a device or pipe.
    pub fn place(&self) -> Option<&Path> {
        self.paths.as_ref().map(|(own, _)| own.as_path())
    }

    /// Whether a file is a draft, as a killed process may leave one.
    pub fn is_one(path: &Path) -> bool {
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        name.starts_with(".dripstone-") && name.ends_with(".part")
    }

    /// Puts the file in place once it is on the disk.
    pub fn commit(self) -> io::Result<()> {
        let Some((_, target)) = &self.paths else { return Ok(()) };
        let folder: PathBuf = target.with_file_name(".");
        self.file.sync_all()?;
        self.commit_unsynced()?;
        // The new name is in the folder. Windows cannot open one, and some file systems cannot sync one.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Puts the file in place without waiting for the disk: safe from a kill, though not from a power cut.
    pub fn commit_unsynced(mut self) -> io::Result<()> {
        if let Some((own, target)) = &self.paths {
            fs::rename(own, target)?;
        }
        self.paths = None;
        Ok(())
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some((own, _)) = &self.paths {
            let _ = fs::remove_file(own);
        }
    }
}
