//! The button that appears in the picture after a stroke, and offers to watch its smoothing.

use std::time::Duration;

use egui::{Align2, Area, Button, Id, Order, RichText, Stroke, vec2};

use super::Canvas;
use crate::app::command::Command;
use crate::app::state::AppState;
use crate::app::theme;
use crate::scene::Shape;

/// The button stays this long after the stroke has been applied, in seconds.
const SECONDS: f64 = 12.0;

/// The distance of the button from the edges of the picture, in points.
const MARGIN: f32 = 8.0;

pub struct Offer {
    /// The corner of the picture that holds the button.
    corner: Align2,
    until: f64,
}

impl Offer {
    /// `None` if the scene has no phase field, or a lesson guides the user.
    pub fn after(shape: &Shape, canvas: &Canvas, app: &AppState) -> Option<Self> {
        let (seen, drawn) = (canvas.painter.clip_rect(), canvas.rect(shape.outline.bounds()).center());
        // The button must not hide the stroke. The lower left corner has the scale bar.
        let is_under_button = drawn.x > seen.center().x && drawn.y > seen.center().y;
        let corner = if is_under_button { Align2::RIGHT_TOP } else { Align2::RIGHT_BOTTOM };
        let until = canvas.response.ctx.input(|input| input.time) + SECONDS;
        (app.can(&Command::WatchSmoothing) && app.active_lesson.is_none()).then_some(Self { corner, until })
    }

    pub fn has_ended(&self, canvas: &Canvas, app: &AppState) -> bool {
        canvas.response.ctx.input(|input| input.time) > self.until
            || app.smoothing.is_some()
            || !app.can(&Command::WatchSmoothing)
    }

    pub fn show(&mut self, canvas: &Canvas, app: &AppState) -> Option<Command> {
        let context = &canvas.response.ctx;
        let place = self.corner.pos_in_rect(&canvas.painter.clip_rect().shrink(MARGIN));
        let area = Area::new(Id::unique("smoothing offer")).order(Order::Middle).pivot(self.corner).fixed_pos(place);
        let (name, help) = Command::WatchSmoothing.name_and_help(false);
        let response = area
            .show(context, |ui| {
                let palette = theme::palette(ui);
                ui.spacing_mut().button_padding = vec2(14.0, 7.0);
                let button = Button::new(RichText::new(name).font(theme::bold(13.5)).color(palette.background));
                let button = button.fill(palette.accent).stroke(Stroke::new(1.0, palette.background));
                ui.add(button.corner_radius(16.0).wrap_mode(egui::TextWrapMode::Extend)).on_hover_text(help)
            })
            .inner;
        let now = context.input(|input| input.time);
        if response.hovered() || app.session.is_starting() || app.session.pending().next().is_some() {
            self.until = now + SECONDS;
        }
        context.request_repaint_after(Duration::from_secs_f64((self.until - now).max(0.0)));
        response.clicked().then_some(Command::WatchSmoothing)
    }
}
