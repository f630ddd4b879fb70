//! The state of the window, and its layout.

use egui::{CentralPanel, Frame, Margin, Panel, ScrollArea, Ui};

use super::command::Command;
use super::files::Files;
use super::panels::{self, Message};
use super::stage::{self, View};
use super::theme;
use super::tools::Tools;
use crate::live::{History, Session};
use crate::render::Camera;

pub struct App {
    pub session: Session,
    pub view: View,
    pub camera: Camera,
    pub tools: Tools,
    pub files: Files,
    pub parameters: panels::parameters::Sliders,
    /// What the window has to say; the session has notices of its own.
    pub message: Option<Message>,
    /// The session's generation when the window last looked.
    generation: usize,
}

impl App {
    pub fn new(creation: &eframe::CreationContext<'_>) -> std::io::Result<Self> {
        theme::install(&creation.egui_ctx);
        creation.wgpu_render_state.iter().for_each(stage::install);
        let context: egui::Context = creation.egui_ctx.clone();
        Ok(Self {
            session: Session::new(History::DEFAULT_BUDGET, move || stage::wake(&context))?,
            view: View::default(),
            camera: Camera::default(),
            tools: Tools::default(),
            files: Files::default(),
            parameters: Default::default(),
            message: None,
            generation: 0,
        })
    }

    /// Fits the window to a scene that has just started.
    fn greet_new_scene(&mut self) {
        let Some(run) = self.session.run().filter(|_| self.generation != self.session.generation()) else { return };
        self.generation = self.session.generation();
        self.camera = Camera::default();
        self.view.begin(&run.shown.constants);
        self.files.started();
        let warnings: Vec<String> = run.shown.scene.warnings();
        if !warnings.is_empty() {
            self.message = Some(Message::warning("This scene may not do what you expect", &warnings));
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, _context: &egui::Context, _frame: &mut eframe::Frame) {
        self.session.poll();
        self.greet_new_scene();
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        // A click that closes a menu is not meant for the picture under it.
        let has_menu: bool = egui::Popup::is_any_open(ui.ctx());
        if !self.files.is_asking() && !ui.ctx().text_edit_focused() {
            for command in Command::pressed(ui.ctx()) {
                self.perform(ui.ctx(), command);
            }
        }
        self.take_dropped_file(ui.ctx());

        // Panels have no fill, so that a software rasteriser only has to clear the background.
        let bare = |x: i8, y: i8| Frame::new().inner_margin(Margin::symmetric(x, y));
        Panel::top("menu").frame(bare(10, 5)).show(ui, |ui| panels::menu::show(ui, self));
        Panel::bottom("time").frame(bare(18, 10)).show(ui, |ui| {
            panels::transport::show(ui, self);
            ui.add_space(4.0);
            panels::status::show(ui, self);
        });
        Panel::right("side").frame(bare(0, 0)).resizable(false).exact_size(300.0).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                bare(18, 14).show(ui, |ui| {
                    panels::parameters::show(ui, self);
                    panels::plots::show(ui, self);
                })
            });
        });
        CentralPanel::no_frame().frame(bare(18, 12)).show(ui, |ui| {
            panels::toolbar::show(ui, self);
            let stage: egui::Rect = stage::show(ui, self, !has_menu);
            panels::notice::show(ui, self, stage);
        });
        panels::file_dialog::show(ui.ctx(), self);
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}
