//! Opening scenes, pictures and recordings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Context, Event};

use super::Next;
use super::writing::{Done, Task};
use crate::app::App;
use crate::app::command::Command;
use crate::app::lessons::Lesson;
use crate::app::outlook::Outlook;
use crate::app::panels::Message;
use crate::app::panels::dialogs::{Dialog, Import};
use crate::app::tools::Tool;
use crate::export::recording::{Recording, RecordingError, is_recording};
use crate::live::History;
use crate::scene::{BuiltIn, Scene, SceneError, Shades, is_lesson, is_picture};

/// A new drawing is the empty channel with these keys: its shapes are smoothed, gently enough to keep their form.
const SMOOTHED: [(&str, &str); 2] = [("start.profile", "smoothing"), ("start.smoothing_mobility", "0.1")];

impl App {
    /// Opens a built-in scene or a file of any kind, or says what is wrong with it.
    pub fn open(&mut self, source: &Path) {
        if let Err(error) = self.try_open(source) {
            self.message = Some(Message::error("The file cannot be opened", &error.to_string()));
        }
    }

    pub fn try_open(&mut self, source: &Path) -> Result<(), SceneError> {
        let is_built_in: bool = source.to_str().and_then(BuiltIn::find).is_some();
        let path: PathBuf = std::path::absolute(source).ok().filter(|_| !is_built_in).unwrap_or_else(|| source.into());
        if !is_built_in && is_recording(&path) {
            self.propose(Next::Recording(path));
            return Ok(());
        }
        if is_lesson(&path) {
            self.perform(&self.files.context.clone(), Command::Lesson(Arc::new(Lesson::load(&path)?)));
        } else if !is_built_in && is_picture(&path) {
            self.files.dialog = Some(Dialog::Import(Import::new(&path, Shades::load(&path)?)));
        } else {
            let scene: Arc<Scene> = Arc::new(Scene::open(source, &[])?);
            self.propose(Next::Scene { scene, source: path.clone(), plays: true });
        }
        if !is_built_in {
            self.settings.remember(&path);
        }
        Ok(())
    }

    pub fn new_drawing(&mut self) {
        self.load(Scene::open("blank-canvas", &SMOOTHED.map(|(key, value)| (key.into(), value.into()))));
        if !self.tools.current.draws() {
            self.tools.take_up(Tool::Brush);
        }
    }

    pub fn take_dropped_file(&mut self, context: &Context) {
        if let Some(path) = context.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned())) {
            self.files.dialog = None;
            self.open(&path);
        }
    }

    pub fn take_pasted_scene(&mut self, context: &Context) {
        let pasted = |event: &Event| if let Event::Paste(text) = event { Some(text.clone()) } else { None };
        if let Some(text) =
            context.input(|input| input.events.iter().find_map(pasted)).filter(|text| !text.trim().is_empty())
        {
            self.load(Scene::parse(&text));
        }
    }

    fn load(&mut self, scene: Result<Scene, SceneError>) {
        match scene {
            Ok(scene) => self.perform(&self.files.context.clone(), Command::Load(Arc::new(scene))),
            Err(error) => self.message = Some(Message::error("That text is not a scene", &error.to_string())),
        }
    }

    pub(super) fn read_recording(&mut self, path: PathBuf, is_recovery: bool) {
        let budget: usize = self.session.budget();
        let read = move |_: &dyn Fn(usize)| {
            let refuse = |error: RecordingError| format!("{}: {error}", path.display());
            let recording: Recording = Recording::load(&path).map_err(refuse)?;
            let history: Box<History> = Box::new(History::from_recording(&recording, budget).map_err(refuse)?);
            let outlook: Box<Outlook> = Box::new(Outlook::from_text(&recording.view));
            Ok(Done::Read { path, history, cursor: recording.cursor, outlook, is_recovery })
        };
        self.files.task = Some(Task::spawn("Opening", "The recording cannot be opened", &self.files.context, read));
    }
}
