//! Anisotropic surface tension, by a gradient energy ½ε A(θ)²|∇φ|² with A = 1 + a cos n(θ − θ₀).
//!
//! The tension and the width of an interface are then both proportional to A. See Kobayashi, Physica D 63 (1993) 410, and
//! McFadden et al., Phys. Rev. E 48 (1993) 2016.

use crate::fem::{Real, Vec2};
use crate::scene::Scene;

/// The normal is not defined where φ is uniform, so A fades to 1 below this fraction of the profile's steepest gradient.
/// That lowers the anisotropy a of a flat interface by about n/8 percent of its value.
const FADING_GRADIENT: f64 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anisotropy {
    strength: f64,
    symmetry: usize,
    /// The complex number exp(−i n θ₀).
    rotation: [f64; 2],
    /// η², where the regularised normal is ∇φ/√(|∇φ|² + η²).
    fading: f64,
}

impl Anisotropy {
    /// `None` for an isotropic interface.
    pub fn of(scene: &Scene) -> Option<Self> {
        let (strength, symmetry) = (scene.interface.anisotropy, scene.interface.symmetry);
        (strength > 0.0).then(|| {
            let (sine, cosine) = (symmetry as f64 * scene.interface.orientation).to_radians().sin_cos();
            let steepness = scene.free_energy().coexistence.as_ref().map_or(1.0, |coexistence| coexistence.steepness);
            let fading = (FADING_GRADIENT * steepness / scene.interface_width()).powi(2);
            Self { strength, symmetry, rotation: [cosine, -sine], fading }
        })
    }

    /// The energy ½A²|g|² of the gradient g, and its derivative with respect to g.
    ///
    /// With the normal as a complex number z, cos n(θ − θ₀) is the real part of zⁿ exp(−i n θ₀).
    #[inline(always)]
    pub fn energy_and_flux<T: Real>(&self, gradient: Vec2<T>) -> (T, Vec2<T>) {
        let squared: T = gradient.dot(gradient);
        let inverse_length: T = squared.constant(1.0) / (squared + self.fading).sqrt();
        let normal: Vec2<T> = gradient * inverse_length;
        let mut power: Vec2<T> = Vec2::new(squared.constant(self.rotation[0]), squared.constant(self.rotation[1]));
        for _ in 1..self.symmetry {
            power = Vec2::new(power.x * normal.x - power.y * normal.y, power.x * normal.y + power.y * normal.x);
        }
        let cosine: T = power.x * normal.x - power.y * normal.y;
        let factor: T = cosine * self.strength + 1.0;
        let turning: Vec2<T> = Vec2::new(power.x, -power.y) - normal * cosine;
        let torque: T = factor * squared * inverse_length * (self.strength * self.symmetry as f64);
        (factor.squared() * squared * 0.5, gradient * factor.squared() + turning * torque)
    }
}
