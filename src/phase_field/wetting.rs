//! Contact angles, by the wall energy σ cos θ · G(φ) with G′ = √(2ΔW). See Cahn, J. Chem. Phys. 66 (1977) 3667, and
//! Jacqmin, J. Fluid Mech. 402 (2000) 57.
//!
//! Its natural boundary condition, ε ∂φ/∂n = −cos θ · G′(φ), lets the equilibrium profile meet the wall at the angle θ
//! of Young's law. A wall that the fluid covers has no energy.

use std::ops::Range;

use super::forms::Coefficients;
use crate::fem::quadrature::{EDGE, QuadraturePoint};
use crate::fem::{Assembler, At, Form, Functional, Gathered, Patch, Real, Space, Spline, Unknown};
use crate::physics::{Block, facets_by_segment};
use crate::scene::{Scene, Scheme};

/// A boundary segment whose contact angle is not a right angle, with the values of the last state on it.
pub struct WettedWall<'a> {
    /// cos θ
    cosine: f64,
    /// G
    energy: &'a Spline,
    /// The constant of the convex splitting of cos θ · G.
    concavity: f64,
    patch: Patch<true>,
    old: Gathered,
}

impl<'a> WettedWall<'a> {
    /// A free energy with only one phase has no interface, and so no contact angle.
    pub fn all(scene: &'a Scene, space: &Space, old: &[f64]) -> Vec<Self> {
        let is_wetted = scene.segments().any(|segment| segment.condition.wetting() != 0.0);
        let Some(phases) = is_wetted.then(|| scene.free_energy().coexistence.as_ref()).flatten() else {
            return Vec::new();
        };
        let walls = facets_by_segment(scene, space).into_iter().filter(|(wall, _)| wall.condition.wetting() != 0.0);
        walls
            .map(|(wall, edges)| {
                let (cosine, patch) = (wall.condition.wetting(), space.patch_of(&edges));
                let concavity = cosine.abs() * phases.wall_concavity;
                Self { cosine, energy: &phases.wall_energy, concavity, old: patch.gather(old), patch }
            })
            .collect()
    }

    pub fn at<'b>(&'b self, x: &'b [f64]) -> Assembler<'b, true> {
        Assembler::new(&self.patch, &self.old, x)
    }
}

/// The energy of the wall, divided by σ.
impl Functional<1> for WettedWall<'_> {
    const RULE: &'static [QuadraturePoint] = EDGE;

    #[inline(always)]
    fn densities<K: Real>(&self, _: &At<K>, new: &At<K>) -> [K; 1] {
        [self.energy.value(new.phi) * self.cosine]
    }
}

/// The boundary integral of (2) over a wetted wall.
pub struct Wetting<'a>(pub &'a Coefficients, pub &'a WettedWall<'a>);

impl Form for Wetting<'_> {
    const ROWS: Range<usize> = Block::Phase.local_dofs();
    const RULE: &'static [QuadraturePoint] = EDGE;

    #[inline(always)]
    fn integrand<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> At<T> {
        let Self(coefficients, wall) = *self;
        let (phi, _) = coefficients.potential_state(old, new);
        let split = if coefficients.scheme == Scheme::ConvexSplit { wall.concavity } else { 0.0 };
        At { mu: -(wall.energy.slope(phi) * wall.cosine + (new.phi - old.phi) * split), ..new.zeroed() }
    }
}
