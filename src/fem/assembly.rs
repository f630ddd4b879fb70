//! Finite element assembly: residuals, Jacobians and integrals as sums over the elements of a patch, with SIMD and
//! threads.

use std::ops::Range;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::blas::add_scaled;
use super::element::{Form, Functional, Geometry, LOCAL_DOFS, Local, residuals};
use super::lanes::Lanes;
use super::linearisation::Linearisation;
use super::patch::{BATCH, Batch, Gathered, Pack, Patch};
use super::quadrature::{MAX_POINTS, QuadraturePoint};
use super::real::Real;
use super::vector::Vec2;

/// Fewer batches than this are not worth handing to another thread.
const BATCHES_PER_TASK: usize = 48;

/// A patch with the old and the new values of the unknowns on it. If `CUT`, its elements are pieces of triangles.
#[derive(Clone, Copy)]
pub struct Assembler<'a, const CUT: bool = false> {
    patch: &'a Patch<CUT>,
    corners: &'a [[Pack; 9]],
    normals: &'a [[Pack; 2]],
    batches: &'a [Batch],
    old: &'a [[Pack; LOCAL_DOFS]],
    new: &'a [f64],
}

/// The element Jacobians, in column-major order. Their rows and columns are the local degrees of freedom in
/// `local_dofs`.
#[derive(Default)]
pub struct ElementMatrices {
    pub local_dofs: Range<usize>,
    values: Vec<f64>,
    /// The number of leading values that are still to be set to zero.
    stale: usize,
}

impl ElementMatrices {
    /// Sets the matrices to zero.
    pub fn reset(&mut self, local_dofs: Range<usize>, triangles: usize) {
        self.assemble(local_dofs, triangles, |_| {});
    }

    /// Sets the matrices to the sum that `add_terms` adds. If its first term covers all triangles, each matrix is zeroed
    /// only when that term reaches it, which saves a pass through memory.
    pub fn assemble(&mut self, local_dofs: Range<usize>, triangles: usize, add_terms: impl FnOnce(&mut Self)) {
        (self.stale, self.local_dofs) = (triangles * local_dofs.len().pow(2), local_dofs);
        if self.values.len() < self.stale {
            // Freeing the old matrices first lowers the peak memory.
            self.values = Vec::new();
            self.values = vec![0.0; self.stale + self.stale / 8];
        }
        add_terms(self);
        self.zero_stale();
    }

    fn zero_stale(&mut self) {
        self.values[..std::mem::take(&mut self.stale)].par_chunks_mut(1 << 16).for_each(|values| values.fill(0.0));
    }

    #[inline]
    pub fn of(&self, triangle: usize) -> &[f64] {
        let size = self.local_dofs.len().pow(2);
        &self.values[triangle * size..][..size]
    }

    /// Adds `value` to an entry of a triangle's matrix. `row` and `column` are local degrees of freedom.
    #[inline]
    pub fn add(&mut self, triangle: usize, row: usize, column: usize, value: f64) {
        if self.stale > 0 {
            self.zero_stale();
        }
        let (first, size) = (self.local_dofs.start, self.local_dofs.len());
        self.values[(triangle * size + column - first) * size + row - first] += value;
    }
}

impl<'a, const CUT: bool> Assembler<'a, CUT> {
    pub fn new(patch: &'a Patch<CUT>, old: &'a Gathered, new: &'a [f64]) -> Self {
        Self { patch, corners: &patch.corners, normals: &patch.normals, batches: &patch.batches, old: &old.0, new }
    }

    fn part(self, start: usize, count: usize) -> Self {
        let range = start..(start + count).min(self.batches.len());
        let corners = self.corners.get(range.clone()).unwrap_or_default();
        let normals = self.normals.get(range.clone()).unwrap_or_default();
        Self { corners, normals, batches: &self.batches[range.clone()], old: &self.old[range], ..self }
    }

    /// Adds a form's residuals to `rows`. The entry `rows[0]` belongs to the unknown `first`.
    pub fn add_residual<F: Form>(self, form: &F, first: usize, rows: &mut [f64]) {
        self.add_residual_parallel(form, first, rows, rayon::current_num_threads().min(8));
    }

