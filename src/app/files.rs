//! Opening and saving scenes.

use std::path::{Path, PathBuf};

use super::App;
use super::panels::Message;
use super::panels::file_dialog::Dialog;
use crate::scene::{Scene, SceneError};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    Save,
}

#[derive(Default)]
pub struct Files {
    pub dialog: Option<Dialog>,
    /// The name or path of the running scene.
    source: PathBuf,
    /// That of a scene whose start is being built.
    starting: PathBuf,
}

impl Files {
    pub fn ask(&mut self, purpose: Purpose) {
        let proposal: PathBuf = match purpose {
            Purpose::Open => PathBuf::new(),
            Purpose::Save => self.source.with_extension("toml"),
        };
        self.dialog = Some(Dialog::new(purpose, &std::path::absolute(&proposal).unwrap_or(proposal)));
    }

    pub fn is_asking(&self) -> bool {
        self.dialog.is_some()
    }

    pub fn started(&mut self) {
        self.source = std::mem::take(&mut self.starting);
    }

    /// The running scene's file name, or its name if it is built in.
    pub fn name(&self) -> String {
        self.source.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

impl App {
    /// Plays a built-in scene or a file, or says what is wrong with it.
    pub fn open(&mut self, source: &Path) {
        if let Err(error) = self.try_open(source) {
            self.message = Some(Message::error("The scene cannot be opened", &error.to_string()));
        }
    }

    pub fn try_open(&mut self, source: &Path) -> Result<(), SceneError> {
        self.session.open(Scene::open(source, &[])?);
        self.session.play();
        (self.files.starting, self.message) = (source.into(), None);
        Ok(())
    }

    pub fn try_save(&mut self, path: &Path) -> Result<(), SceneError> {
        if let Some(run) = self.session.run() {
            run.history.scene().save(path)?;
            self.files.source = path.into();
            self.message = Some(Message::plain("Saved", &path.display().to_string()));
        }
        Ok(())
    }

    pub fn take_dropped_file(&mut self, context: &egui::Context) {
        if let Some(path) = context.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned())) {
            self.files.dialog = None;
            self.open(&path);
        }
    }
}
