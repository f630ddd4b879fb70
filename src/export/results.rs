//! The folder of a run: its scene, its series and its fields.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::growing::GrowingFile;
use super::{series, vtu};
use crate::scene::{Draft, Scene, write_atomically};
use crate::simulation::{Measurements, State};

const SCENE: &str = "scene.toml";
const SERIES: &str = "series.csv";
const COLLECTION: &str = "fields.pvd";
const FIELDS: &str = "fields";

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("{}: cannot be written: {cause}; choose a folder that has room and that you may write to", path.display())]
pub struct ExportError {
    path: PathBuf,
    cause: io::Error,
}

/// Every file in the folder is valid whenever the run stops.
pub struct Results {
    folder: PathBuf,
    series: GrowingFile,
    collection: GrowingFile,
    has_ions: bool,
    last_fields: Option<usize>,
}

impl Results {
    /// The files in a folder that a run would replace. Those that list others come first.
    pub fn found_in(folder: &Path) -> Vec<PathBuf> {
        let is_step = |name: &str| {
            let number: Option<&str> = name.strip_prefix("step_").and_then(|rest| rest.strip_suffix(".vtu"));
            number.is_some_and(|number| number.parse::<u64>().is_ok())
        };
        let fields = fs::read_dir(folder.join(FIELDS)).into_iter().flatten().flatten();
        let steps = fields
            .filter(|entry| is_step(&entry.file_name().to_string_lossy()) || Draft::is_one(&entry.path()))
            .map(|entry| entry.path());
        [SERIES, COLLECTION, SCENE]
            .iter()
            .map(|name| folder.join(name))
            .filter(|path| path.exists())
            .chain(steps)
            .collect()
    }

    /// Starts afresh: earlier results in the folder go, and all else in it stays.
    pub fn create(folder: &Path, scene: &Scene) -> Result<Self, ExportError> {
        attempt(&folder.join(FIELDS), |path| fs::create_dir_all(path))?;
        // The scene may be the very file that is being run, so it is replaced and never absent.
        for old in Self::found_in(folder).iter().filter(|path| !path.ends_with(SCENE)) {
            attempt(old, |path| fs::remove_file(path))?;
        }
        attempt(&folder.join(SCENE), |path| write_atomically(path, scene.to_toml().as_bytes()))?;
        Ok(Self {
            folder: folder.into(),
            series: attempt(&folder.join(SERIES), |path| GrowingFile::create(path, &series::header()?, ""))?,
            collection: attempt(&folder.join(COLLECTION), |path| {
                GrowingFile::create(path, vtu::COLLECTION_HEADER.as_bytes(), vtu::COLLECTION_FOOTER)
            })?,
            has_ions: scene.reaction.is_some(),
            last_fields: None,
        })
    }

    pub fn add_row(&mut self, measurements: &Measurements, wall_seconds: f64) -> Result<(), ExportError> {
        attempt(&self.folder.join(SERIES), |_| self.series.append(&series::row(measurements, wall_seconds)?))
    }

    /// Writes the fields of a state, unless those of its step are there.
    pub fn add_fields(&mut self, state: &State) -> Result<(), ExportError> {
        let Measurements { step, time, .. } = state.measurements;
        if self.last_fields == Some(step) {
            return Ok(());
        }
        let name: String = format!("{FIELDS}/step_{step:06}.vtu");
        let text: String = vtu::vtu_text(state, self.has_ions);
        // Renaming hides a half-written file; waiting for the disk as well would cost more than the step.
        attempt(&self.folder.join(&name), |path| {
            let mut draft: Draft = Draft::of(path)?;
            io::Write::write_all(&mut draft, text.as_bytes())?;
            draft.commit_unsynced()
        })?;
        attempt(&self.folder.join(COLLECTION), |_| {
            self.collection.append(vtu::collection_entry(time, &name).as_bytes())
        })?;
        self.last_fields = Some(step);
        Ok(())
    }
}

fn attempt<T>(path: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> Result<T, ExportError> {
    work(path).map_err(|cause| ExportError { path: path.into(), cause })
}
