//! One implicit Runge–Kutta stage: a backward Euler step of all species, solved by Newton's method with reused
//! factorisations.
//!
//! Only the flux into the wall is nonlinear. The last iteration solves the equations exactly with that flux linearised,
//! and the linearised flux is the one that is reported. So mass is conserved at any tolerance.

use rayon::prelude::*;

use super::damping::Damping;
use super::operator::{Element, elements};
use super::problem::{Accuracy, Exchange, Solution, Transport, WallResponse};
use crate::fem::ElementMatrices;
use crate::physics::ValueRange;
use crate::solver::{Factors, Plan, SolveError};

const ITERATIONS: usize = 50;

/// Later iterations are not damped, because the discrete solution itself may be slightly negative.
const DAMPED_ITERATIONS: usize = 30;

/// The matrix is refactorised when an iteration leaves more than this fraction of the error in the wall flux.
const SLOW_CONTRACTION: f64 = 0.1;

/// The largest number of halvings in the line search, which is used only with new factors.
const HALVINGS: usize = 10;

pub struct Stages<'a> {
    transport: &'a Transport<'a>,
    /// Fluid that enters without a Dirichlet value has these concentrations.
    initial: &'a [f64],
    /// The element matrices of each species.
    elements: Vec<Vec<Element>>,
    pub bounds: Vec<ValueRange>,
    /// For each vertex, the flow that leaves the box there.
    outflows: Vec<f64>,
    free: Vec<bool>,
    /// The cells that have a vertex with a Dirichlet value.
    constrained_cells: Vec<usize>,
    damping: Damping,
    plan: Plan,
    factors: Factors<f64>,
    /// The wall points' Jacobians in the factorised matrix, concatenated; `None` while there are no factors.
    linearisation: Option<Vec<f64>>,
    /// The responses of the wall points to the latest iterate.
    responses: Vec<WallResponse>,
    step: f64,
    iterations: usize,
}

/// The element matrices of each species. Species with the same diffusivity have the same.
fn elements_of_each(&Transport { active, flux, species, .. }: &Transport) -> Vec<Vec<Element>> {
    let mut all: Vec<Vec<Element>> = Vec::with_capacity(species.len());
    for own in species {
        let same = species.iter().zip(&all).find(|(earlier, _)| earlier.diffusivity == own.diffusivity);
        all.push(same.map_or_else(|| elements(active, flux, own.diffusivity), |(_, elements)| elements.clone()));
    }
    all
}

impl<'a> Stages<'a> {
    pub fn new(transport: &'a Transport<'a>, initial: &'a [f64], time: f64) -> Self {
        let Transport { active, flux, species, .. } = *transport;
        let (count, vertices) = (species.len(), active.vertex_count());
        let (mut outflows, mut free) = (vec![0.0; vertices], vec![true; initial.len()]);
        flux.outflows.iter().for_each(|&(_, vertex, flow)| outflows[vertex] += flow);
        (transport.dirichlet)(time).into_iter().for_each(|(unknown, _)| free[unknown] = false);
        let mut unknowns: Vec<u32> = Vec::with_capacity(3 * count * active.cell_count());
        for &[a, b, c, ..] in &active.numbering.nodes {
            for first in (0..count).map(|species_index| (species_index * vertices) as u32) {
                unknowns.extend([first + a, first + b, first + c]);
            }
        }
        let is_constrained = |(_, unknowns): &(usize, &[u32])| unknowns.iter().any(|&unknown| !free[unknown as usize]);
        let constrained_cells =
            unknowns.chunks(3 * count).enumerate().filter(is_constrained).map(|(cell, _)| cell).collect();
        let (plan, elements) = rayon::join(
            || Plan::of_unknowns(unknowns, 3 * count, transport.dissection, &free),
            || elements_of_each(transport),
        );
        Self {
            transport,
            initial,
            elements,
            bounds: Vec::new(),
            outflows,
            damping: Damping::new(transport, &free),
            free,
            constrained_cells,
            plan,
            factors: Factors::default(),
            linearisation: None,
            responses: vec![WallResponse::zeros(count); transport.wall.len()],
            step: 0.0,
            iterations: 0,
        }
    }

