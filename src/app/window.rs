//! The state of the window, and its layout.

use std::sync::Arc;

use egui::{CentralPanel, Context, Frame, Margin, Panel, Ui};

use super::editing::Journal;
use super::files::{Files, Home, Settings};
use super::outlook::Outlook;
use super::panels::smoothing::Smoothing;
use super::panels::{self, Message};
use super::plots::ProbeLog;
use super::stage::{self, Stage};
use super::tools::Tools;
use super::{command, theme};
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

        // Panels have no fill, so that a software rasteriser only has to clear the background.
        let bare = |x: i8, y: i8| Frame::new().inner_margin(Margin::symmetric(x, y));
        Panel::top("menu").frame(bare(8, 4)).show(ui, |ui| panels::menu::show(ui, self));
        Panel::bottom("time").frame(bare(16, 8)).show(ui, |ui| {
            panels::transport::show(ui, self);
            panels::status::show(ui, self);
        });
        Panel::left("tools")
            .frame(bare(8, 10))
            .resizable(false)
            .exact_size(48.0)
            .show(ui, |ui| panels::rail::show(ui, self));
        if !self.outlook.hides_panel {
            let width: f32 = (0.24 * ui.available_width()).clamp(284.0, 380.0).round();
            Panel::right("side")
                .frame(bare(0, 0))
                .resizable(false)
                .exact_size(width)
                .show(ui, |ui| panels::side::show(ui, self));
        }
        CentralPanel::no_frame().frame(bare(6, 10)).show(ui, |ui| {
            let stage: egui::Rect = stage::show(ui, self, takes_presses);
            panels::notice::show(ui, self, stage);
        });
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
