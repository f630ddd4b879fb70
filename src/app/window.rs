//! The frame loop: the state is updated, the panels show it, and their commands change it.

use std::sync::Arc;

use egui::{Context, Ui};

use super::command::Outbox;
use super::layout::Panels;
use super::state::{AppState, UserPaths};
use super::{menus, screen, theme, views};

pub struct App {
    pub(super) state: AppState,
    pub(super) panels: Panels,
}

impl App {
    pub fn new(creation: &eframe::CreationContext<'_>, user_paths: Option<UserPaths>) -> std::io::Result<Self> {
        theme::install(&creation.egui_ctx);
        creation.egui_ctx.options_mut(|options| options.zoom_with_keyboard = false);
        if let Some(gpu) = &creation.wgpu_render_state {
            views::install(gpu);
            // If the driver rejects a frame, for example as too large, report it. A panic would lose the user's work.
            gpu.device.on_uncaptured_error(Arc::new(|error| eprintln!("dripstone: a frame was not drawn: {error}")));
        }
        Ok(Self { state: AppState::new(creation.egui_ctx.clone(), user_paths)?, panels: Panels::default() })
    }
}

impl eframe::App for App {
    fn logic(&mut self, _context: &Context, _frame: &mut eframe::Frame) {
        self.state.update();
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut eframe::Frame) {
        // On some desktops this function is still called while the window is minimised.
        if ui.input(|input| input.viewport().minimized == Some(true)) {
            return;
        }
        if frame.wgpu_render_state().is_some() {
            screen::fit(ui.ctx(), ui.ctx().cumulative_frame_nr() == 0);
        }
        // A click that closes a menu is not meant for the picture under it.
        let accepts_clicks = !egui::Popup::is_any_open(ui.ctx()) && !self.state.files.has_dialog();
        for command in menus::from_input(ui.ctx(), &self.state) {
            self.state.perform(command);
        }
        theme::size_controls(ui);
        let mut out = Outbox::default();
        self.panels.show(ui, &self.state, &mut out, accepts_clicks);
        self.state.apply_outbox(out);
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}