    /// Prepares stages of this length.
    pub fn begin(&mut self, step: f64) {
        (self.step, self.linearisation) = (step, None);
        self.bounds = self.transport.species.iter().map(|species| species.bounds).collect();
    }

    /// Upwinds the triangles at the marked unknowns, and returns whether any triangle has changed.
    pub fn upwind_around(&mut self, is_marked: &[bool]) -> bool {
        let (mut has_changed, mut is_marked, vertices) = (false, is_marked.to_vec(), self.outflows.len());
        for vertex in (0..vertices).filter(|_| self.transport.are_coordinates) {
            let is_any = is_marked[vertex..].iter().step_by(vertices).any(|&is_marked| is_marked);
            is_marked[vertex..].iter_mut().step_by(vertices).for_each(|is_marked| *is_marked = is_any);
        }
        for (elements, is_marked) in self.elements.iter_mut().zip(self.transport.by_species(&is_marked)) {
            for element in elements
                .iter_mut()
                .filter(|element| !element.is_upwind && element.vertices.iter().any(|&k| is_marked[k]))
            {
                element.make_upwind();
                has_changed = true;
            }
        }
        has_changed
    }

    /// Whether the change between two sets of values exhausts a reactant in a pore without a supply.
    pub fn exhausts_a_reactant(&self, from: &[f64], to: &[f64]) -> bool {
        self.damping.apply(self.transport, from, &mut to.to_vec())
    }

    /// Solves the stage that starts from `old` and ends at `time`. `x` holds the initial guess, and then the result.
    /// The solute that crosses the boundary is multiplied by `weight` and added to `exchange`.
    pub fn solve(
        &mut self,
        old: &[f64],
        time: f64,
        x: &mut [f64],
        (exchange, weight): (&mut Exchange, f64),
    ) -> Result<(), SolveError> {
        #[cfg(test)]
        let old: &[f64] = &{
            let mut old = old.to_vec();
            self.transport.source.inspect(|source| crate::fem::add_scaled(&mut old, self.step, &source(time)));
            old
        };
        for (unknown, value) in (self.transport.dirichlet)(time) {
            x[unknown] = value;
            self.bounds[unknown / self.outflows.len()].include(value);
        }
        let fluxes: Vec<f64> = self.newton(old, time, x)?;
        let (residual, duration) =
            (self.residual_of(self.constrained_cells.iter().copied(), [old, x], &fluxes), weight * self.step);
        let vertices = (0..self.outflows.len()).cycle();
        for ((unknown, inflow), vertex) in exchange.inflow.iter_mut().enumerate().zip(vertices) {
            let dirichlet_flux = if self.free[unknown] { 0.0 } else { residual[unknown] };
            *inflow += duration * (dirichlet_flux - self.outflow(unknown, vertex, x));
        }
        let (count, floor) =
            (self.elements.len(), if self.transport.are_coordinates { f64::NEG_INFINITY } else { 0.0 });
        for (index, (point, response)) in self.transport.wall.iter().zip(&self.responses).enumerate() {
            exchange.rate_integral[index] += duration * response.rate;
            for (species_index, range) in self.bounds.iter_mut().enumerate() {
                exchange.uptake[index * count + species_index] +=
                    duration * point.length * fluxes[index * count + species_index];
                range.include_wall(response.on_wall[species_index].max(floor), response.flux[species_index]);
            }
        }
        Ok(())
    }

    pub fn finish(mut self, values: Vec<f64>, exchange: Exchange) -> Solution {
        let (residual, mut time_derivative) =
            (self.residual(&values, &values, &self.fluxes()), vec![0.0; values.len()]);
        self.factors.correct(&self.plan, &residual, &mut time_derivative);
        time_derivative.iter_mut().for_each(|change| *change /= self.step);
        Solution {
            values,
            bounds: self.bounds,
            exchange,
            responses: self.responses,
            time_derivative,
            iterations: self.iterations,
        }
    }

