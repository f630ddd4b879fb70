//! The picture as a tool sees it: a place to read the pointer and to draw previews.

use std::sync::Arc;

use egui::{Color32, Painter, Pos2, Rect, Response, Stroke, Ui, Vec2, vec2};

use crate::app::theme;
use crate::live::Snapshot;
use crate::mesh::{Point, Side};
use crate::render::{Picture, Projection};
use crate::scene::{Material, Outline, Shape, SideKind};

pub struct Canvas {
    pub response: Response,
    /// Clipped to the part of the box that is seen.
    pub painter: Painter,
    /// The box on the screen, which may reach beyond the viewport.
    pub frame: Rect,
    pub snapshot: Arc<Snapshot>,
    projection: Projection,
    fluid: Color32,
    takes_presses: bool,
}

impl Canvas {
    pub(super) fn new(ui: &Ui, response: Response, picture: &Picture, takes_presses: bool) -> Self {
        let projection: Projection = picture.projection;
        let corner = |point: Point| response.rect.min + Vec2::from(projection.to_screen(point));
        let frame: Rect = Rect::from_two_pos(corner(Point::origin()), corner(projection.size.into()));
        let [r, g, b] = picture.layer.quantity.color_map().at(0.5);
        Self {
            painter: ui.painter_at(frame.intersect(response.rect)),
            snapshot: Arc::clone(&picture.layer.snapshot),
            fluid: Color32::from_rgb(r, g, b),
            response,
            frame,
            projection,
            takes_presses,
        }
    }

    pub fn to_box(&self, position: Pos2) -> Point {
        self.projection.to_box((position - self.response.rect.min).into())
    }

    pub fn to_screen(&self, point: Point) -> Pos2 {
        self.response.rect.min + Vec2::from(self.projection.to_screen(point))
    }

    pub fn to_points(&self, length: f64) -> f32 {
        (length * self.projection.scale) as f32
    }

    /// Whether a button that goes down here is meant for the picture, and not for a menu or notice over it.
    pub fn takes_press_at(&self, position: Pos2) -> bool {
        let is_on_top: bool = self.response.ctx.layer_id_at(position).is_none_or(|top| top == self.response.layer_id);
        self.takes_presses && is_on_top && self.response.rect.contains(position)
    }

    /// Shows a stroke that the solver has not taken in yet.
    pub fn preview(&self, shape: &Shape) {
        let Outline::Stroke { points, radius } = &shape.outline else { return };
        let path: Vec<Pos2> = points.iter().map(|point| self.to_screen(*point)).collect();
        let (edge, body): (Color32, Color32) = match shape.material {
            Material::Solid => (theme::OUTLINE, theme::SOLID),
            Material::Fluid => (Color32::WHITE, self.fluid),
        };
        for (colour, radius) in [(edge, self.to_points(*radius) + 0.8), (body, self.to_points(*radius) - 0.8)] {
            let stroke: Stroke = Stroke::new(2.0 * radius, colour);
            self.painter.extend(path.iter().map(|point| egui::Shape::circle_filled(*point, radius, colour)));
            self.painter.extend(path.windows(2).map(|ends| egui::Shape::line_segment([ends[0], ends[1]], stroke)));
        }
    }

    /// Lines the sides that no fluid crosses; a lid is dashed.
    pub(super) fn walls(&self, painter: &Painter, colour: Color32) {
        let stroke: Stroke = Stroke::new(3.0, colour);
        let kind = |side: Side| self.snapshot.constants.side(side).kind;
        let [left, right] = [Side::Left, Side::Right].map(|side| if kind(side).is_permeable() { 0.0 } else { 3.0 });
        let (across, upright): (Rect, Rect) = (self.frame.expand2(vec2(0.0, 1.5)), self.frame.expand2(vec2(1.5, 0.0)));
        let across: Rect = across.with_min_x(across.left() - left).with_max_x(across.right() + right);
        for side in Side::ALL {
            let ends: [Pos2; 2] = match side {
                Side::Left => [upright.left_top(), upright.left_bottom()],
                Side::Right => [upright.right_top(), upright.right_bottom()],
                Side::Bottom => [across.left_bottom(), across.right_bottom()],
                Side::Top => [across.left_top(), across.right_top()],
            };
            let ends: [Pos2; 2] = ends.map(|end| painter.clip_rect().expand(8.0).clamp(end));
            match kind(side) {
                SideKind::Wall | SideKind::Slip => _ = painter.line_segment(ends, stroke),
                SideKind::Lid => painter.extend(egui::Shape::dashed_line(&ends, stroke, 14.0, 6.0)),
                SideKind::Inflow | SideKind::Open => {}
            }
        }
    }
}
