//! The key to the colours, with the value under the pointer.

use egui::{Align2, Color32, FontId, Mesh, Painter, Rect, Stroke, Ui, lerp, pos2, vec2};

use crate::app::theme;
use crate::app::widgets::{named_symbol, number};
use crate::mesh::Point;
use crate::physics::Model;
use crate::render::{ColorMap, Picture, Quantity, Range};

pub const HEIGHT: f32 = 46.0;

pub fn show(ui: &Ui, room: Rect, picture: &Picture, pointer: Option<Point>) {
    let (painter, palette): (&Painter, &theme::Palette) = (ui.painter(), theme::palette(ui));
    let (quantity, range): (Quantity, Range) = (picture.layer.quantity, picture.range);
    let size: egui::Vec2 = vec2((0.4 * room.width()).min(420.0), 10.0);
    let bar: Rect = Rect::from_center_size(pos2(room.center().x, room.top() + 20.0), size);
    let x_of = |value: f64| lerp(bar.x_range(), range.share(value).clamp(0.0, 1.0) as f32);
    painter.add(gradient(bar, quantity.color_map()));

    let name = painter.layout_job(named_symbol(ui, quantity.name(), quantity.symbol()));
    painter.galley(bar.left_center() - vec2(name.size().x + 16.0, 0.5 * name.size().y), name, palette.text);
    let font: FontId = FontId::proportional(12.0);
    let label = |tick: f64| number::on_scale(tick, range.span() / 7.0);
    let widest: usize = range.ticks(7).into_iter().map(|tick| label(tick).chars().count()).max().unwrap_or(1);
    for tick in range.ticks(((bar.width() / (7.0 * widest as f32 + 16.0)) as usize).clamp(2, 7)) {
        painter.vline(x_of(tick), bar.bottom()..=bar.bottom() + 3.0, Stroke::new(1.0, palette.weak));
        painter.text(pos2(x_of(tick), bar.bottom() + 5.0), Align2::CENTER_TOP, label(tick), font.clone(), palette.weak);
    }

    let snapshot = &picture.layer.snapshot;
    let Some((point, sample)) = pointer.and_then(|at| Some((at, snapshot.state.sample(at.x, at.y)?))) else { return };
    let value: f64 = quantity.at(&Model::new(&snapshot.constants), &sample);
    painter.vline(x_of(value), bar.y_range().expand(3.0), Stroke::new(2.0, palette.text));
    let reading: String = format!("{} = {}", quantity.symbol(), number::on_scale(value, range.span() / 10.0));
    let place: String = format!("at {}, {}", number::steady(point.x, 3), number::steady(point.y, 3));
    painter.text(
        bar.right_center() + vec2(24.0, 0.0),
        Align2::LEFT_CENTER,
        reading,
        FontId::proportional(14.0),
        palette.text,
    );
    painter.text(bar.right_bottom() + vec2(24.0, 5.0), Align2::LEFT_TOP, place, font, palette.weak);
}

fn gradient(bar: Rect, map: ColorMap) -> Mesh {
    const PIECES: u32 = 32;
    let mut mesh: Mesh = Mesh::default();
    for piece in 0..=PIECES {
        let share: f32 = piece as f32 / PIECES as f32;
        let [r, g, b] = map.at(share);
        for y in [bar.top(), bar.bottom()] {
            mesh.colored_vertex(pos2(lerp(bar.x_range(), share), y), Color32::from_rgb(r, g, b));
        }
    }
    (0..2 * PIECES).for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
    mesh
}