    fn add_residual_parallel<F: Form>(self, form: &F, first: usize, rows: &mut [f64], threads: usize) {
        let half = self.batches.len().div_ceil(2);
        if threads < 2 || half < BATCHES_PER_TASK {
            return Arch::new().dispatch(Residual { assembler: self, form, first, rows });
        }
        let length = rows.len();
        let ((), other) = rayon::join(
            || self.part(0, half).add_residual_parallel(form, first, rows, threads / 2),
            || {
                let mut other = vec![0.0; length];
                self.part(half, half).add_residual_parallel(form, first, &mut other, threads / 2);
                other
            },
        );
        rows.iter_mut().zip(other).for_each(|(row, more)| *row += more);
    }

    /// Adds a form's derivatives to the matrices of the triangles in which the elements lie.
    pub fn add_jacobian<F: Form>(self, form: &F, matrices: &mut ElementMatrices) {
        let size = matrices.local_dofs.len().pow(2);
        let length = self.patch.cells.len() * size;
        let overwrites = !CUT && matrices.stale == length;
        if overwrites {
            matrices.stale = 0;
        }
        matrices.zero_stale();
        if !CUT {
            return self.fill_jacobian(form, &matrices.local_dofs, &mut matrices.values[..length], overwrites);
        }
        // Several pieces may lie in one cell. Their matrices are added up while they are still in the cache.
        let batches: usize = BATCHES_PER_TASK * rayon::current_num_threads();
        let mut values: Vec<f64> = vec![0.0; self.patch.cells.len().min(batches * BATCH) * size];
        for (pass, cells) in self.patch.cells.chunks(batches * BATCH).enumerate() {
            let values: &mut [f64] = &mut values[..cells.len() * size];
            self.part(pass * batches, batches).fill_jacobian(form, &matrices.local_dofs, values, true);
            for (matrix, &cell) in values.chunks(size).zip(cells) {
                add_scaled(&mut matrices.values[cell * size..][..size], 1.0, matrix);
            }
        }
    }

    fn fill_jacobian<F: Form>(self, form: &F, local_dofs: &Range<usize>, values: &mut [f64], overwrites: bool) {
        values.par_chunks_mut(BATCHES_PER_TASK * BATCH * local_dofs.len().pow(2)).enumerate().for_each(
            |(part, values)| {
                Arch::new().dispatch(Jacobian {
                    assembler: self.part(part * BATCHES_PER_TASK, BATCHES_PER_TASK),
                    form,
                    local_dofs: local_dofs.clone(),
                    values,
                    overwrites,
                });
            },
        );
    }

    #[inline(always)]
    fn geometry<S: Simd, const N: usize>(self, simd: S, batch: usize, register: usize) -> Geometry<Lanes<S, N>> {
        let [bx, by, cx, cy, measure] = load(simd, &self.batches[batch].geometry, register);
        let [nx, ny] = if CUT { load(simd, &self.normals[batch], register) } else { [measure.constant(0.0); 2] };
        let shape_gradients = [Vec2::new(-(bx + cx), -(by + cy)), Vec2::new(bx, by), Vec2::new(cx, cy)];
        Geometry { shape_gradients, measure, normal: Vec2::new(nx, ny) }
    }

    /// Maps a quadrature rule into the pieces of one register. Whole triangles use the rule as it is, and get `None`.
    #[inline(always)]
    fn rule<S: Simd, const N: usize>(
        self,
        simd: S,
        rule: &[QuadraturePoint],
        batch: usize,
        register: usize,
    ) -> Option<PieceRule<S, N>> {
        if !CUT {
            return None;
        }
        let corners: [Lanes<S, N>; 9] = load(simd, &self.corners[batch], register);
        let mut points: PieceRule<S, N> = [rule[0].mapped_to(&corners); MAX_POINTS];
        for (point, reference) in points.iter_mut().zip(rule) {
            *point = reference.mapped_to(&corners);
        }
        Some(points)
    }

