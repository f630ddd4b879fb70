//! The data of a transport problem, and its solution.

use super::flux::Flux;
use crate::fem::{ActiveMesh, WallPoint};
use crate::mesh::Dissection;
use crate::physics::ValueRange;
use crate::solver::Interrupt;

pub struct Species {
    pub diffusivity: f64,
    /// The range of the species' initial values, its Dirichlet values and its equilibrium with the wall.
    pub bounds: ValueRange,
}

/// When Newton's method stops.
#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The allowed error, relative to the flux into the wall.
    pub tolerance: f64,
    /// A flux error is round-off if this relative change of the concentrations would cause it.
    pub precision: f64,
}

/// The reaction at one quadrature point of the wall. Each list has an entry for each species.
#[derive(Clone)]
pub struct WallResponse {
    /// The reaction rate per unit length of wall.
    pub rate: f64,
    pub on_wall: Vec<f64>,
    /// q, the flux into the wall.
    pub flux: Vec<f64>,
    /// The derivatives of q with respect to the concentrations at the point's `in_fluid`, in row-major order.
    pub jacobian: Vec<f64>,
}

impl WallResponse {
    pub fn zeros(species: usize) -> Self {
        let zeros = |length: usize| vec![0.0; length];
        Self { rate: 0.0, on_wall: zeros(species), flux: zeros(species), jacobian: zeros(species * species) }
    }
}

/// Computes the response of one wall point. The arguments are the point's index, the time, the concentrations at its
/// `in_fluid`, and the response to fill in.
pub type RateLaw<'a> = dyn Fn(usize, f64, &[f64], &mut WallResponse) + Sync + 'a;

/// The fraction of a change of the concentrations near a wall point that exhausts none of its reactants. The arguments
/// are the point's index, and the concentrations before and after the change.
pub type AdmissibleFraction<'a> = dyn Fn(usize, [&[f64]; 2]) -> f64 + Sync + 'a;

/// The unknowns are the concentrations at the vertices of the active mesh, one species after the other.
pub struct Transport<'a> {
    pub active: &'a ActiveMesh,
    /// The nested dissection of the active mesh's triangles.
    pub dissection: &'a Dissection,
    pub flux: &'a Flux,
    pub species: &'a [Species],
    /// Whether the species are coordinates of which the concentrations are linear combinations. They may then be
    /// negative, and all get the same upwinding, so that each combination obeys the same discrete equation.
    pub are_coordinates: bool,
    pub wall: &'a [WallPoint],
    pub rate_law: &'a RateLaw<'a>,
    /// For rate laws whose reactants are not the species themselves.
    pub admissible_fraction: Option<&'a AdmissibleFraction<'a>>,
    /// The Dirichlet unknowns and their values at a time. The set of unknowns is the same at all times.
    pub dirichlet: &'a (dyn Fn(f64) -> Vec<(usize, f64)> + Sync),
    pub accuracy: Accuracy,
    pub interrupt: &'a Interrupt,
    /// The source of each unknown at a time, for manufactured solutions.
    #[cfg(test)]
    pub source: Option<&'a (dyn Fn(f64) -> Vec<f64> + Sync)>,
}

/// The solute that has crossed the boundary of the fluid in an interval. The lumped amount of each species has changed
/// by exactly its inflow minus its uptake.
pub struct Exchange {
    /// The inflow through the sides of the box, for each unknown.
    pub inflow: Vec<f64>,
    /// The integral of q over time and length, for each wall point and species. The species index varies fastest.
    pub uptake: Vec<f64>,
    /// The integral of each wall point's rate over time.
    pub rate_integral: Vec<f64>,
}

pub struct Solution {
    /// The unknowns at the end of the interval. They may still be slightly outside their bounds.
    pub values: Vec<f64>,
    /// The bounds of each species, widened to include the Dirichlet values and the concentrations that the wall
    /// produces.
    pub bounds: Vec<ValueRange>,
    pub exchange: Exchange,
    /// The response of each wall point at the end of the interval.
    pub responses: Vec<WallResponse>,
    /// ∂c/∂t at the end, from one more implicit step. That filters out the modes that decay much faster than the
    /// interval.
    pub time_derivative: Vec<f64>,
    /// The number of Newton iterations.
    pub iterations: usize,
}

impl Transport<'_> {
    pub(super) fn by_species<'v, T>(&self, values: &'v [T]) -> std::slice::Chunks<'v, T> {
        values.chunks(self.active.vertex_count().max(1))
    }

    /// The concentrations at which the rate law of a wall point is evaluated.
    pub(super) fn near_wall(&self, values: &[f64], point: &WallPoint) -> impl Iterator<Item = f64> {
        self.by_species(values).map(|c| self.active.interpolate(c, point.cell, point.in_fluid))
    }
}

impl Exchange {
    pub(super) fn none(transport: &Transport) -> Self {
        let (count, points) = (transport.species.len(), transport.wall.len());
        Self {
            inflow: vec![0.0; count * transport.active.vertex_count()],
            uptake: vec![0.0; count * points],
            rate_integral: vec![0.0; points],
        }
    }
}
