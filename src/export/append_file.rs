//! A file to which entries are appended, and which is valid after each one.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use crate::input::write_atomically;
use crate::platform::unless_unsupported;

/// Nothing is buffered, so a run that is killed keeps every entry.
pub(super) struct AppendFile {
    file: File,
    /// Where the entries end and the footer begins.
    end: u64,
    footer: &'static str,
}

impl AppendFile {
    /// Atomically replaces the file with `start`, which holds the header and any initial entries, followed by the
    /// footer.
    pub fn create(path: &Path, start: &[u8], footer: &'static str) -> io::Result<Self> {
        write_atomically(path, &[start, footer.as_bytes()].concat())?;
        Ok(Self { file: File::options().write(true).open(path)?, end: start.len() as u64, footer })
    }

    /// Waits until the entries are on the disk.
    pub fn sync(&self) -> io::Result<()> {
        unless_unsupported(self.file.sync_data())
    }

    pub fn append(&mut self, entry: &[u8]) -> io::Result<()> {
        if let Err(error) = self.write_at_end(entry) {
            // On a full disk, part of the entry may have been written. Restore the previous content, which still fits.
            let _ = self.file.set_len(self.end + self.footer.len() as u64).and_then(|()| self.write_at_end(&[]));
            return Err(error);
        }
        self.end += entry.len() as u64;
        Ok(())
    }

    fn write_at_end(&mut self, entry: &[u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.end))?;
        self.file.write_all(&[entry, self.footer.as_bytes()].concat())
    }
}
