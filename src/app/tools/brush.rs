//! The brush and the eraser.

use std::ops::RangeInclusive;

use egui::{Color32, CursorIcon, Event, PointerButton, Pos2, Stroke};

use crate::app::stage::Canvas;
use crate::mesh::Point;
use crate::scene::{Action, Material, Outline, Shape};

/// In units of ε. A thinner stroke has no room for its two interfaces, and fades.
pub const WIDTHS: RangeInclusive<f64> = 4.0..=20.0;

pub struct Brush {
    /// In units of ε, so that it suits every scene.
    pub width: f64,
    gesture: Option<Gesture>,
}

/// A stroke whose button is still down.
struct Gesture {
    button: PointerButton,
    material: Material,
    points: Vec<Point>,
}

impl Default for Brush {
    fn default() -> Self {
        Self { width: 5.0, gesture: None }
    }
}

impl Brush {
    pub fn widen(&mut self, by: f64) {
        self.width = (self.width + by).clamp(*WIDTHS.start(), *WIDTHS.end());
    }

    pub fn apply(&mut self, canvas: &Canvas, material: Material) -> Vec<Action> {
        let radius: f64 = 0.5 * self.width * canvas.snapshot.constants.interface.width;
        // Every event counts, not only the last of a frame, so that a curve stays a curve on a slow machine.
        let (events, is_held) = canvas.response.ctx.input(|input| (input.events.clone(), input.pointer.any_down()));
        let finished: Vec<Gesture> =
            events.iter().filter_map(|event| self.follow(canvas, event, material, radius)).collect();
        self.gesture.take_if(|_| !is_held);

        if let Some(gesture) = &self.gesture {
            let mut points: Vec<Point> = gesture.points.clone();
            points.extend(canvas.response.ctx.pointer_latest_pos().map(|pointer| canvas.to_box(pointer)));
            canvas.preview(&Shape { outline: Outline::Stroke { points, radius }, material: gesture.material });
        }
        if let Some(pointer) = canvas.response.hover_pos().filter(|pointer| canvas.frame.contains(*pointer)) {
            canvas.response.ctx.set_cursor_icon(CursorIcon::Crosshair);
            for stroke in [Stroke::new(3.0, Color32::from_black_alpha(90)), Stroke::new(1.2, Color32::WHITE)] {
                canvas.painter.circle_stroke(pointer, canvas.to_points(radius) - 0.5 * stroke.width, stroke);
            }
        }

        let reach: egui::Rect = canvas.frame.expand(canvas.to_points(radius));
        let touches_box = |gesture: &Gesture| {
            reach.intersects(egui::Rect::from_points(
                &gesture.points.iter().map(|at| canvas.to_screen(*at)).collect::<Vec<Pos2>>(),
            ))
        };
        let edit = |Gesture { points, material, .. }| {
            Action::Draw(Shape { outline: Outline::Stroke { points, radius }, material })
        };
        finished.into_iter().filter(touches_box).map(edit).collect()
    }

    /// Takes in one event, and returns the gesture that it ends.
    fn follow(&mut self, canvas: &Canvas, event: &Event, material: Material, radius: f64) -> Option<Gesture> {
        match (event, &mut self.gesture) {
            (&Event::PointerButton { pos, button, pressed: true, .. }, None) if canvas.takes_press_at(pos) => {
                let material: Material = match button {
                    PointerButton::Primary => material,
                    PointerButton::Secondary => Material::Fluid,
                    _ => return None,
                };
                self.gesture = Some(Gesture { button, material, points: vec![canvas.to_box(pos)] });
            }
            (&Event::PointerMoved(pos), Some(gesture)) => gesture.extend(canvas.to_box(pos), 0.3 * radius),
            (&Event::PointerButton { pos, button, pressed: false, .. }, Some(gesture)) if button == gesture.button => {
                gesture.extend(canvas.to_box(pos), 0.01 * radius);
                return self.gesture.take();
            }
            (Event::Key { key: egui::Key::Escape, .. }, _) => self.gesture = None,
            _ => {}
        }
        None
    }
}

impl Gesture {
    /// Adds a point unless it is nearer than `gap` to the last, where it would not change the outline.
    fn extend(&mut self, point: Point, gap: f64) {
        if self.points.last().is_none_or(|last| (point - last).norm() > gap) {
            self.points.push(point);
        }
    }
}
