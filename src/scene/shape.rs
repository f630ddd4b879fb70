//! What can be drawn, and how far a point is from it.

use nalgebra::Vector2;

use crate::mesh::Point;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Material {
    #[default]
    Solid,
    /// Erases the solid under it.
    Fluid,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outline {
    Disc { center: Point, radius: f64 },
    Rectangle { min: Point, max: Point },
    Polygon { points: Vec<Point> },
    Stroke { points: Vec<Point>, radius: f64 },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub outline: Outline,
    pub material: Material,
}

impl Outline {
    /// The signed distance to the outline: negative inside.
    pub fn distance(&self, point: Point) -> f64 {
        match self {
            Self::Disc { center, radius } => (point - center).norm() - radius,
            Self::Rectangle { min, max } => {
                let beyond: Vector2<f64> = (min - point).sup(&(point - max));
                beyond.sup(&Vector2::zeros()).norm() + beyond.max().min(0.0)
            }
            Self::Polygon { points } => {
                let edges = || points.iter().zip(points.iter().cycle().skip(1));
                let crosses = |(a, b): &(&Point, &Point)| {
                    (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
                };
                let is_inside: bool = edges().filter(crosses).count() % 2 == 1;
                nearest(point, edges()) * if is_inside { -1.0 } else { 1.0 }
            }
            Self::Stroke { points, radius } => {
                nearest(point, points.iter().zip(points.iter().skip(1).chain(points.last()))) - radius
            }
        }
    }
}

/// The distance to the nearest of some line segments.
fn nearest<'a>(point: Point, segments: impl Iterator<Item = (&'a Point, &'a Point)>) -> f64 {
    let squared = |(a, b): (&Point, &Point)| {
        let (along, offset): (Vector2<f64>, Vector2<f64>) = (b - a, point - a);
        let share: f64 = (offset.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (offset - share * along).norm_squared()
    };
    segments.map(squared).fold(f64::INFINITY, f64::min).sqrt()
}
