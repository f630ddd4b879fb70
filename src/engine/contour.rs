//! The porosity and the interface length, from the contour φ = ½ (marching triangles).

use crate::geometry::Point;
use crate::mesh::Mesh;

/// The fraction of a triangle in which a linear function with these values at the corners is positive, and the segment
/// on which it is 0.
#[inline]
pub(super) fn cut(mesh: &Mesh, triangle: usize, level_set: [f64; 3]) -> (f64, Option<[Point; 2]>) {
    let is_fluid = level_set.map(|value| value > 0.0);
    let alone = (0..3).find(|&k| is_fluid[k] != is_fluid[(k + 1) % 3] && is_fluid[k] != is_fluid[(k + 2) % 3]);
    let Some(k) = alone else { return (f64::from(is_fluid[0]), None) };
    let (corners, others) = (mesh.corner_points(triangle), [(k + 1) % 3, (k + 2) % 3]);
    let cuts = others.map(|other| level_set[k] / (level_set[k] - level_set[other]));
    let ends = [0, 1].map(|end| corners[k] + (corners[others[end]] - corners[k]) * cuts[end]);
    (if is_fluid[k] { cuts[0] * cuts[1] } else { 1.0 - cuts[0] * cuts[1] }, Some(ends))
}

/// The fraction of the box with φ > ½, and the length of the contour φ = ½.
pub fn porosity_and_interface(mesh: &Mesh, phi: &[f64]) -> (f64, f64) {
    let (mut open, mut whole, mut length) = (0.0, 0.0, 0.0);
    for triangle in 0..mesh.triangles().len() {
        let (fraction, segment) = cut(mesh, triangle, mesh.corners(triangle).map(|vertex| phi[vertex] - 0.5));
        length += segment.map_or(0.0, |[from, to]| (to - from).norm());
        open += fraction * mesh.area(triangle);
        whole += mesh.area(triangle);
    }
    (open / whole, length)
}
