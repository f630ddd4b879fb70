//! The state of the window, and what happens in each frame.

use std::sync::Arc;

use egui::{Context, Ui};

use super::editing::Journal;
use super::files::{Files, Home, Settings};
use super::lessons::Course;
use super::outlook::Outlook;
use super::panels::smoothing::Smoothing;
use super::panels::{self, Message};
use super::plots::ProbeLog;
use super::stage::{self, Stage};
use super::tools::Tools;
use super::{command, layout, theme};
use crate::live::Session;
use crate::scene::Scene;

pub struct App {
    pub session: Session,
    pub outlook: Outlook,
    pub settings: Settings,
    pub journal: Journal,
    pub stage: Stage,
    pub tools: Tools,
    pub files: Files,
    /// Present while the preprocessing is on show in place of the run.
    pub smoothing: Option<Smoothing>,
    /// The scene as it was opened, before any change to its start.
    pub opened: Option<Arc<Scene>>,
    pub probe_log: ProbeLog,
    pub status: panels::status::Status,
    /// What the window has to say; the session has notices of its own.
    pub message: Option<Message>,
    /// The lesson that is under way.
    pub course: Option<Course>,
    pub is_presenting: bool,
    /// The key whose control the pointer is on, until the equations have lit its terms.
    pub hovered_key: Option<&'static str>,
    /// The session's generation when the window last looked.
    generation: usize,
}

impl App {
    /// Without a home, nothing outlasts the window but what the user saves.
    pub fn new(creation: &eframe::CreationContext<'_>, home: Option<Home>) -> std::io::Result<Self> {
        theme::install(&creation.egui_ctx);
        creation.egui_ctx.options_mut(|options| options.zoom_with_keyboard = false);
        creation.wgpu_render_state.iter().for_each(stage::install);
        let context: Context = creation.egui_ctx.clone();
        let files: Files = Files::new(context.clone(), home);
        let settings: Settings = files.stored_settings();
        let mut outlook: Outlook = Outlook::default();
        outlook.views[0].overlays.clone_from(&settings.overlays);
        Ok(Self {
            session: Session::new(settings.budget(), move || stage::wake(&context))?,
            outlook,
            settings,
            journal: Journal::default(),
            stage: Stage::default(),
            tools: Tools::default(),
            files,
            smoothing: None,
            opened: None,
            probe_log: ProbeLog::default(),
            status: Default::default(),
            message: None,
            course: None,
            is_presenting: false,
            hovered_key: None,
            generation: 0,
        })
    }

    /// Fits the window to a run that has just begun or been opened.
    pub(super) fn greet_new_run(&mut self) {
        let Some(run) = self.session.run().filter(|_| self.generation != self.session.generation()) else { return };
        self.generation = self.session.generation();
        self.outlook.begin(&run.shown.constants);
        (self.stage, self.journal, self.probe_log) = Default::default();
        self.tools.take_up(self.tools.current);
        self.opened = Some(Arc::clone(&run.shown.scene));
        self.files.started();
        let warnings: Vec<String> = run.shown.scene.warnings();
        if !warnings.is_empty() {
            self.message = Some(Message::warning("This scene may not do what you expect", &warnings));
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, context: &Context, _frame: &mut eframe::Frame) {
        self.session.poll();
        self.greet_new_run();
        self.tend_smoothing(context);
        self.tend_lesson(context);
        self.tend_files(context);
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        // A click that closes a menu is not meant for the picture under it.
        let takes_presses: bool = !egui::Popup::is_any_open(ui.ctx()) && !self.files.is_asking();
        if !self.files.is_asking() && !ui.ctx().text_edit_focused() {
            for command in command::pressed(ui.ctx(), self) {
                self.perform(ui.ctx(), command);
            }
            self.take_pasted_scene(ui.ctx());
        }
        self.take_dropped_file(ui.ctx());

        layout::show(ui, self, takes_presses);
        panels::dialogs::show(ui.ctx(), self);

        if !ui.input(|input| input.pointer.any_down()) {
            self.journal.let_go();
            self.tend_settings(ui.ctx());
        }
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}
