//! Parallel loops over arrays of numbers, written so that they compile to vector instructions. No result depends on the
//! number of threads.

use std::ops::Range;

use rayon::prelude::*;

use crate::simd::vectorised;

/// The length of a block. Several passes over one block find it in the first-level cache.
const BLOCK: usize = 1024;

/// A thread takes at least this many numbers at once, because less work does not pay for waking it.
pub(super) const TASK: usize = 16 * BLOCK;

const LANES: usize = 16;

/// Calls `job` with each block and the index of its first number. `job` must be `#[inline(always)]`.
pub(super) fn for_blocks(values: &mut [f32], job: impl Fn(usize, &mut [f32]) + Sync) {
    values.par_chunks_mut(BLOCK).enumerate().with_min_len(TASK / BLOCK).for_each(|(index, block)| {
        vectorised(
            #[inline(always)]
            || job(index * BLOCK, block),
        );
    });
}

/// The results of `job` for the blocks of `0..count`, in order. `job` must be `#[inline(always)]`.
pub(super) fn map_blocks<R: Send>(count: usize, job: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    let run = |index: usize| {
        vectorised(
            #[inline(always)]
            || job(index * BLOCK..count.min((index + 1) * BLOCK)),
        )
    };
    (0..count.div_ceil(BLOCK)).into_par_iter().with_min_len(TASK / BLOCK).map(run).collect()
}

/// Replaces each value by a function of it and of the inputs, which are read from the index `first` on. Pass the
/// function itself: a reference to it is called through a shim that is not inlined.
#[inline(always)]
pub fn update_block<const N: usize>(
    values: &mut [f32],
    first: usize,
    mut inputs: [&[f32]; N],
    function: impl Fn(f32, [f32; N]) -> f32,
) {
    let count = values.len();
    for input in &mut inputs {
        *input = &input[first..][..count];
    }
    for index in 0..count {
        let mut arguments = [0.0; N];
        for k in 0..N {
            arguments[k] = inputs[k][index];
        }
        values[index] = function(values[index], arguments);
    }
}

/// Replaces each value by a function of it and of the inputs at the same index.
pub fn update<const N: usize>(values: &mut [f32], inputs: [&[f32]; N], function: impl Fn(f32, [f32; N]) -> f32 + Sync) {
    for_blocks(
        values,
        #[inline(always)]
        |first, block| {
            update_block(
                block,
                first,
                inputs,
                #[inline(always)]
                #[allow(clippy::redundant_closure, reason = "a call through `&function` is not inlined")]
                |value, arguments| function(value, arguments),
            )
        },
    );
}

/// Folds the pairs of two arrays into one partial result for each lane of a vector.
#[inline(always)]
fn fold_lanes<T: Copy + Default>(a: &[f32], b: &[f32], fold: impl Fn(T, f32, f32) -> T) -> [T; LANES] {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [T::default(); LANES];
    for (a, b) in a.iter().zip(b) {
        for k in 0..LANES {
            lanes[k] = fold(lanes[k], a[k], b[k]);
        }
    }
    for (lane, (&a, &b)) in lanes.iter_mut().zip(a_rest.iter().zip(b_rest)) {
        *lane = fold(*lane, a, b);
    }
    lanes
}

/// The dot product of two blocks, in double precision, so that the products of small numbers do not underflow.
#[inline(always)]
pub(super) fn dot_block(a: &[f32], b: &[f32]) -> f64 {
    fold_lanes(a, b, |sum: f64, a, b| sum + f64::from(a) * f64::from(b)).iter().sum()
}

pub fn dot(a: &[f32], b: &[f32]) -> f64 {
    let sums = map_blocks(
        a.len(),
        #[inline(always)]
        |range| dot_block(&a[range.clone()], &b[range]),
    );
    sums.iter().sum()
}

pub fn norm(values: &[f32]) -> f64 {
    dot(values, values).sqrt()
}

/// The largest value of a function of the pairs of two arrays, or 0 if that is larger.
pub fn largest(a: &[f32], b: &[f32], function: impl Fn(f32, f32) -> f32 + Sync) -> f32 {
    let lanes = map_blocks(
        a.len(),
        #[inline(always)]
        |range| fold_lanes(&a[range.clone()], &b[range], |top: f32, a, b| top.max(function(a, b))),
    );
    lanes.into_iter().flatten().fold(0.0, f32::max)
}
