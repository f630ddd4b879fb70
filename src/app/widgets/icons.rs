//! The icons of buttons, as shapes, so that they are sharp and centred at any scale. Each fits a square of 18 points.

use std::f32::consts::FRAC_1_SQRT_2;

use egui::{Color32, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::app::command::Command;
use crate::figure::Overlay;
use crate::view_state::IconPart;

/// Draws an icon. Coordinates are relative to its centre, with y down.
struct Pen {
    centre: Pos2,
    ink: Color32,
}

impl Pen {
    fn place(&self, points: impl IntoIterator<Item = [f32; 2]>) -> Vec<Pos2> {
        points.into_iter().map(|point| self.centre + Vec2::from(point)).collect()
    }

    fn line(&self, points: impl IntoIterator<Item = [f32; 2]>) -> Shape {
        Shape::line(self.place(points), Stroke::new(1.5, self.ink))
    }

    fn outline(&self, points: impl IntoIterator<Item = [f32; 2]>) -> Shape {
        Shape::closed_line(self.place(points), Stroke::new(1.5, self.ink))
    }

    fn solid(&self, points: impl IntoIterator<Item = [f32; 2]>) -> Shape {
        Shape::convex_polygon(self.place(points), self.ink, Stroke::NONE)
    }

    fn dot(&self, at: [f32; 2], radius: f32) -> Shape {
        Shape::circle_filled(self.centre + Vec2::from(at), radius, self.ink)
    }

    fn ring(&self, at: [f32; 2], radius: f32) -> Shape {
        Shape::circle_stroke(self.centre + Vec2::from(at), radius, Stroke::new(1.5, self.ink))
    }

    fn mark(&self, mark: IconPart) -> Shape {
        match mark {
            IconPart::Line(points) => self.line(points.to_vec()),
            IconPart::Loop(points) => self.outline(points.to_vec()),
            IconPart::Solid(points) => self.solid(points.to_vec()),
            IconPart::Dot(at, radius) => self.dot(at, radius),
            IconPart::Ring(at, radius) => self.ring(at, radius),
        }
    }

    fn bar(&self, x: f32, width: f32, height: f32) -> Shape {
        Shape::rect_filled(Rect::from_center_size(self.centre + vec2(x, 0.0), vec2(width, height)), 1.0, self.ink)
    }

    fn wedge(&self, base: f32, tip: f32, half: f32) -> Shape {
        let side = half * (tip - base).signum();
        self.solid([[base, -side], [tip, 0.0], [base, side]])
    }

    /// The head of an arrow that ends at `tip`.
    fn arrowhead(&self, tip: [f32; 2], heading: Vec2) -> Shape {
        let barb = |sign: f32| (Vec2::from(tip) - 2.8 * heading + sign * 2.8 * heading.rot90()).into();
        self.line([barb(1.0), tip, barb(-1.0)])
    }
}

/// The points of an arc, clockwise from the first angle to the second, in degrees from the x axis.
fn arc(centre: [f32; 2], radius: f32, [from, to]: [f32; 2]) -> impl Iterator<Item = [f32; 2]> {
    (0..=20).map(move |k| {
        (Vec2::from(centre) + radius * Vec2::angled((from + (to - from) * k as f32 / 20.0).to_radians())).into()
    })
}

fn frame(x: f32, y: f32) -> [[f32; 2]; 4] {
    [[-x, -y], [x, -y], [x, y], [-x, y]]
}

pub fn of(command: &Command, is_playing: bool, centre: Pos2, ink: Color32) -> Vec<Shape> {
    let pen = Pen { centre, ink };
    let hook = |sign: f32| {
        let path = [[-7.0, -3.5]].into_iter().chain(arc([2.0, 1.5], 5.0, [-90.0, 90.0])).chain([[-3.0, 6.5]]);
        vec![pen.line(path.map(|[x, y]| [sign * x, y])), pen.arrowhead([-7.0 * sign, -3.5], vec2(-1.2 * sign, 0.0))]
    };
    match command {
        Command::PlayOrPause if is_playing => vec![pen.bar(-4.0, 4.0, 14.0), pen.bar(4.0, 4.0, 14.0)],
        Command::PlayOrPause => vec![pen.wedge(-5.0, 8.5, 8.0)],
        Command::StepForward => vec![pen.wedge(-5.0, 4.0, 6.0), pen.bar(5.0, 2.0, 12.0)],
        Command::StepBack => vec![pen.wedge(5.0, -4.0, 6.0), pen.bar(-5.0, 2.0, 12.0)],
        Command::Reset => {
            vec![pen.line(arc([0.0, 0.5], 6.0, [-90.0, 186.0])), pen.solid([[0.5, -1.5], [-5.0, -5.5], [0.5, -9.5]])]
        }
        Command::Undo => hook(1.0),
        Command::Redo => hook(-1.0),
        Command::Split => vec![pen.outline(frame(8.5, 6.5)), pen.line([[0.0, -6.5], [0.0, 6.5]])],
        Command::Panel => vec![pen.outline(frame(8.5, 6.5)), pen.bar(5.5, 5.0, 13.0)],
        Command::CopyLink => {
            let slant = |[x, y]: [f32; 2]| [(x + y) * FRAC_1_SQRT_2, (y - x) * FRAC_1_SQRT_2];
            let half = |sign: f32| {
                let path = [[2.0, -3.8]].into_iter().chain(arc([5.6, 0.0], 3.8, [-90.0, 90.0])).chain([[2.0, 3.8]]);
                pen.line(path.map(|[x, y]| slant([sign * x, y])))
            };
            vec![half(1.0), half(-1.0), pen.line([[-4.2, 0.0], [4.2, 0.0]].map(slant))]
        }
        Command::PopOut => vec![
            pen.line([[-1.5, -6.5], [-7.0, -6.5], [-7.0, 7.0], [6.5, 7.0], [6.5, 1.5]]),
            pen.line([[-1.0, 1.0], [7.0, -7.0]]),
            pen.line([[2.0, -7.0], [7.0, -7.0], [7.0, -2.0]]),
        ],
        Command::Fit => [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[x, y]| pen.line([[3.0 * x, 6.5 * y], [7.5 * x, 6.5 * y], [7.5 * x, 2.0 * y]]))
            .into(),
        Command::Inert => vec![
            pen.outline(frame(7.0, 7.0)),
            pen.line([[-4.0, 0.5], [0.5, -4.0]]),
            pen.line([[-3.0, 4.0], [4.0, -3.0]]),
        ],
        Command::Use(tool) => tool.icon.iter().map(|mark| pen.mark(*mark)).collect(),
        Command::InView(_, command) => of(command, is_playing, centre, ink),
        Command::Toggle(overlay) => of_overlay(&pen, *overlay),
        _ => Vec::new(),
    }
}

/// The three bars of a menu.
pub fn menu(centre: Pos2, ink: Color32) -> Vec<Shape> {
    [-6.0, 0.0, 6.0].map(|y| Pen { centre, ink }.line([[-8.5, y], [8.5, y]])).into()
}

fn of_overlay(pen: &Pen, overlay: Overlay) -> Vec<Shape> {
    match overlay {
        Overlay::Arrows => [(-8.0, 3.0, -4.0), (-4.0, 8.0, 4.0)]
            .into_iter()
            .flat_map(|(tail, tip, y)| [pen.line([[tail, y], [tip, y]]), pen.arrowhead([tip, y], Vec2::X)])
            .collect(),
        Overlay::Streamlines => {
            [-5.0, 0.0, 5.0].map(|y| pen.line((-8..=8).map(|x| [x as f32, y + 1.6 * (0.4 * x as f32).sin()]))).into()
        }
        Overlay::Tracers => [[1.0, -5.0], [6.5, 0.5], [-1.0, 5.5]]
            .into_iter()
            .flat_map(|[x, y]| [pen.dot([x, y], 2.1), pen.solid([[x, y - 1.2], [x, y + 1.2], [x - 8.5, y]])])
            .collect(),
        Overlay::Contours => vec![pen.ring([0.0, 0.0], 7.5), pen.ring([1.2, 1.0], 3.8), pen.dot([1.8, 1.4], 1.0)],
        Overlay::Mesh => vec![
            pen.outline(frame(7.0, 7.0)),
            pen.line([[-7.0, 7.0], [7.0, -7.0]]),
            pen.line([[7.0, 7.0], [0.0, 0.0]]),
            pen.line([[0.0, 0.0], [0.0, 7.0]]),
        ],
    }
}