    /// Returns the linearised fluxes with which `x` solves the equations.
    fn newton(&mut self, old: &[f64], time: f64, x: &mut [f64]) -> Result<Vec<f64>, SolveError> {
        self.evaluate_wall(x, time);
        let mut last_error = f64::INFINITY;
        for iteration in 0..ITERATIONS {
            self.iterations += 1;
            let is_renewed = self.linearisation.is_none();
            if is_renewed {
                self.factorise()?;
            }
            let (start, mut fluxes) = (x.to_vec(), self.fluxes());
            let residual: Vec<f64> = self.residual(old, x, &fluxes);
            self.factors.correct(&self.plan, &residual, x);
            if iteration < DAMPED_ITERATIONS && self.damping.apply(self.transport, &start, x) {
                self.evaluate_wall(x, time);
                (self.linearisation, last_error) = (None, f64::INFINITY);
                continue;
            }
            self.add_linear_change(&mut fluxes, [&start, x]);
            self.evaluate_wall(x, time);
            let error = self.flux_error(&fluxes);
            if !x.iter().all(|value| value.is_finite()) {
                break;
            } else if error <= 1.0 {
                return Ok(fluxes);
            } else if error > SLOW_CONTRACTION * last_error {
                self.linearisation = None;
                let norm = self.norm(&residual);
                for _ in 0..HALVINGS {
                    if self.norm(&self.residual(old, x, &self.fluxes())) < norm {
                        break;
                    }
                    // A correction from old factors may not be a descent direction, so it is dropped.
                    x.iter_mut()
                        .zip(&start)
                        .for_each(|(x, &start)| *x = if is_renewed { x.midpoint(start) } else { start });
                    self.evaluate_wall(x, time);
                    if !is_renewed {
                        break;
                    }
                }
            }
            last_error = error;
        }
        Err(SolveError::NoConvergence)
    }

    fn evaluate_wall(&mut self, x: &[f64], time: f64) {
        let transport: &Transport = self.transport;
        let responses = self.responses.par_iter_mut().zip(transport.wall).enumerate().with_min_len(256);
        responses.for_each_init(Vec::new, |near: &mut Vec<f64>, (index, (response, point))| {
            near.clear();
            near.extend(transport.near_wall(x, point));
            (transport.rate_law)(index, time, near, response);
        });
    }

    fn fluxes(&self) -> Vec<f64> {
        self.responses.iter().flat_map(|response| &response.flux).copied().collect()
    }

    fn add_linear_change(&self, fluxes: &mut [f64], [from, to]: [&[f64]; 2]) {
        let (Transport { wall, .. }, count) = (self.transport, self.elements.len());
        let change: Vec<f64> = to.iter().zip(from).map(|(to, from)| to - from).collect();
        let jacobians = self.linearisation.as_deref().unwrap_or_default().chunks(count * count);
        for ((fluxes, point), jacobian) in fluxes.chunks_mut(count).zip(*wall).zip(jacobians) {
            for (by, change) in self.transport.near_wall(&change, point).enumerate() {
                (0..count)
                    .for_each(|species_index| fluxes[species_index] += jacobian[species_index * count + by] * change);
            }
        }
    }

    /// The difference between these fluxes and those of the current responses, as a multiple of the tolerance.
    fn flux_error(&self, fluxes: &[f64]) -> f64 {
        let (count, mut error, mut allowed) = (self.elements.len(), 0.0, f64::MIN_POSITIVE);
        let Accuracy { tolerance, precision } = self.transport.accuracy;
        // A coordinate may be near zero while the concentrations, to which the precision is relative, are not.
        let least_magnitude = f64::from(self.transport.are_coordinates);
        for ((fluxes, point), response) in fluxes.chunks(count).zip(self.transport.wall).zip(&self.responses) {
            for (species_index, flux) in fluxes.iter().enumerate() {
                let jacobian = response.jacobian[species_index * count..].iter().zip(&self.bounds);
                let noise: f64 = jacobian
                    .map(|(slope, range)| precision * slope.abs() * range.magnitude().max(least_magnitude))
                    .sum();
                error += point.length * (flux - response.flux[species_index]).abs();
                allowed += point.length * (tolerance * response.flux[species_index].abs() + noise);
            }
        }
        error / allowed
    }

