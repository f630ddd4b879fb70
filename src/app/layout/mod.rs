//! The layout of the panels.

mod compact;
mod desktop;

use egui::{FocusDirection, Frame, Id, Key, Margin, Panel, Stroke, StrokeKind, Ui};

use super::arrangement::is_compact;
use super::command::{Command, Outbox};
use super::panels::dialogs::Dialogs;
use super::panels::side::SidePanel;
use super::panels::status::Status;
use super::plots::ProbeLog;
use super::state::AppState;
use super::theme;
use super::views::Views;

/// The state that the panels keep between frames.
#[derive(Default)]
pub struct Panels {
    pub(super) views: Views,
    pub(super) probe_log: ProbeLog,
    side: SidePanel,
    status: Status,
    dialogs: Dialogs,
    first_slider: Option<Id>,
    /// The session generation of the run to which `views` and `probe_log` belong.
    generation: usize,
}

impl Panels {
    pub fn show(&mut self, ui: &mut Ui, app: &AppState, out: &mut Outbox, accepts_clicks: bool) {
        if self.generation != app.session.generation() {
            self.generation = app.session.generation();
            (self.views, self.probe_log) = Default::default();
        }
        self.focus_first_slider(ui, app);
        let is_quiet = accepts_clicks && app.message.is_none() && app.session.notice().is_none();
        if app.is_presenting
            && is_quiet
            && !ui.input(|input| input.pointer.any_down())
            && ui.input(|input| input.key_pressed(Key::Escape))
        {
            out.push(Command::Present);
        }
        if is_compact(ui.ctx()) {
            self.show_compact(ui, app, out, accepts_clicks);
        } else {
            self.show_desktop(ui, app, out, accepts_clicks);
        }
        self.dialogs.show(ui.ctx(), app, out);
        self.first_slider = out.first_slider;
        draw_focus_ring(ui);
    }

    /// Sends the first press of Tab to the first slider, skipping the menus and tools.
    fn focus_first_slider(&self, ui: &Ui, app: &AppState) {
        let is_first = ui.memory(|memory| memory.focused().is_none()) && !app.files.has_dialog();
        let is_tab = ui.input(|input| input.key_pressed(Key::Tab) && input.modifiers.is_none());
        if let Some(slider) = self.first_slider.filter(|_| is_first && is_tab) {
            ui.memory_mut(|memory| {
                memory.move_focus(FocusDirection::None);
                memory.request_focus(slider);
            });
        }
    }
}

/// Panels have no fill, so that a software rasteriser only has to clear the background.
fn bare(x: i8, y: i8) -> Frame {
    Frame::new().inner_margin(Margin::symmetric(x, y))
}

fn fixed(panel: Panel, frame: Frame, size: f32) -> Panel {
    panel.frame(frame).resizable(false).exact_size(size)
}

fn seamless(panel: Panel) -> Panel {
    panel.show_separator_line(false).resizable(false)
}

/// Draws a ring around the control that has the keyboard focus. A text field needs none, as it shows a cursor.
fn draw_focus_ring(ui: &Ui) {
    let focused = ui.memory(|memory| memory.focused()).filter(|_| !ui.ctx().text_edit_focused());
    if let Some(control) = focused.and_then(|id| ui.ctx().read_response(id)) {
        let (painter, ring) = (ui.ctx().layer_painter(control.layer_id), Stroke::new(2.0, theme::palette(ui).text));
        painter.rect_stroke(control.interact_rect.expand(1.0), 7.0, ring, StrokeKind::Outside);
    }
}
