//! One quantity of one snapshot, ready to be coloured.

use std::sync::Arc;

use super::{Quantity, Range};
use crate::fem::Field;
use crate::live::Snapshot;
use crate::mesh::Mesh;

pub struct Layer {
    pub snapshot: Arc<Snapshot>,
    pub quantity: Quantity,
    /// The values that the colours need to span.
    pub extent: Range,
    values: Vec<f64>,
}

impl Layer {
    pub fn new(snapshot: Arc<Snapshot>, quantity: Quantity) -> Self {
        let values: Vec<f64> = quantity.values(&snapshot);
        let phi: &[f64] = &snapshot.state.fields[Field::Phi];
        // What the solid covers must not use up the colours.
        let is_seen = |node: &usize| !quantity.is_of_the_fluid() || phi.get(*node).is_none_or(|phi| *phi > 0.5);
        let data: Range = Range::of((0..values.len()).filter(is_seen).map(|node| values[node]));
        Self { extent: quantity.frame(data, &snapshot.constants), snapshot, quantity, values }
    }

    pub(super) fn is_quadratic(&self) -> bool {
        self.values.len() > self.snapshot.state.mesh.vertices().len()
    }

    /// For each corner of each triangle: φ, the value as a share of `range`, and the bulge of the next edge.
    ///
    /// Shares are taken in double precision, because a pressure may vary by a millionth of its size.
    pub(super) fn corners(&self, range: Range) -> Vec<[[f32; 3]; 3]> {
        let phi: &[f64] = &self.snapshot.state.fields[Field::Phi];
        let shares: Vec<f32> = self.values.iter().map(|value| range.share(*value).clamp(-1e3, 1e3) as f32).collect();
        let corner = |here: u32, next: u32, middle: u32| {
            let share: f32 = shares[here as usize];
            let bulge = |middle: &f32| middle - 0.5 * (share + shares[next as usize]);
            [phi[here as usize] as f32, share, shares.get(middle as usize).map_or(0.0, bulge)]
        };
        let triangle = |&[a, b, c, ab, bc, ca]: &[u32; 6]| [corner(a, b, ab), corner(b, c, bc), corner(c, a, ca)];
        self.snapshot.state.mesh.triangles().iter().map(triangle).collect()
    }
}

/// The corners of each triangle, in units of the longer side of the box.
pub(super) fn positions(mesh: &Mesh) -> Vec<[[f32; 2]; 3]> {
    let [width, height] = mesh.grid().size();
    let per_length: f64 = 1.0 / width.max(height);
    let triangle = |index: usize| mesh.corner_points(index).map(|at| [at.x, at.y].map(|x| (x * per_length) as f32));
    (0..mesh.triangles().len()).map(triangle).collect()
}