    fn norm(&self, residual: &[f64]) -> f64 {
        residual.iter().zip(&self.free).filter(|(_, is_free)| **is_free).map(|(row, _)| row * row).sum()
    }

    /// The advective flux out of the box at an unknown, which lies at this vertex.
    fn outflow(&self, unknown: usize, vertex: usize, x: &[f64]) -> f64 {
        let flow = self.outflows[vertex];
        flow * if flow > 0.0 { x[unknown] } else { self.initial[unknown] }
    }

    fn residual(&self, old: &[f64], x: &[f64], fluxes: &[f64]) -> Vec<f64> {
        self.residual_of(0..self.transport.active.cell_count(), [old, x], fluxes)
    }

    /// A residual that is valid only at the vertices whose cells are all among these.
    fn residual_of(
        &self,
        cells: impl Iterator<Item = usize> + Clone,
        [old, x]: [&[f64]; 2],
        fluxes: &[f64],
    ) -> Vec<f64> {
        let (Transport { active, wall, flux, .. }, count) = (self.transport, self.elements.len());
        let (vertices, mut residual) = (self.outflows.len(), vec![0.0; x.len()]);
        for (species_index, rows) in residual.chunks_mut(vertices.max(1)).enumerate() {
            let first = species_index * vertices;
            flux.outflows.iter().for_each(|&(_, vertex, _)| rows[vertex] = self.outflow(first + vertex, vertex, x));
            let values = [&old[first..][..vertices], &x[first..][..vertices]];
            let (elements, inverse_step): (&[Element], f64) = (&self.elements[species_index], self.step.recip());
            cells.clone().for_each(|cell| elements[cell].add_residual(values, inverse_step, rows));
            for (point, fluxes) in wall.iter().zip(fluxes.chunks(count)) {
                for (vertex, share) in active.corners(point.cell).into_iter().zip(point.on_wall) {
                    rows[vertex] += share * point.length * fluxes[species_index];
                }
            }
        }
        residual
    }

    fn factorise(&mut self) -> Result<(), SolveError> {
        let (Transport { active, wall, interrupt, .. }, count) = (self.transport, self.elements.len());
        let mut matrices = ElementMatrices::default();
        matrices.reset(0..3 * count, active.cell_count());
        for (species_index, elements) in self.elements.iter().enumerate() {
            let mut outflows: Vec<f64> = self.outflows.clone();
            for (cell, element) in elements.iter().enumerate() {
                let matrix = element.mass * self.step.recip() + element.stiffness;
                for (row, &vertex) in element.vertices.iter().enumerate() {
                    (0..3).for_each(|column| {
                        matrices.add(cell, 3 * species_index + row, 3 * species_index + column, matrix[(row, column)])
                    });
                    // The first triangle of each vertex takes all of its outflow.
                    matrices.add(
                        cell,
                        3 * species_index + row,
                        3 * species_index + row,
                        std::mem::take(&mut outflows[vertex]).max(0.0),
                    );
                }
            }
        }
        for (point, response) in wall.iter().zip(&self.responses) {
            for (row, column) in (0..3 * count).flat_map(|row| (0..3 * count).map(move |column| (row, column))) {
                let slope = response.jacobian[row / 3 * count + column / 3];
                matrices.add(
                    point.cell,
                    row,
                    column,
                    point.length * point.on_wall[row % 3] * slope * point.in_fluid[column % 3],
                );
            }
        }
        self.factors.factorise(&self.plan, &matrices, interrupt);
        self.linearisation = Some(self.responses.iter().flat_map(|response| &response.jacobian).copied().collect());
        interrupt.check()
    }
}
