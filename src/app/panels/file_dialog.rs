//! Asking for a path: a field to type in, and the desktop's own chooser where there is one.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, TryRecvError, bounded};
use egui::{Align, Button, Context, Frame, Id, Key, Layout, Modal, TextEdit, Ui, vec2};

use crate::app::App;
use crate::app::files::Purpose;

/// No person cancels this fast, so an empty answer within it means that no chooser appeared.
const NO_CHOOSER: Duration = Duration::from_millis(700);

pub struct Dialog {
    purpose: Purpose,
    path: String,
    problem: Option<String>,
    /// An existing file that the user has been warned about.
    may_replace: Option<PathBuf>,
    /// When the desktop's chooser was called, and where its answer will arrive.
    chooser: Option<(Instant, Receiver<Option<PathBuf>>)>,
    wants_focus: bool,
}

enum Answer {
    Path(PathBuf),
    Cancel,
}

pub fn show(context: &Context, app: &mut App) {
    let Some(mut dialog) = app.files.dialog.take() else { return };
    let frame: Frame = Frame::popup(&context.global_style()).inner_margin(20.0).corner_radius(10.0);
    let modal = Modal::new(Id::unique("file")).frame(frame).show(context, |ui| dialog.contents(ui));
    let answer: Option<Answer> = if modal.should_close() { Some(Answer::Cancel) } else { modal.inner };
    let outcome = match (answer.or_else(|| dialog.chosen().map(Answer::Path)), dialog.purpose) {
        (None, _) => return app.files.dialog = Some(dialog),
        (Some(Answer::Cancel), _) => Ok(()),
        (Some(Answer::Path(path)), Purpose::Open) => app.try_open(&path),
        (Some(Answer::Path(path)), Purpose::Save) => app.try_save(&path),
    };
    if let Err(error) = outcome {
        app.files.dialog = Some(Dialog { problem: Some(error.to_string()), wants_focus: true, ..dialog });
    }
    context.request_repaint();
}

impl Dialog {
    pub fn new(purpose: Purpose, path: &Path) -> Self {
        let path: String = path.display().to_string();
        Self { purpose, path, problem: None, may_replace: None, chooser: None, wants_focus: true }
    }

    fn contents(&mut self, ui: &mut Ui) -> Option<Answer> {
        let (title, note, verb): (&str, &str, &str) = match self.purpose {
            Purpose::Open => {
                ("Open a scene", "Type a path or the name of a built-in scene, or drop a file here.", "Open")
            }
            Purpose::Save => {
                let verb: &str = if self.may_replace.is_some() { "Replace" } else { "Save" };
                ("Save the scene", "The strokes and slider moves of this branch are saved as events.", verb)
            }
        };
        ui.set_width(500.0);
        ui.heading(title);
        ui.weak(note);
        ui.add_space(6.0);
        let field: TextEdit = TextEdit::singleline(&mut self.path).desired_width(f32::INFINITY).margin(vec2(8.0, 7.0));
        let field: egui::Response = ui.add(field).accessible_name("Path");
        let is_entered: bool = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut self.wants_focus) {
            field.request_focus();
        }
        if field.changed() {
            (self.problem, self.may_replace) = (None, None);
        }
        if let Some(problem) = &self.problem {
            ui.colored_label(ui.visuals().error_fg_color, problem);
        }
        ui.add_space(8.0);

        let has_path: bool = !self.path.trim().is_empty();
        let buttons = |ui: &mut Ui| {
            let is_confirmed: bool = ui.add_enabled(has_path, Button::new(verb).selected(true)).clicked();
            if ui.button("Cancel").clicked() {
                return Some(Answer::Cancel);
            }
            (has_path && (is_confirmed || is_entered)).then(|| Answer::Path(typed_path(&self.path)))
        };
        let (browses, answer): (bool, Option<Answer>) = ui
            .horizontal(|ui| {
                let browses: bool = ui.add_enabled(self.chooser.is_none(), Button::new("Browse…")).clicked();
                (browses, ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner)
            })
            .inner;
        if browses {
            self.browse(ui.ctx().clone());
        }
        match answer {
            Some(Answer::Path(path)) if self.purpose == Purpose::Save => {
                self.unless_it_replaces(path).map(Answer::Path)
            }
            other => other,
        }
    }

    /// Holds back the path of an existing file the first time that it is given.
    fn unless_it_replaces(&mut self, path: PathBuf) -> Option<PathBuf> {
        let path: PathBuf =
            if path.extension().is_none() && !path.is_dir() { path.with_extension("toml") } else { path };
        if !path.is_file() || self.may_replace.as_ref() == Some(&path) {
            return Some(path);
        }
        self.problem = Some(format!("{} exists already.", path.display()));
        (self.may_replace, self.wants_focus) = (Some(path), true);
        None
    }

    /// Calls the desktop's chooser. It must be made on this thread, and is awaited on another so that the run plays on.
    fn browse(&mut self, context: Context) {
        let chooser: rfd::AsyncFileDialog = rfd::AsyncFileDialog::new().add_filter("Scene", &["toml"]);
        let choice: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match self.purpose {
            Purpose::Open => Box::pin(chooser.pick_file()),
            Purpose::Save => Box::pin(
                chooser
                    .set_file_name(typed_path(&self.path).file_name().unwrap_or_default().to_string_lossy())
                    .save_file(),
            ),
        };
        let (sender, receiver) = bounded(1);
        self.chooser = Some((Instant::now(), receiver));
        // Whichever of these fails, the channel closes, which reads as no answer.
        _ = std::thread::Builder::new().name("chooser".into()).spawn(move || {
            _ = sender.send(pollster::block_on(choice).map(PathBuf::from));
            context.request_repaint();
        });
    }

    fn chosen(&mut self) -> Option<PathBuf> {
        let (called, receiver) = self.chooser.as_ref()?;
        let path: Option<PathBuf> = match receiver.try_recv() {
            Err(TryRecvError::Empty) => return None,
            answer => answer.ok().flatten(),
        };
        match &path {
            Some(path) => self.path = path.display().to_string(),
            None if called.elapsed() < NO_CHOOSER => {
                self.problem = Some("This desktop offers no file chooser. Type the path instead.".into());
            }
            None => {}
        }
        (self.chooser, self.wants_focus) = (None, true);
        path
    }
}

/// A path as people type or paste it: perhaps in quotes, perhaps from `~`.
fn typed_path(text: &str) -> PathBuf {
    let path: &Path = Path::new(text.trim().trim_matches(['"', '\'']));
    path.strip_prefix("~").ok().zip(std::env::home_dir()).map_or_else(|| path.into(), |(rest, home)| home.join(rest))
}
