//! The SUPG element matrices of one species (docs/minerals.md).
//!
//! ```text
//! mass        ∫ c (w + τ_s ū·∇w)
//! stiffness   ∫ D ∇c·∇w − c u·∇w + τ_s (ū·∇c)(ū·∇w)        τ_s = h / √(4ū² + (12 D/h)²)
//! ```
//!
//! ū is the mean velocity of a triangle and h its size. Each column of the stiffness matrix sums to zero, and each
//! column of the mass matrix to the lumped volume, so a triangle only exchanges solute between its own corners.

use nalgebra::{Matrix3, Vector2, Vector3};

use super::flux::{Flux, fluid_areas};
use crate::fem::{ActiveMesh, LumpedVolumes, shape_gradients};

#[derive(Clone, Copy)]
pub struct Element {
    pub vertices: [usize; 3],
    pub mass: Matrix3<f64>,
    pub stiffness: Matrix3<f64>,
    /// The row sums of the stiffness matrix, computed without the diffusion term, which would only add round-off.
    pub row_sums: Vector3<f64>,
    pub is_upwind: bool,
}

pub fn elements(active: &ActiveMesh, flux: &Flux, diffusivity: f64) -> Vec<Element> {
    let element = |(cell, area): (usize, f64)| {
        let (mesh, triangle) = (&active.mesh, active.numbering.triangles[cell]);
        let ([a, b, c], size, mean) =
            (shape_gradients(mesh, triangle), mesh.size(triangle), flux.integral(cell) / area);
        let along = Vector3::new(a.dot(&mean), b.dot(&mean), c.dot(&mean));
        let tau = size / (4.0 * mean.norm_squared() + (12.0 * diffusivity / size).powi(2)).sqrt();
        let (volumes, solid) = LumpedVolumes::of_triangle(mesh, &active.psi, triangle);
        // A ghost node has no value from the last step, so the mass of a cut cell is lumped at its corners in the
        // fluid.
        let is_lumped: bool = solid > 0.0 || volumes.contains(&0.0);
        let (mut mass, mut stiffness) = ([[0.0; 3]; 3], [[0.0; 3]; 3]);
        for (column, trial) in [a, b, c].into_iter().enumerate() {
            let (diagonal, other) = if is_lumped { (volumes[column], 0.0) } else { (area / 6.0, area / 12.0) };
            let moment: Vector2<f64> = flux.moments[cell][column];
            for (row, test) in [a, b, c].into_iter().enumerate() {
                mass[column][row] = if row == column { diagonal } else { other } + along[row] * volumes[column] * tau;
                stiffness[column][row] =
                    area * (diffusivity * test.dot(&trial) + tau * along[row] * along[column]) - test.dot(&moment);
            }
        }
        let (mass, stiffness) = (mass.into(), stiffness.into());
        Element { vertices: active.corners(cell), mass, stiffness, row_sums: -along * area, is_upwind: false }
    };
    fluid_areas(active).into_iter().enumerate().map(element).collect()
}

impl Element {
    /// Lumps the mass, and adds the least diffusion along each edge that leaves no positive off-diagonal entry
    /// (discrete upwinding; Kuzmin and Turek, J. Comput. Phys. 175 (2002) 525).
    pub fn make_upwind(&mut self) {
        self.mass = Matrix3::from_diagonal(&self.mass.row_sum_tr().map(|volume| volume.max(0.0)));
        for [a, b] in [[0, 1], [1, 2], [2, 0]] {
            let diffusion = self.stiffness[(a, b)].max(self.stiffness[(b, a)]).max(0.0);
            for (own, other) in [(a, b), (b, a)] {
                self.stiffness[(own, own)] += diffusion;
                self.stiffness[(own, other)] -= diffusion;
            }
        }
        self.is_upwind = true;
    }

    /// Adds this element's part of the residual of a backward Euler step from `old` to `new`.
    #[inline(always)]
    pub fn add_residual(&self, [old, new]: [&[f64]; 2], inverse_step: f64, residual: &mut [f64]) {
        let [a, b, c] = self.vertices;
        let (first, changes) = (new[a], [new[a] - old[a], new[b] - old[b], new[c] - old[c]]);
        let rises: [f64; 2] = [new[b] - first, new[c] - first];
        for (row, vertex) in [a, b, c].into_iter().enumerate() {
            let stored: f64 = (0..3).map(|column| self.mass[(row, column)] * changes[column]).sum();
            let exchanged: f64 = self.stiffness[(row, 1)] * rises[0] + self.stiffness[(row, 2)] * rises[1];
            residual[vertex] += stored * inverse_step + exchanged + self.row_sums[row] * first;
        }
    }
}
