//! The dense matrix of a front, and its assembly from element matrices and from Schur complements.

use std::ops::{Add, Neg};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::plan::CONSTRAINED;
use crate::simd::vectorised;

/// The number of columns that the kernels update together.
pub const GROUP: usize = 4;

/// The number of consecutive rows of a Schur complement that are added at once.
const RUN: usize = 8;

/// A run is added in this many columns before the next one is. By then the processor has finished the stores that the
/// next run overlaps, and the columns are still in its first cache.
const COLUMNS_PER_PASS: usize = 24;

/// The number of velocity nodes of a triangle.
const PAIRS: usize = 6;

/// One cache line, which is also the widest SIMD register.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line(pub [f64; 8]);

pub trait Number: Pod + Default + PartialOrd + Add<Output = Self> + Neg<Output = Self> + Send + Sync {
    /// Smaller entries are negligible, and their products would be subnormal numbers, which are slow.
    const NEGLIGIBLE: Self;
    const INFINITY: Self;

    fn abs(self) -> Self;
}

impl Number for f32 {
    const NEGLIGIBLE: Self = 1e-17;
    const INFINITY: Self = Self::INFINITY;

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }
}

impl Number for f64 {
    const NEGLIGIBLE: Self = 1e-140;
    const INFINITY: Self = Self::INFINITY;

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }
}

/// A square matrix in column-major order. It is padded with zeros to whole lines and whole groups of columns, and a whole
/// line can be read from any of its entries on.
#[derive(Default)]
pub struct FrontalMatrix {
    lines: Vec<Line>,
    /// The number of unused rows and columns before the first.
    pub padding: usize,
    /// The distance between the starts of two columns.
    pub stride: usize,
}

impl FrontalMatrix {
    /// Makes this a matrix of zeros. Its memory is reused, because it is probably still in the cache.
    pub fn reset<T: Number>(&mut self, padding: usize, size: usize) {
        let per_line: usize = size_of::<Line>() / size_of::<T>();
        let height: usize = (padding + size).max(1).div_ceil(per_line);
        (self.padding, self.stride) = (padding, height * per_line);
        self.lines.clear();
        self.lines.resize(height * (padding + size).next_multiple_of(GROUP) + 1, Line::default());
    }

    #[inline(always)]
    pub fn values<T: Number>(&self) -> &[T] {
        cast_slice(&self.lines)
    }

    #[inline(always)]
    pub fn values_mut<T: Number>(&mut self) -> &mut [T] {
        cast_slice_mut(&mut self.lines)
    }

    /// Adds an element matrix, whose row and column k go to row and column `positions[k]`.
    #[inline(always)]
    pub fn add_element<T: Number>(&mut self, element: &[T], positions: &[u32]) {
        // The usual sizes get unrolled loops.
        match positions.len() {
            3 => self.scatter(element, &positions[..3]),
            6 => self.scatter(element, &positions[..6]),
            15 if are_paired(positions) => self.scatter_pairs(element, &positions[..15]),
            _ => self.scatter(element, positions),
        }
    }

    #[inline(always)]
    fn scatter<T: Number>(&mut self, element: &[T], positions: &[u32]) {
        let (padding, stride, count) = (self.padding, self.stride, positions.len());
        let values: &mut [T] = self.values_mut();
        for (column, &position) in positions.iter().enumerate().filter(|&(_, &position)| position != CONSTRAINED) {
            let target = &mut values[(padding + position as usize) * stride + padding..][..stride - padding];
            for (&position, &entry) in positions.iter().zip(&element[column * count..][..count]) {
                // A constrained row lies outside every column.
                if let Some(sum) = target.get_mut(position as usize) {
                    *sum = *sum + entry;
                }
            }
        }
    }

    /// Like [`scatter`](Self::scatter), for positions that [`are_paired`].
    #[inline(always)]
    fn scatter_pairs<T: Number>(&mut self, element: &[T], positions: &[u32]) {
        let (padding, stride, count) = (self.padding, self.stride, positions.len());
        let values: &mut [T] = self.values_mut();
        for (&position, entries) in positions.iter().zip(element.chunks_exact(count)) {
            let target = &mut values[(padding + position as usize) * stride + padding..][..stride - padding];
            for row in (0..2 * PAIRS).step_by(2) {
                let sums: &mut [T] = &mut target[positions[row] as usize..positions[row] as usize + 2];
                let pair: [T; 2] = [sums[0] + entries[row], sums[1] + entries[row + 1]];
                sums.copy_from_slice(&pair);
            }
            for row in 2 * PAIRS..count {
                target[positions[row] as usize] = target[positions[row] as usize] + entries[row];
            }
        }
    }

    /// Adds the Schur complement of a child that has eliminated these `pivots`, without its negligible entries. Its row
    /// and column k go to row and column `positions[k]`. `runs` is scratch space.
    pub fn add_complement<T: Number>(&mut self, child: &Self, pivots: usize, positions: &[u32], runs: &mut Vec<usize>) {
        runs.resize(positions.len() + 1, 0);
        let (mut count, mut length, mut expected): (usize, usize, u32) = (0, RUN, 0);
        for (row, &position) in positions.iter().enumerate() {
            let begins: bool = (position != expected) | (length == RUN);
            runs[count] = row;
            (count, length, expected) =
                (count + usize::from(begins), if begins { 1 } else { length + 1 }, position + 1);
        }
        runs[count] = positions.len();
        let (padding, stride, child_stride) = (self.padding, self.stride, child.stride);
        let source: &[T] = child.values().get((child.padding + pivots) * (child_stride + 1)..).unwrap_or_default();
        let values: &mut [T] = self.values_mut();
        vectorised(
            #[inline(always)]
            || {
                for (pass, columns) in positions.chunks(COLUMNS_PER_PASS).enumerate() {
                    for run in runs[..=count].windows(2) {
                        // The rows after the run are read too, and count as negligible.
                        let mut least: [T; RUN] = [T::INFINITY; RUN];
                        for (k, least) in least.iter_mut().enumerate() {
                            *least = if k < run[1] - run[0] { T::NEGLIGIBLE } else { T::INFINITY };
                        }
                        let mut from: usize = pass * COLUMNS_PER_PASS * child_stride + run[0];
                        let top: usize = padding * (stride + 1) + positions[run[0]] as usize;
                        for &column in columns {
                            let to: usize = top + column as usize * stride;
                            add_above(&mut values[to..to + RUN], &source[from..from + RUN], &least);
                            from += child_stride;
                        }
                    }
                }
            },
        );
    }
}

/// Whether all positions are free, and the first ones are neighbours in pairs, as the components of a velocity are.
#[inline(always)]
fn are_paired(positions: &[u32]) -> bool {
    let is_pair = |pair: &[u32]| pair[0] + 1 == pair[1];
    !positions.contains(&CONSTRAINED) && positions.chunks_exact(2).take(PAIRS).all(is_pair)
}

/// Adds the entries whose magnitude is above `least`.
#[inline(always)]
fn add_above<T: Number>(target: &mut [T], source: &[T], least: &[T; RUN]) {
    let mut sums: [T; RUN] = [T::default(); RUN];
    for k in 0..RUN {
        sums[k] = target[k] + if source[k].abs() > least[k] { source[k] } else { T::default() };
    }
    target.copy_from_slice(&sums);
}
