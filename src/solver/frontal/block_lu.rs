//! A front in double precision: its left-looking block LU factorisation, and the substitutions with it. See Golub and
//! Van Loan, Matrix Computations, 2013, section 3.2.
//!
//! The diagonal blocks of L are stored as their inverses, and those of U are the identity. The unknowns are not scaled,
//! because without pivoting that would change nothing but the range of the exponents.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use faer::linalg::matmul::matmul;
use faer::reborrow::Reborrow;
use faer::{Accum, MatMut, Par};
use pulp::{Arch, Simd, WithSimd};

use super::matrix::{FrontalMatrix, GROUP, Line};
use super::shape::{BLOCK, Shape};
use crate::simd::vectorised;

/// The number of pivots whose columns stay in the cache while they are applied to the rest of the matrix.
const PANEL: usize = 96;

/// If more rows than this lie below a panel, faer's matrix product updates them faster.
const LARGE_UPDATE: usize = 256;

/// Eliminates the pivots, which leaves the Schur complement in the rest of the matrix, and stores the factors of the two
/// passes in the order in which they are read.
///
/// There is no pivoting. The plan's elimination order keeps the pivots of the model's blocks away from zero. If a pivot
/// is too small all the same, the iteration that uses the factors detects that from its residual.
pub fn eliminate(matrix: &mut FrontalMatrix, shape: Shape, [lower, upper]: [&mut [Line]; 2]) {
    let (padding, stride) = (shape.padding(), matrix.stride);
    let (top, width, values) = (padding + shape.pivots, padding + shape.size, matrix.values_mut::<f64>());
    for start in (0..top).step_by(PANEL) {
        let (pivots, end) = (start.max(padding)..top.min(start + PANEL), top.min(start + PANEL));
        let is_large: bool = width - end > LARGE_UPDATE;
        Arch::new().dispatch(Panel { values, stride, width, pivots: pivots.clone(), updates_rest: !is_large });
        if is_large {
            let whole = MatMut::from_column_major_slice_mut(&mut values[..stride * width], stride, width);
            let (_, above, left, rest) = whole.split_at_mut(end, end);
            let (first, count) = (pivots.start, pivots.len());
            matmul(rest, Accum::Add, left.rb().subcols(first, count), above.rb().subrows(first, count), -1.0, Par::Seq);
        }
    }
    let (lines, height): (&[Line], usize) = (cast_slice(values), stride / BLOCK);
    vectorised(
        #[inline(always)]
        || {
            let (mut lower, mut upper) = (lower.iter_mut(), upper.iter_mut());
            for block in 0..top / BLOCK {
                for row in block..height {
                    for (column, target) in ((BLOCK * block).max(padding)..BLOCK * (block + 1)).zip(&mut lower) {
                        *target = lines[column * height + row];
                    }
                }
            }
            for block in (0..top / BLOCK).rev() {
                for (column, target) in (BLOCK * (block + 1)..width).zip(&mut upper) {
                    *target = lines[column * height + block];
                }
            }
        },
    );
}

/// The elimination of some consecutive pivots, which end at a multiple of [`BLOCK`].
struct Panel<'a> {
    values: &'a mut [f64],
    stride: usize,
    width: usize,
    pivots: Range<usize>,
    /// Whether the entries below and to the right of the pivots are updated too.
    updates_rest: bool,
}

impl WithSimd for Panel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { values, stride, width, pivots: Range { start: first, end }, updates_rest } = self;
        for column in (first / GROUP * GROUP..width).step_by(GROUP) {
            let (left, right) = values.split_at_mut(column * stride);
            let mut update = Update { simd, left, group: &mut right[..GROUP * stride], stride };
            // The pivots up to here have been eliminated.
            let known: usize = end.min(column / BLOCK * BLOCK);
            for row in (first / BLOCK * BLOCK..known).step_by(BLOCK) {
                update.subtract(row..row + BLOCK, first..row);
                update.multiply_by_inverse(row, first.max(row));
            }
            if column < end || updates_rest {
                update.subtract(known..stride, first..known);
            }
            if column < end && column + GROUP == known + BLOCK {
                invert(&mut values[known * (stride + 1)..], stride, first.saturating_sub(known));
            }
        }
    }
}

/// A group of columns, and all columns to its left.
struct Update<'a, S> {
    simd: S,
    left: &'a [f64],
    group: &'a mut [f64],
    stride: usize,
}

