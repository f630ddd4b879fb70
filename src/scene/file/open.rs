//! Opening and saving scenes.

use std::path::Path;
use std::sync::Arc;

use super::{Address, read};
use crate::input::{SceneError, limits, read_text, write_atomically};
use crate::picture::{ImportOptions, Scan, is_picture};
use crate::platform;
use crate::scene::{BuiltIn, Scene};

impl Scene {
    /// Reads and validates a scene file in UTF-8, UTF-16 or Windows-1252.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, SceneError> {
        load_with(path.as_ref(), &[]).map(|(scene, _)| scene)
    }

    /// Opens the scene that a command line names, and applies the keys and values of `--set`. The argument may be a
    /// built-in scene, a scene file, a picture or a link.
    pub(crate) fn open(argument: impl AsRef<Path>, overrides: &[(String, String)]) -> Result<Self, SceneError> {
        Self::open_with_note(argument.as_ref(), overrides).map(|(scene, _)| scene)
    }

    /// Like [`open`](Self::open), and also returns the note about a side effect of the overrides.
    pub(crate) fn open_with_note(
        path: &Path,
        overrides: &[(String, String)],
    ) -> Result<(Self, Option<String>), SceneError> {
        let name = path.to_string_lossy().into_owned();
        if let Some(built_in) = BuiltIn::find(&name) {
            return Self::parse_with_note(built_in.text, None, overrides).map_err(|error| error.within(name));
        }
        if let Some(address) = Address::of(path) {
            return address?.scene_with_note(overrides);
        }
        let is_bare_name = path.extension().is_none() && path.components().count() == 1;
        if is_bare_name && !path.exists() && !platform::is_file(path) {
            let remedy = format!("{} `dripstone scenes` lists them all", BuiltIn::suggest(&name));
            return Err(SceneError::new("there is no such file or built-in scene", remedy).within(name));
        }
        if is_picture(path) {
            let picture = Scan::load(path, 0, None)?.picture(&ImportOptions::default())?;
            return Self::from_picture(Arc::new(picture), false).overridden(overrides);
        }
        load_with(path, overrides)
    }

    /// Writes the scene so that it reads back equal. If writing fails, an existing file is unchanged.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SceneError> {
        let text = self.to_text();
        read::check_length(&text).map_err(|error| error.within(path.as_ref().display()))?;
        write_atomically(path.as_ref(), text.as_bytes()).map_err(|error| {
            SceneError::new(
                format!("cannot be written: {error}"),
                "choose a folder that exists, has free space and is writable",
            )
            .within(path.as_ref().display())
        })
    }
}

fn load_with(path: &Path, overrides: &[(String, String)]) -> Result<(Scene, Option<String>), SceneError> {
    let load = || {
        Scene::parse_with_note(&read_text(path, limits::FILE_BYTES)?, Some(path.parent().unwrap_or(path)), overrides)
    };
    load().map_err(|error| error.within(path.display()))
}

/// Whether a file has the extension of a lesson, which only the window reads.
pub fn is_lesson(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["md", "markdown"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}
