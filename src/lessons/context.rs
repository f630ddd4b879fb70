//! What the parsers of a lesson's parts share.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Illustration;
use crate::input::SceneError;
use crate::scene::Scene;

/// A part of a lesson that was read from another file.
#[derive(Debug, PartialEq)]
pub enum Attachment {
    /// A picture, with the Markdown that names it.
    Picture(String, Arc<Illustration>),
    /// The scene of the instruction on this line.
    SceneFile(usize, Arc<Scene>),
    /// A scene with a picture, in the block from the first to the second of these fences.
    SceneBlock(RangeInclusive<usize>, Arc<Scene>),
    /// The picture that the `draw` instruction on this line names.
    DrawnFile(usize),
}

#[derive(Default)]
pub struct Context<'a> {
    /// The folder of the lesson file. A lesson from a link has none, and must not name any file.
    pub folder: Option<&'a Path>,
    /// The scene that was opened last.
    pub scene: Option<Arc<Scene>>,
    /// Whether the lesson declares format 3 or later.
    pub is_strict: bool,
    pub faults: Vec<SceneError>,
    pub attachments: Vec<Attachment>,
}

impl Context<'_> {
    /// Reports a fault that formats 1 and 2 did not check for. A lesson of these formats still opens.
    pub fn fault(&mut self, error: SceneError) -> Result<(), SceneError> {
        if self.is_strict {
            return Err(error);
        }
        self.faults.push(error);
        Ok(())
    }

    /// The path of a file beside the lesson. A lesson that was written on Windows may have backslashes in it.
    pub fn locate(&self, name: &str) -> Result<PathBuf, SceneError> {
        let refusal =
            || SceneError::new("a link may not name a file", "ask for a link made with Copy link").about(name);
        let folder = self.folder.ok_or_else(refusal)?;
        let spellings = [name.into(), name.replace('\\', "/"), name.replace("%20", " ")];
        let found = spellings.iter().map(|name| folder.join(name)).find(|path| crate::platform::is_file(path));
        Ok(found.unwrap_or_else(|| folder.join(name)))
    }
}
