//! Where the cross-section of the smoothing lies.

use std::f64::consts::TAU;

use nalgebra::{Rotation2, Vector2};

use crate::geometry::Point;
use crate::live::Snapshot;
use crate::scene::Shape;

/// With the quartic well, the cross-section reaches this many ε to either side. It scales with the profile's thickness.
pub const SECTION_HALF_LENGTH: f64 = 4.0;

/// The number of points on the ring that finds the direction of the interface.
const RING_POINTS: u8 = 32;

/// The radius of that ring, in ε with the quartic well. It spans several triangles, and so averages out their steps.
const RING_RADIUS: f64 = 1.5;

/// Below this length of the ring's mean there is no interface near. A straight one through the centre gives 0.3.
const LEAST_CONTRAST: f64 = 0.01;

/// At most about this many points of the interface are compared.
const CANDIDATES: usize = 200;

/// The unit in which the cross-section is laid out. It is ε for the quartic well.
fn scale(stage: &Snapshot) -> f64 {
    stage.constants.interface_width() * stage.constants.relative_thickness().max(0.5)
}

/// φ, scaled to run from 0 in the solid to 1 in the fluid.
fn fluid_share(stage: &Snapshot, at: Point) -> Option<f64> {
    let [solid, fluid] = stage.constants.phases();
    Some((stage.state.sample(at.x, at.y)?.phi - solid) / (fluid - solid))
}

/// The mean of φ times the direction, on a ring around a point. It points to the fluid, and is longest where the
/// interface is straight.
fn towards_fluid(stage: &Snapshot, centre: Point, radius: f64) -> Option<Vector2<f64>> {
    let ring = (0..RING_POINTS).map(|k| Rotation2::new(f64::from(k) * TAU / f64::from(RING_POINTS)) * Vector2::x());
    let terms = ring.map(|ray| Some(fluid_share(stage, centre + radius * ray)? * ray));
    Some(terms.sum::<Option<Vector2<f64>>>()? / f64::from(RING_POINTS))
}

/// The normal of the interface near a point, from the solid to the fluid.
pub(super) fn normal(stage: &Snapshot, at: Point) -> Option<Vector2<f64>> {
    towards_fluid(stage, at, RING_RADIUS * scale(stage))?.try_normalize(LEAST_CONTRAST)
}

/// A line across the interface of the newest shape, where that is straight and has thick solid and fluid on its sides.
pub(super) fn initial(sharp: &Snapshot, newest: Option<&Shape>) -> Option<[Point; 2]> {
    let (mesh, phi, [solid, fluid]) = (&sharp.state.mesh, sharp.state.phase(), sharp.constants.phases());
    let is_fluid = |vertex: u32| phi[vertex as usize] > solid.midpoint(fluid);
    let crossings = mesh.edges().iter().filter(|&&[a, b]| is_fluid(a) != is_fluid(b));
    let middles: Vec<Point> =
        crossings.map(|&[a, b]| nalgebra::center(&mesh.vertices()[a as usize], &mesh.vertices()[b as usize])).collect();
    let reach = SECTION_HALF_LENGTH * scale(sharp);
    let across = |&middle: &Point| {
        let normal = normal(sharp, middle)?;
        // The large ring notices a corner, whose rounding would reach the line.
        let straightness = towards_fluid(sharp, middle, reach).map_or(0.0, |mean| mean.dot(&normal));
        let contrast = (1..=4)
            .map(|k| f64::from(k) / 4.0 * reach * normal)
            .map(|step| Some(fluid_share(sharp, middle + step)? - fluid_share(sharp, middle - step)?));
        let is_newest = newest.is_some_and(|shape| shape.outline.distance(middle).abs() < scale(sharp));
        let score = contrast.sum::<Option<f64>>()? + 3.0 * f64::from(is_newest) + 10.0 * straightness + 0.1 * normal.x;
        Some((score, [middle - reach * normal, middle + reach * normal]))
    };
    let candidates = middles.iter().step_by(middles.len() / CANDIDATES + 1);
    candidates.filter_map(across).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, ends)| ends)
}
