//! The weak form of one time step: equations (1)–(5) of docs/numerics.md, as integrands.
//!
//! Each integrand returns the factors of the test functions and of their gradients. The coefficients are evaluated at
//! the state `at`, which is the new state for `bdf2` and the old state for the other schemes.

use std::ops::Range;

use super::anisotropy::Anisotropy;
use super::constants::{Chemistry, ModelConstants};
use crate::fem::quadrature::{CENTROID, EDGE, QuadraturePoint, TRIANGLE};
use crate::fem::{At, Form, Real, Unknown, Vec2};
use crate::physics::Block;
use crate::scene::Scheme;

/// The constants that all integrands of a step share.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficients {
    pub model: ModelConstants,
    pub scheme: Scheme,
    /// The step size τ.
    pub step: f64,
    /// Whether (5) is added to (1). That does not change the solution, and makes (1) nearly independent of the
    /// velocity.
    pub decoupled: bool,
}

impl Coefficients {
    #[inline(always)]
    fn lags(&self) -> bool {
        self.scheme != Scheme::Bdf2
    }

    /// φ̂: the new φ for `bdf2`, and otherwise the old φ.
    #[inline(always)]
    fn lagged_phi<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> T {
        if self.lags() { old.phi.into() } else { new.phi }
    }

    /// The φ and ∇φ from which (2) computes μ: the old ones for `explicit`, and otherwise the new ones.
    #[inline(always)]
    pub fn potential_state<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> (T, Vec2<T>) {
        if self.scheme == Scheme::Explicit { (old.phi.into(), old.grad_phi.lift()) } else { (new.phi, new.grad_phi) }
    }

    /// The flux a = φ̂ v − Mε m(φ̂) ∇μ, with φ̂ from `at`, and v and μ from `moving`.
    #[inline(always)]
    fn flux<L: Real, T: Unknown<L>>(&self, at: &At<L>, moving: &At<T>) -> Vec2<T> {
        moving.v * at.phi - moving.grad_mu * self.model.diffusive_mobility(at.phi)
    }

    /// ĉ: the old c for `convex-split`, and otherwise the new c.
    #[inline(always)]
    fn lagged_c<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> T {
        if self.scheme == Scheme::ConvexSplit { old.c.into() } else { new.c }
    }

    /// R, the rate at which the reaction produces fluid.
    #[inline(always)]
    fn production<K: Real, T: Unknown<K>>(&self, chemistry: &Chemistry, at: &At<K>, new: &At<T>) -> T {
        self.model.growth(chemistry, new.mu, new.c, self.lagged_c(at, new)) * -self.model.surface(at.phi)
    }

    /// div(f(φ) v)
    #[inline(always)]
    fn flux_divergence<T: Real>(&self, new: &At<T>) -> T {
        self.model.fluid_fraction(new.phi) * new.grad_v.trace()
            + new.v.dot(new.grad_phi) * self.model.fluid_fraction_slope()
    }
}

/// Implements `Form` by calling `terms` with the state at which the time scheme evaluates the coefficients.
macro_rules! lagging_form {
    ($form:ident, $block:expr) => {
        impl Form for $form<'_> {
            const ROWS: Range<usize> = $block.local_dofs();
            const RULE: &'static [QuadraturePoint] = TRIANGLE;

            #[inline(always)]
            fn integrand<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> At<T> {
                if self.0.lags() { self.terms::<K, K, T>(old, old, new) } else { self.terms::<K, T, T>(old, new, new) }
            }
        }
    };
}

lagging_form!(Phase, Block::Phase);
lagging_form!(Ions, Block::Ions);
lagging_form!(Flow, Block::Flow);

/// (1) and (2), the Cahn–Hilliard or the Allen–Cahn equation.
pub struct Phase<'a>(pub &'a Coefficients);

impl Phase<'_> {
    #[inline(always)]
    fn terms<K: Real, L: Real, T: Unknown<K> + Unknown<L>>(&self, old: &At<K>, at: &At<L>, new: &At<T>) -> At<T> {
        let Coefficients { model, scheme, step, decoupled } = self.0;
        let change: T = new.phi - old.phi;
        let split = if *scheme == Scheme::ConvexSplit { model.well.concavity() } else { 0.0 };
        let mut rate = change * (1.0 / step);
        if !model.is_conserved {
            rate = rate + new.mu * model.local_mobility(at.phi);
        }
        if let Some(chemistry) = &model.chemistry {
            rate = rate - self.0.production::<L, T>(chemistry, at, new);
        }
        if *decoupled {
            rate = rate - self.0.flux_divergence(new);
        }
        let (phi, grad_phi) = self.0.potential_state::<K, T>(old, new);
        At {
            phi: rate,
            grad_phi: self.0.flux::<L, T>(at, new) * -1.0,
            mu: new.mu - (model.well.slope(phi) + change * split) * (1.0 / model.width),
            grad_mu: grad_phi * -model.width,
            ..new.zeroed()
        }
    }
}

/// What anisotropy adds to the gradient term of (2).
pub struct AnisotropicGradient<'a>(pub &'a Coefficients, pub &'a Anisotropy);

impl Form for AnisotropicGradient<'_> {
    const ROWS: Range<usize> = Block::Phase.local_dofs();
    const RULE: &'static [QuadraturePoint] = CENTROID;

    #[inline(always)]
    fn integrand<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> At<T> {
        let (_, grad_phi) = self.0.potential_state(old, new);
        let (_, flux) = self.1.energy_and_flux(grad_phi);
        At { grad_mu: (flux - grad_phi) * -self.0.model.width, ..new.zeroed() }
    }
}

