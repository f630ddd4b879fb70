//! The icons of the transport buttons, as shapes, so that they are sharp and centred at any scale.

use egui::{Color32, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::app::command::Command;

pub fn of(command: Command, is_playing: bool, centre: Pos2, ink: Color32) -> Vec<Shape> {
    let bar = |x: f32, size: Vec2| Shape::rect_filled(Rect::from_center_size(centre + vec2(x, 0.0), size), 1.0, ink);
    let wedge = |base: f32, tip: f32, half: f32| {
        let side: f32 = half * (tip - base).signum();
        let corners: [Vec2; 3] = [vec2(base, -side), vec2(tip, 0.0), vec2(base, side)];
        Shape::convex_polygon(corners.map(|corner| centre + corner).into(), ink, Stroke::NONE)
    };
    match command {
        Command::PlayOrPause if is_playing => vec![bar(-4.0, vec2(4.0, 14.0)), bar(4.0, vec2(4.0, 14.0))],
        Command::PlayOrPause => vec![wedge(-5.0, 8.5, 8.0)],
        Command::StepForward => vec![wedge(-5.0, 4.0, 6.0), bar(5.0, vec2(2.0, 12.0))],
        Command::StepBack => vec![wedge(5.0, -4.0, 6.0), bar(-5.0, vec2(2.0, 12.0))],
        Command::Reset => {
            let middle: Pos2 = centre + vec2(0.0, 0.5);
            let arc = (0..=24).map(|k| middle + 6.0 * Vec2::angled((-90.0 + 11.5 * k as f32).to_radians()));
            let head: [Vec2; 3] = [vec2(0.5, -2.0), vec2(-5.0, -6.0), vec2(0.5, -10.0)];
            vec![
                Shape::line(arc.collect(), Stroke::new(1.8, ink)),
                Shape::convex_polygon(head.map(|corner| middle + corner).into(), ink, Stroke::NONE),
            ]
        }
        _ => Vec::new(),
    }
}