    pub fn integrate<const N: usize, F: Functional<N>>(self, functional: &F) -> [f64; N] {
        let parts: Vec<[f64; N]> = (0..self.batches.len().div_ceil(BATCHES_PER_TASK))
            .into_par_iter()
            .map(|part| {
                Arch::new()
                    .dispatch(Integrals { assembler: self.part(part * BATCHES_PER_TASK, BATCHES_PER_TASK), functional })
            })
            .collect();
        std::array::from_fn(|k| parts.iter().map(|part| part[k]).sum())
    }
}

type PieceRule<S, const N: usize> = [QuadraturePoint<Lanes<S, N>>; MAX_POINTS];

/// Loads `N` registers from each pack, starting at the index `register`.
#[inline(always)]
fn load<S: Simd, const N: usize, const M: usize>(simd: S, packs: &[Pack; M], register: usize) -> [Lanes<S, N>; M] {
    let mut lanes = [Lanes(simd, [simd.splat_f64s(0.0); N]); M];
    for (lanes, pack) in lanes.iter_mut().zip(packs) {
        for k in 0..N {
            lanes.1[k] = cast_slice::<f64, S::f64s>(&pack.0)[register + k];
        }
    }
    lanes
}

#[inline(always)]
fn store<S: Simd, const N: usize>(pack: &mut Pack, register: usize, lanes: Lanes<S, N>) {
    for k in 0..N {
        cast_slice_mut::<f64, S::f64s>(&mut pack.0)[register + k] = lanes.1[k];
    }
}

struct Residual<'a, F, const CUT: bool> {
    assembler: Assembler<'a, CUT>,
    form: &'a F,
    first: usize,
    rows: &'a mut [f64],
}

impl<F: Form, const CUT: bool> WithSimd for Residual<'_, F, CUT> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // A form with many rows keeps the processor busy with one register per value, and would run out of registers
        // with two.
        if const { !CUT && F::ROWS.end - F::ROWS.start <= 6 && 2 * S::F64_LANES <= BATCH } {
            self.add::<S, 2>(simd);
        } else {
            self.add::<S, 1>(simd);
        }
    }
}

impl<F: Form, const CUT: bool> Residual<'_, F, CUT> {
    #[inline(always)]
    fn add<S: Simd, const N: usize>(self, simd: S) {
        let [mut new, mut results]: [[Pack; LOCAL_DOFS]; 2] = Zeroable::zeroed();
        for (index, (batch, old)) in self.assembler.batches.iter().zip(self.assembler.old).enumerate() {
            batch.gather(self.assembler.new, &mut new);
            for register in (0..BATCH / S::F64_LANES).step_by(N) {
                let geometry: Geometry<Lanes<S, N>> = self.assembler.geometry(simd, index, register);
                let (old, new) =
                    (load::<S, N, LOCAL_DOFS>(simd, old, register), load::<S, N, LOCAL_DOFS>(simd, &new, register));
                let (old, new) = (Local::new(&geometry, &old), Local::new(&geometry, &new));
                let sums = match &self.assembler.rule::<S, N>(simd, F::RULE, index, register) {
                    Some(rule) => residuals(self.form, &rule[..F::RULE.len()], &geometry, &old, &new),
                    None => residuals(self.form, F::RULE, &geometry, &old, &new),
                };
                for row in F::ROWS {
                    store(&mut results[row], register, sums[row]);
                }
            }
            for row in F::ROWS {
                for (&unknown, value) in batch.unknowns[row].iter().zip(&results[row].0) {
                    self.rows[unknown as usize - self.first] += value;
                }
            }
        }
    }
}

struct Jacobian<'a, F, const CUT: bool> {
    assembler: Assembler<'a, CUT>,
    form: &'a F,
    local_dofs: Range<usize>,
    values: &'a mut [f64],
    /// Whether `values` must be zeroed first.
    overwrites: bool,
}

