//! A browser has no paths. Users' files come by name and go as downloads; the window's own are in its storage.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use wasm_bindgen::prelude::wasm_bindgen;

/// The folder that stands for the browser's storage. No file that a user gives has a folder.
const STORAGE: &str = "browser storage";

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    #[wasm_bindgen(js_namespace = files)]
    fn given(name: &str) -> Option<js_sys::Uint8Array>;
    #[wasm_bindgen(js_namespace = files)]
    fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_namespace = storage)]
    fn read(path: &str) -> Option<js_sys::Uint8Array>;
    #[wasm_bindgen(js_namespace = storage)]
    fn write(path: &str, bytes: &[u8]);
    #[wasm_bindgen(js_namespace = storage)]
    fn remove(path: &str);
    #[wasm_bindgen(js_namespace = storage)]
    fn claim(path: &str);
    #[wasm_bindgen(js_namespace = storage)]
    fn paths() -> Vec<String>;
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn find(path: &Path) -> Option<js_sys::Uint8Array> {
    if path.starts_with(STORAGE) { read(&path.to_string_lossy()) } else { given(&name_of(path)) }
}

/// Its bytes stay with the page, so that a look at the start of a large file costs none of the program's memory.
pub struct File {
    bytes: js_sys::Uint8Array,
    place: u64,
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length: u64 = length(self)?;
        let [from, to] = [self.place, self.place.saturating_add(buffer.len() as u64)].map(|end| end.min(length) as u32);
        let count = (to - from) as usize;
        self.bytes.subarray(from, to).copy_to(&mut buffer[..count]);
        self.place += count as u64;
        Ok(count)
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let place: Option<u64> = match to {
            SeekFrom::Start(place) => Some(place),
            SeekFrom::End(offset) => length(self)?.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.place.checked_add_signed(offset),
        };
        self.place = place.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.place)
    }
}

pub fn open(path: &Path) -> io::Result<File> {
    Ok(File { bytes: find(path).ok_or(ErrorKind::NotFound)?, place: 0 })
}

pub fn length(file: &File) -> io::Result<u64> {
    Ok(file.bytes.length().into())
}

pub fn is_file(path: &Path) -> bool {
    find(path).is_some()
}

pub fn make_folder(_path: &Path) -> io::Result<()> {
    Ok(())
}

pub fn own_folders() -> Option<[PathBuf; 2]> {
    Some([STORAGE.into(), STORAGE.into()])
}

pub fn fresh_name() -> String {
    format!("{}-{}", js_sys::Date::now(), (1e9 * js_sys::Math::random()) as u32)
}

/// It holds until the page closes.
pub struct Claim;

impl Claim {
    pub fn of(path: &Path) -> io::Result<Self> {
        claim(&path.to_string_lossy());
        Ok(Self)
    }
}

pub fn unclaimed(folder: &Path) -> Vec<PathBuf> {
    paths().into_iter().map(PathBuf::from).filter(|path| path.parent() == Some(folder)).collect()
}

pub fn discard(path: &Path) {
    remove(&path.to_string_lossy());
}

/// A file being written. Dropped without a commit, it leaves no trace.
pub struct Draft {
    path: PathBuf,
    bytes: Vec<u8>,
}

impl Draft {
    pub fn of(path: &Path) -> io::Result<Self> {
        Ok(Self { path: path.into(), bytes: Vec::new() })
    }

    pub fn place(&self) -> Option<&Path> {
        None
    }

    pub fn is_one(_path: &Path) -> bool {
        false
    }

    /// If the storage refuses it later, that is an arrival.
    pub fn commit(self) -> io::Result<()> {
        if self.path.starts_with(STORAGE) {
            write(&self.path.to_string_lossy(), &self.bytes);
        } else {
            download(&name_of(&self.path), &self.bytes);
        }
        Ok(())
    }

    pub fn commit_unsynced(self) -> io::Result<()> {
        self.commit()
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.try_reserve(bytes.len())?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