/// (3), the transport of ions.
pub struct Ions<'a>(pub &'a Coefficients, pub &'a Chemistry);

impl Ions<'_> {
    #[inline(always)]
    fn terms<K: Real, L: Real, T: Unknown<K> + Unknown<L>>(&self, old: &At<K>, at: &At<L>, new: &At<T>) -> At<T> {
        let Self(coefficients, chemistry) = *self;
        let (model, u) = (&coefficients.model, new.c - chemistry.equilibrium);
        let a: Vec2<T> = if coefficients.scheme == Scheme::ConvexSplit {
            coefficients.flux::<L, L>(at, at).lift()
        } else {
            coefficients.flux::<L, T>(at, new)
        };
        let storage_change = (new.c - old.c) * model.storage_fraction(old.phi) + (new.phi - old.phi) * u * 0.5;
        let uptake = chemistry.uptake(coefficients.lagged_c::<L, T>(at, new));
        let release = coefficients.production::<L, T>(chemistry, at, new) * uptake;
        At {
            c: storage_change * (1.0 / coefficients.step) + (a.dot(new.grad_c) - release) * 0.5,
            grad_c: new.grad_c * (model.storage_fraction(at.phi) * chemistry.diffusivity) - a * (u * 0.5),
            ..new.zeroed()
        }
    }
}

/// A multiple of φc. Applied to the last step's changes of φ and c, it gives the difference between extrapolating the
/// product and extrapolating each factor.
pub struct Product(pub f64);

impl Form for Product {
    const ROWS: Range<usize> = Block::Ions.local_dofs();
    const RULE: &'static [QuadraturePoint] = TRIANGLE;

    #[inline(always)]
    fn integrand<K: Real, T: Unknown<K>>(&self, _: &At<K>, new: &At<T>) -> At<T> {
        At { c: new.phi * new.c * self.0, ..new.zeroed() }
    }
}

/// (4) and (5), the Navier–Stokes equations.
pub struct Flow<'a>(pub &'a Coefficients);

impl Flow<'_> {
    #[inline(always)]
    fn terms<K: Real, L: Real, T: Unknown<K> + Unknown<L>>(&self, old: &At<K>, at: &At<L>, new: &At<T>) -> At<T> {
        let Coefficients { model, step, .. } = self.0;
        let f = model.fluid_fraction(new.phi);
        let half_mass_flux: Vec2<L> = self.0.flux::<L, L>(at, at) * (0.5 * model.density);
        let storage_change: Vec2<T> =
            (new.v - old.v) * model.storage_fraction(at.phi) + new.v * ((new.phi - old.phi) * 0.5);
        let inertia = storage_change * (model.density / step) + new.grad_v.transposed().dot(half_mass_flux);
        let capillary = new.grad_mu * ((f - at.phi) * model.surface_tension);
        let stress = ((new.grad_v + new.grad_v.transposed()) * model.viscosity).minus_identity(new.p * f);
        At {
            v: inertia + new.v * model.friction(at.phi)
                - new.grad_phi * (new.p * model.fluid_fraction_slope())
                - capillary
                - Vec2::new(f * model.force[0], f * model.force[1]),
            grad_v: stress - new.v.outer(half_mass_flux),
            p: -self.0.flux_divergence(new),
            ..new.zeroed()
        }
    }
}

/// The boundary integral of (1) over a side with this normal.
pub struct PhaseOutflow<'a>(pub &'a Coefficients, pub Vec2<f64>);

impl Form for PhaseOutflow<'_> {
    const ROWS: Range<usize> = Block::Phase.local_dofs();
    const RULE: &'static [QuadraturePoint] = EDGE;

    #[inline(always)]
    fn integrand<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> At<T> {
        At { phi: new.v.dot(self.1) * self.0.lagged_phi(old, new), ..new.zeroed() }
    }
}

/// The boundary integral of (3) over a side with this normal.
pub struct IonOutflow<'a>(pub &'a Coefficients, pub &'a Chemistry, pub Vec2<f64>);

impl Form for IonOutflow<'_> {
    const ROWS: Range<usize> = Block::Ions.local_dofs();
    const RULE: &'static [QuadraturePoint] = EDGE;

    #[inline(always)]
    fn integrand<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> At<T> {
        let Self(coefficients, chemistry, normal) = *self;
        let v = if coefficients.scheme == Scheme::ConvexSplit { old.v.lift() } else { new.v };
        let phi = coefficients.lagged_phi(old, new);
        At { c: v.dot(normal) * (new.c - chemistry.equilibrium) * (phi * 0.5), ..new.zeroed() }
    }
}

/// The boundary integral of (4) over an open side.
pub struct Traction<'a> {
    pub coefficients: &'a Coefficients,
    pub normal: Vec2<f64>,
    pub pressure: f64,
}

impl Form for Traction<'_> {
    const ROWS: Range<usize> = Block::Flow.local_dofs();
    const RULE: &'static [QuadraturePoint] = EDGE;

    #[inline(always)]
    fn integrand<K: Real, T: Unknown<K>>(&self, old: &At<K>, new: &At<T>) -> At<T> {
        let Self { coefficients: coefficients @ Coefficients { model, .. }, normal, pressure } = *self;
        let side_pressure = model.fluid_fraction(new.phi) * pressure;
        let v: Vec2<T> = if coefficients.lags() { old.v.lift() } else { new.v };
        let outflow = (v.dot(normal) * coefficients.lagged_phi(old, new)).at_least(0.0) * (0.5 * model.density);
        let stress = (new.grad_v * model.viscosity).minus_identity(side_pressure);
        At { v: new.v * outflow - stress.dot(normal), ..new.zeroed() }
    }
}
