//! The structure factor S(k) of φ, its power spectrum, and the domain size that follows from it. See Bray, Adv. Phys. 43
//! (1994) 357.
//!
//! φ is sampled on a regular grid. The modes are Fourier modes along a periodic axis, and cosines along any other.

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

/// The limits on the number of samples along an axis.
const SAMPLES: [usize; 2] = [32, 512];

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
        let (size, wraps) = (mesh.grid().size(), mesh.grid().wraps());
        let spacing = TRIANGLES_PER_SAMPLE * scene.fine().min(scene.resolving_size());
        let counts = size.map(|length| ((length / spacing) as usize).clamp(SAMPLES[0], SAMPLES[1]).next_power_of_two());
        let coordinate = |axis: usize, index: usize| size[axis] * (index as f64 + 0.5) / counts[axis] as f64;
        // A cosine transform needs real values, so an axis with walls comes first.
        let [first, second] = if wraps[0] { [1, 0] } else { [0, 1] };
        let transforms = counts.map(Transform::new);
        let transformed = |axis: usize, mut line: Vec<Complex<f64>>| {
            if wraps[axis] {
                transforms[axis].fourier(&mut line)
            } else {
                transforms[axis].cosine(&mut line)
            }
            line
        };
        let sample = |along: usize, across: usize| {
            let mut point = Point::origin();
            (point[first], point[second]) = (coordinate(first, along), coordinate(second, across));
            mesh.locate(point).map_or(0.0, |(triangle, weights)| mesh.interpolate(phi, triangle, weights)).into()
        };
        let lines: Vec<Vec<Complex<f64>>> = (0..counts[second])
            .into_par_iter()
            .map(|across| transformed(first, (0..counts[first]).map(|along| sample(along, across)).collect()))
            .collect();
        // The wavenumber of a mode along an axis, and the factor that turns its squared coefficient into variance.
        let mode = |axis: usize, index: usize| {
            let (count, wavenumber) = (counts[axis], PI / size[axis]);
            let (multiple, weight) =
                if wraps[axis] { (2 * index.min(count - index), 1) } else { (index, 1 + usize::from(index > 0)) };
            (multiple as f64 * wavenumber, weight as f64 / (count * count) as f64)
        };
        let modes = (0..counts[first]).into_par_iter().flat_map_iter(|i| {
            let column = transformed(second, lines.iter().map(|line| line[i]).collect());
            column.into_iter().enumerate().skip(usize::from(i == 0)).map(move |(j, value)| {
                let ((along, first_weight), (across, second_weight)) = (mode(first, i), mode(second, j));
                [(along * along + across * across).sqrt(), value.norm_sqr() * first_weight * second_weight]
            })
        });
        Self { modes: modes.collect(), resolution: 2.0 * PI / size[0].max(size[1]) }
    }

    /// S averaged over directions, up to the wavenumber `highest`: the mean wavenumber and the mean power of the modes in
    /// each ring of wavenumbers. It is empty if φ is uniform.
    pub fn averaged(&self, highest: f64) -> Vec<[f64; 2]> {
        if self.domain_size().is_none() {
            return Vec::new();
        }
        // Each ring is centred on a multiple of the resolution. The offset keeps the cosine modes off the borders.
        let ring_of = |wavenumber: f64| (wavenumber / self.resolution + 0.499) as usize;
        let mut rings: Vec<[f64; 3]> = Vec::new();
        for &[wavenumber, power] in self.modes.iter().filter(|[wavenumber, _]| ring_of(*wavenumber) <= ring_of(highest))
        {
            let ring = ring_of(wavenumber);
            rings.resize(rings.len().max(ring + 1), [0.0; 3]);
            rings[ring] = [rings[ring][0] + 1.0, rings[ring][1] + wavenumber, rings[ring][2] + power];
        }
        let means =
            rings.into_iter().filter(|[count, ..]| *count > 0.0).map(|[count, k, power]| [k / count, power / count]);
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