impl<S: Simd> Update<'_, S> {
    /// group[rows] −= left[rows, pivots] · group[pivots]
    #[inline(always)]
    fn subtract(&mut self, rows: Range<usize>, pivots: Range<usize>) {
        if pivots.is_empty() {
            return;
        }
        let mut row: usize = rows.start;
        while row + 2 * S::F64_LANES <= rows.end {
            self.subtract_tile::<2>(row, pivots.clone());
            row += 2 * S::F64_LANES;
        }
        if row < rows.end {
            self.subtract_tile::<1>(row, pivots);
        }
    }

    #[inline(always)]
    fn subtract_tile<const N: usize>(&mut self, row: usize, pivots: Range<usize>) {
        for (member, products) in self.products::<N>(row, pivots).into_iter().enumerate() {
            let target = &mut self.group[member * self.stride + row..][..N * S::F64_LANES];
            for (entries, product) in cast_slice_mut::<f64, S::f64s>(target).iter_mut().zip(products) {
                *entries = self.simd.sub_f64s(*entries, product);
            }
        }
    }

    /// Multiplies the block of rows from `top` on by the inverse that lies on the diagonal. Its rows before `first` are
    /// padding.
    #[inline(always)]
    fn multiply_by_inverse(&mut self, top: usize, first: usize) {
        let mut block: [[f64; BLOCK]; GROUP] = [[0.0; BLOCK]; GROUP];
        for register in 0..BLOCK / S::F64_LANES {
            let products = self.products::<1>(top + register * S::F64_LANES, first..top + BLOCK);
            for member in 0..GROUP {
                cast_slice_mut::<f64, S::f64s>(&mut block[member])[register] = products[member][0];
            }
        }
        for (member, entries) in block.iter().enumerate() {
            self.group[member * self.stride + top..][..BLOCK].copy_from_slice(entries);
        }
    }

    /// left[rows, pivots] · group[pivots], for the rows of `N` registers. The sums stay in registers.
    #[inline(always)]
    fn products<const N: usize>(&self, row: usize, pivots: Range<usize>) -> [[S::f64s; N]; GROUP] {
        let Self { simd, left, stride, .. } = *self;
        let factors = |member: usize| &self.group[member * stride + pivots.start..][..pivots.len()];
        let factors: [&[f64]; GROUP] = [factors(0), factors(1), factors(2), factors(3)];
        let mut sums: [[S::f64s; N]; GROUP] = [[simd.splat_f64s(0.0); N]; GROUP];
        let mut start: usize = pivots.start * stride + row;
        for k in 0..pivots.len() {
            let column: &[S::f64s] = cast_slice(&left[start..start + N * S::F64_LANES]);
            for (sums, factors) in sums.iter_mut().zip(factors) {
                for register in 0..N {
                    sums[register] = simd.mul_add_e_f64s(column[register], simd.splat_f64s(factors[k]), sums[register]);
                }
            }
            start += stride;
        }
        sums
    }
}

/// Inverts the block at the start of `values` by Gauss–Jordan elimination. Its rows and columns before `first` are
/// padding.
#[inline(always)]
fn invert(values: &mut [f64], stride: usize, first: usize) {
    let mut block: [[f64; BLOCK]; BLOCK] = [[0.0; BLOCK]; BLOCK];
    for (index, column) in block.iter_mut().enumerate() {
        column.copy_from_slice(&values[index * stride..][..BLOCK]);
    }
    for pivot in first..BLOCK {
        let inverse: f64 = block[pivot][pivot].recip();
        // Whole columns are written, because a load of a column would have to wait for a store to one of its entries.
        let (mut multipliers, kept): ([f64; BLOCK], &[f64; BLOCK]) = ([0.0; BLOCK], &ALL_BUT[pivot]);
        for row in 0..BLOCK {
            multipliers[row] = ((1.0 - kept[row]) - block[pivot][row] * kept[row]) * inverse;
        }
        for column in &mut block {
            let entry: f64 = column[pivot];
            for row in 0..BLOCK {
                column[row] = column[row] * kept[row] + multipliers[row] * entry;
            }
        }
        block[pivot] = multipliers;
    }
    for (index, column) in block.iter().enumerate() {
        values[index * stride..][..BLOCK].copy_from_slice(column);
    }
}

/// Entry k has ones, except for a zero in row k.
static ALL_BUT: [[f64; BLOCK]; BLOCK] = {
    let (mut masks, mut k) = ([[1.0; BLOCK]; BLOCK], 0);
    while k < BLOCK {
        masks[k][k] = 0.0;
        k += 1;
    }
    masks
};

/// The forward substitution in the padded work vector of a front.
pub fn forward(shape: Shape, mut lower: &[Line], vector: &mut [f64]) {
    let (blocks, _) = vector.as_chunks_mut::<BLOCK>();
    vectorised(
        #[inline(always)]
        || {
            for block in 0..shape.pivots.div_ceil(BLOCK) {
                let first: usize = if block == 0 { shape.padding() } else { 0 };
                let solved: [f64; BLOCK] = product(&mut lower, &blocks[block][first..]);
                blocks[block] = solved;
                for below in &mut blocks[block + 1..] {
                    *below = difference(below, &product(&mut lower, &solved[first..]));
                }
            }
        },
    );
}

/// The backward substitution in the padded work vector of a front, whose boundary unknowns are solved.
pub fn backward(shape: Shape, mut upper: &[Line], vector: &mut [f64]) {
    let vector: &mut [f64] = &mut vector[..shape.padding() + shape.size];
    vectorised(
        #[inline(always)]
        || {
            for block in (0..shape.pivots.div_ceil(BLOCK)).rev() {
                let (own, solved) = vector[BLOCK * block..].split_at_mut(BLOCK);
                let rest: [f64; BLOCK] = difference(own, &product(&mut upper, solved));
                own.copy_from_slice(&rest);
            }
        },
    );
}

/// The product of the next columns with `x`. They are removed from the front of `columns`.
#[inline(always)]
fn product(columns: &mut &[Line], x: &[f64]) -> [f64; BLOCK] {
    let (own, rest) = columns.split_at(x.len());
    *columns = rest;
    let ((pairs, last), (factors, last_factor)) = (own.as_chunks::<2>(), x.as_chunks::<2>());
    let (mut even, mut odd) = ([0.0; BLOCK], [0.0; BLOCK]);
    for ([a, b], factors) in pairs.iter().zip(factors) {
        for row in 0..BLOCK {
            even[row] += a.0[row] * factors[0];
            odd[row] += b.0[row] * factors[1];
        }
    }
    if let ([column], [factor]) = (last, last_factor) {
        for (sum, entry) in even.iter_mut().zip(&column.0) {
            *sum += entry * factor;
        }
    }
    for row in 0..BLOCK {
        even[row] += odd[row];
    }
    even
}

#[inline(always)]
fn difference(a: &[f64], b: &[f64; BLOCK]) -> [f64; BLOCK] {
    let mut result: [f64; BLOCK] = [0.0; BLOCK];
    for row in 0..BLOCK {
        result[row] = a[row] - b[row];
    }
    result
}
