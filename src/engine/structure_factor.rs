//! The structure factor S(k) of φ, its power spectrum, and the domain size that follows from it. See Bray, Adv. Phys. 43
//! (1994) 357.
//!
//! φ is sampled on a regular grid. As is usual, the modes are the Fourier modes of the box, also between walls.

use std::f64::consts::PI;

use nalgebra::Complex;
use rayon::prelude::*;

use super::fourier::Transform;
use crate::geometry::Point;
use crate::mesh::Mesh;
use crate::scene::Scene;

/// The samples are at most this many triangles of the size `mesh.fine` apart. The spectrum of a resolved interface has
/// fallen to 10⁻³ of its envelope at the grid's highest wavenumber.
const TRIANGLES_PER_SAMPLE: f64 = 3.0;

const MIN_SAMPLES: usize = 32;

/// The limit on all samples, before each axis is rounded up to a power of two. A pattern that needs more has more vertices
/// than any mesh.
const MAX_SAMPLES: f64 = 262_144.0;

/// φ counts as uniform if its standard deviation is below this, because its spectrum is then round-off.
const UNIFORM: f64 = 1e-12;

pub struct StructureFactor {
    /// The wavenumber of each mode except the constant one, and the mode's share of the variance of φ.
    modes: Vec<[f64; 2]>,
    /// The wavenumber of one wave along the longer side of the box.
    resolution: f64,
}

impl StructureFactor {
    pub fn of(scene: &Scene, mesh: &Mesh, phi: &[f64]) -> Self {
        let size = mesh.grid().size();
        let area_per_sample = size[0] * size[1] / MAX_SAMPLES;
        let spacing = (TRIANGLES_PER_SAMPLE * scene.fine().min(scene.resolving_size())).max(area_per_sample.sqrt());
        let counts = size.map(|length| ((length / spacing) as usize).max(MIN_SAMPLES).next_power_of_two());
        let coordinate = |axis: usize, index: usize| size[axis] * (index as f64 + 0.5) / counts[axis] as f64;
        let transforms = counts.map(Transform::new);
        let sample = |i: usize, j: usize| {
            let found = mesh.locate(Point::new(coordinate(0, i), coordinate(1, j)));
            found.map_or(0.0, |(triangle, weights)| mesh.interpolate(phi, triangle, weights)).into()
        };
        let rows: Vec<Vec<Complex<f64>>> = (0..counts[1])
            .into_par_iter()
            .map(|j| transforms[0].of((0..counts[0]).map(|i| sample(i, j)).collect()))
            .collect();
        let wavenumber = |axis: usize, index: usize| 2.0 * PI * index.min(counts[axis] - index) as f64 / size[axis];
        let scale = ((counts[0] * counts[1]) as f64).powi(-2);
        let modes = (0..counts[0]).into_par_iter().flat_map_iter(|i| {
            let column = transforms[1].of(rows.iter().map(|row| row[i]).collect());
            column.into_iter().enumerate().skip(usize::from(i == 0)).map(move |(j, value)| {
                [(wavenumber(0, i).powi(2) + wavenumber(1, j).powi(2)).sqrt(), value.norm_sqr() * scale]
            })
        });
        Self { modes: modes.collect(), resolution: 2.0 * PI / size[0].max(size[1]) }
    }

    /// S averaged over directions, up to the wavenumber `highest`: each multiple of the resolution, with the mean power
    /// of the modes in the ring around it. It is empty if φ is uniform.
    pub fn averaged(&self, highest: f64) -> Vec<[f64; 2]> {
        if self.domain_size().is_none() {
            return Vec::new();
        }
        let mut rings: Vec<[f64; 2]> = Vec::new();
        for [wavenumber, power] in &self.modes {
            let ring = (wavenumber / self.resolution).round() as usize;
            rings.resize(rings.len().max(ring + 1), [0.0; 2]);
            rings[ring] = [rings[ring][0] + 1.0, rings[ring][1] + power];
        }
        let filled = rings.into_iter().zip(0u32..).filter(|([count, _], _)| *count > 0.0);
        let means = filled.map(|([count, power], ring)| [f64::from(ring) * self.resolution, power / count]);
        means.filter(|[wavenumber, _]| *wavenumber <= highest).collect()
    }

    /// 2π/⟨k⟩, with ⟨k⟩ = ∫ k S dk/∫ S dk for S averaged over directions; `None` if φ is uniform.
    ///
    /// The number of modes near a wavenumber k is proportional to k, so each mode has the weight 1/k.
    pub fn domain_size(&self) -> Option<f64> {
        let variance: f64 = self.modes.iter().map(|[_, power]| power).sum();
        let weighted: f64 = self.modes.iter().map(|[wavenumber, power]| power / wavenumber).sum();
        (variance > UNIFORM * UNIFORM).then(|| 2.0 * PI * weighted / variance)
    }
}