impl<F: Form, const CUT: bool> WithSimd for Jacobian<'_, F, CUT> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let size = self.local_dofs.len();
        let mut results: [[Pack; LOCAL_DOFS]; LOCAL_DOFS] = Zeroable::zeroed();
        let mut new: [Pack; LOCAL_DOFS] = Zeroable::zeroed();
        let mut derivatives = Linearisation::new(simd);
        let inputs = self.assembler.batches.iter().zip(self.assembler.old);
        for (index, ((batch, old), matrices)) in inputs.zip(self.values.chunks_mut(BATCH * size * size)).enumerate() {
            if self.overwrites {
                matrices.fill(0.0);
            }
            batch.gather(self.assembler.new, &mut new);
            for register in 0..BATCH / S::F64_LANES {
                let geometry: Geometry<Lanes<S>> = self.assembler.geometry(simd, index, register);
                let (old, new) =
                    (load::<S, 1, LOCAL_DOFS>(simd, old, register), load::<S, 1, LOCAL_DOFS>(simd, &new, register));
                let states = [&Local::new(&geometry, &old), &Local::new(&geometry, &new)];
                let rule = self.assembler.rule::<S, 1>(simd, F::RULE, index, register);
                match &rule {
                    Some(rule) => {
                        derivatives.differentiate(self.form, &rule[..F::RULE.len()], states, &self.local_dofs)
                    }
                    None => derivatives.differentiate(self.form, F::RULE, states, &self.local_dofs),
                }
                for column in self.local_dofs.clone() {
                    let sums: [Lanes<S>; LOCAL_DOFS] = match &rule {
                        Some(rule) => derivatives.column::<F, _>(&rule[..F::RULE.len()], &geometry, column),
                        None => derivatives.column::<F, _>(F::RULE, &geometry, column),
                    };
                    for row in F::ROWS {
                        store(&mut results[column][row], register, sums[row]);
                    }
                }
            }
            for (lane, matrix) in matrices.chunks_exact_mut(size * size).enumerate().take(BATCH) {
                for (column, packs) in matrix.chunks_exact_mut(size).zip(&results[self.local_dofs.clone()]) {
                    let rows = &mut column[F::ROWS.start - self.local_dofs.start..][..F::ROWS.len()];
                    for (entry, pack) in rows.iter_mut().zip(&packs[F::ROWS]) {
                        *entry += pack.0[lane];
                    }
                }
            }
        }
    }
}

struct Integrals<'a, const N: usize, F, const CUT: bool> {
    assembler: Assembler<'a, CUT>,
    functional: &'a F,
}

impl<const N: usize, F: Functional<N>, const CUT: bool> WithSimd for Integrals<'_, N, F, CUT> {
    type Output = [f64; N];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; N] {
        let mut sums = [Lanes(simd, [simd.splat_f64s(0.0)]); N];
        let mut new: [Pack; LOCAL_DOFS] = Zeroable::zeroed();
        for (index, (batch, old)) in self.assembler.batches.iter().zip(self.assembler.old).enumerate() {
            batch.gather(self.assembler.new, &mut new);
            for register in 0..BATCH / S::F64_LANES {
                let geometry: Geometry<Lanes<S>> = self.assembler.geometry(simd, index, register);
                let (old, new) =
                    (load::<S, 1, LOCAL_DOFS>(simd, old, register), load::<S, 1, LOCAL_DOFS>(simd, &new, register));
                let (old, new) = (Local::new(&geometry, &old), Local::new(&geometry, &new));
                let rule = self.assembler.rule::<S, 1>(simd, F::RULE, index, register);
                for (k, point) in F::RULE.iter().enumerate() {
                    let densities: [Lanes<S>; N] = match &rule {
                        Some(rule) => self.functional.densities(&old.at(&rule[k]), &new.at(&rule[k])),
                        None => self.functional.densities(&old.at(point), &new.at(point)),
                    };
                    for (sum, density) in sums.iter_mut().zip(&densities) {
                        *sum = *sum + *density * (geometry.measure * point.weight);
                    }
                }
            }
        }
        let mut totals = [0.0; N];
        for (total, sum) in totals.iter_mut().zip(&sums) {
            *total = simd.reduce_sum_f64s(sum.1[0]);
        }
        totals
    }
}
