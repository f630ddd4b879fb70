//! The eigenvectors of the grid's Laplacian, in which any function of that operator is diagonal.
//!
//! Along an axis between two sides they are cosines (Makhoul, IEEE Trans. ASSP 28 (1980) 27), and along a periodic axis
//! the waves cos + sin of the Hartley transform. Both transforms are real and orthonormal, so one complex FFT transforms
//! two lines of cells.

mod fft;

use std::f64::consts::{PI, SQRT_2};

use rayon::prelude::*;

use self::fft::{Batch, Fft, LANES};
use super::sweep::sweep;
use crate::mesh::CellGrid;
use crate::simd::vectorised;

/// The lines of cells that are transformed together.
const LINES: usize = 2 * LANES;

/// A task transforms at least this many cells, which is well above the cost of handing it to another thread.
const CELLS_PER_TASK: usize = 8192;

pub struct Spectral {
    grid: CellGrid,
    axes: Vec<Axis>,
    /// For each mode, the eigenvalue k² of the negative Laplacian, times the square of the cell size.
    eigenvalues: Vec<f32>,
    spare: Vec<f32>,
}

impl Spectral {
    pub fn new(grid: &CellGrid) -> Self {
        let along = [0, 1, 2].map(|axis| {
            let angle = PI / grid.size[axis] as f64 * if grid.wraps[axis] { 1.0 } else { 0.5 };
            let scale = 2.0 * grid.cell_size() / grid.spacing[axis];
            (0..grid.size[axis]).map(|mode| (scale * (angle * mode as f64).sin()).powi(2) as f32).collect::<Vec<_>>()
        });
        let axes = (0..grid.dimensions).map(|axis| Axis::new(grid.size[axis], grid.wraps[axis])).collect();
        Self { grid: *grid, axes, eigenvalues: sums_over_axes(&along), spare: vec![0.0; grid.cells()] }
    }

    /// The amplitudes of the modes, in the order of the cells. Along a periodic axis of n cells, the modes k and n − k
    /// have k waves.
    pub fn analyse(&mut self, values: &[f32], amplitudes: &mut Vec<f32>) {
        let (last, others) = self.axes.split_last().expect("a grid has axes");
        amplitudes.resize(values.len(), 0.0);
        last.transform(false, values, amplitudes);
        for axis in others.iter().rev() {
            axis.transform(false, amplitudes, &mut self.spare);
            std::mem::swap(amplitudes, &mut self.spare);
        }
    }

    /// Multiplies each mode by a function of (kh)², where h is the cell size.
    pub fn filter(&mut self, values: &[f32], filtered: &mut Vec<f32>, factor: impl Fn(f32) -> f32 + Sync) {
        self.analyse(values, filtered);
        sweep(
            &self.grid,
            [filtered],
            #[inline(always)]
            |block, [amplitudes]| {
                for (amplitude, &eigenvalue) in amplitudes.iter_mut().zip(block.of(&self.eigenvalues)) {
                    *amplitude *= factor(eigenvalue);
                }
            },
        );
        for axis in self.axes.iter().rev() {
            axis.transform(true, filtered, &mut self.spare);
            std::mem::swap(filtered, &mut self.spare);
        }
    }
}

/// For each mode of a grid, the sum of the terms that belong to its modes along the three axes.
pub fn sums_over_axes([xs, ys, zs]: &[Vec<f32>; 3]) -> Vec<f32> {
    let mut sums: Vec<f32> = Vec::with_capacity(xs.len() * ys.len() * zs.len());
    for z in zs {
        ys.iter().for_each(|y| sums.extend(xs.iter().map(|x| x + y + z)));
    }
    sums
}

/// The transform along one axis. Mode k is the real part of wₖ times mode k of the FFT of the reordered cells.
struct Axis {
    fft: Fft,
    /// The place of each cell in the FFT's sequence.
    places: Vec<usize>,
    /// ½wₖ
    weights: Vec<[f32; 2]>,
}

impl Axis {
    fn new(length: usize, wraps: bool) -> Self {
        let place = |cell: usize| match (wraps, cell % 2) {
            (true, _) => cell,
            (false, 0) => cell / 2,
            (false, _) => length - 1 - cell / 2,
        };
        let weight = |mode: usize| {
            let (sine, cosine) = (0.5 * PI * mode as f64 / length as f64).sin_cos();
            let norm = if mode == 0 { 1.0 } else { SQRT_2 };
            let weight = if wraps { [1.0, 1.0] } else { [norm * cosine, -norm * sine] };
            weight.map(|part| (0.5 * part / (length as f64).sqrt()) as f32)
        };
        Self {
            fft: Fft::new(length),
            places: (0..length).map(place).collect(),
            weights: (0..length).map(weight).collect(),
        }
    }

    /// Transforms along the axis that varies slowest in `from`, and makes it the fastest in `to`. So the order of the
    /// axes is restored when all of them have been transformed.
    fn transform(&self, is_inverse: bool, from: &[f32], to: &mut [f32]) {
        let length = self.places.len();
        let lines_per_task = CELLS_PER_TASK.div_ceil(LINES * length) * LINES;
        to.par_chunks_mut(lines_per_task * length).enumerate().for_each(|(task, to)| {
            let (mut values, mut spare) = (vec![Batch::ZERO; length], vec![Batch::ZERO; length]);
            vectorised(
                #[inline(always)]
                || {
                    for (batch, to) in to.chunks_mut(LINES * length).enumerate() {
                        let rows = from[task * lines_per_task + batch * LINES..].chunks(from.len() / length);
                        for (index, row) in rows.enumerate() {
                            values[if is_inverse { index } else { self.places[index] }] = load(row, to.len() / length);
                        }
                        self.transform_batch(is_inverse, &mut values, &mut spare);
                        store(&spare, to);
                    }
                },
            );
        });
    }

    /// Leaves the result in `spare`. The inverse is the transpose, and so uses the same FFT.
    #[inline(always)]
    fn transform_batch(&self, is_inverse: bool, values: &mut Vec<Batch>, spare: &mut Vec<Batch>) {
        let length = self.places.len();
        if is_inverse {
            self.mix_mirrored_modes(true, values, spare);
            std::mem::swap(values, spare);
        }
        self.fft.transform(values, spare);
        if is_inverse {
            for cell in 0..length {
                spare[cell] = values[self.places[cell]];
            }
        } else {
            self.mix_mirrored_modes(false, values, spare);
        }
    }

    /// Takes the real part of wₖ times mode k, for both lines that a complex sequence holds, or applies the transpose.
    #[inline(always)]
    fn mix_mirrored_modes(&self, is_transposed: bool, from: &[Batch], to: &mut [Batch]) {
        for mode in 0..from.len() {
            let mirrored = if mode == 0 { 0 } else { from.len() - mode };
            let [re, im] = self.weights[if is_transposed { mirrored } else { mode }];
            to[mode] = from[mode].times(self.weights[mode]) + from[mirrored].times([re, -im]);
        }
    }
}

/// The first `count` values of a row, filled up with zeros.
#[inline(always)]
fn load(row: &[f32], count: usize) -> Batch {
    let (mut batch, mut padded) = (Batch::ZERO, [0.0; LINES]);
    let values = if count == LINES {
        &row[..LINES]
    } else {
        padded[..count].copy_from_slice(&row[..count]);
        &padded
    };
    batch.re.0.copy_from_slice(&values[..LANES]);
    batch.im.0.copy_from_slice(&values[LANES..]);
    batch
}

/// Writes one line after another.
#[inline(always)]
fn store(values: &[Batch], lines: &mut [f32]) {
    let (blocks, rest) = values.as_chunks::<LANES>();
    for (index, line) in lines.chunks_exact_mut(values.len()).enumerate() {
        let (line, end) = line.as_chunks_mut::<LANES>();
        for (targets, block) in line.iter_mut().zip(blocks) {
            for (target, batch) in targets.iter_mut().zip(block) {
                *target = batch.line(index);
            }
        }
        for (target, batch) in end.iter_mut().zip(rest) {
            *target = batch.line(index);
        }
    }
}

impl Batch {
    #[inline(always)]
    fn line(&self, index: usize) -> f32 {
        (if index < LANES { &self.re } else { &self.im }).0[index % LANES]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_by_the_eigenvalue_is_the_laplacian_for_any_size_and_sides() {
        let boxes: [&[f64]; 6] =
            [&[2.0, 3.0], &[181.0, 178.0], &[64.0, 44.7], &[37.0, 98.0], &[5.5, 17.0, 12.0], &[30.0, 25.0, 23.0]];
        for (lengths, pattern) in boxes.into_iter().flat_map(|lengths| [0, 2, 5, 7].map(|pattern| (lengths, pattern))) {
            let grid = CellGrid::new(lengths, 1.0, [0, 1, 2].map(|axis| pattern >> axis & 1 == 1));
            let values: Vec<f32> = (0..grid.cells()).map(|cell| (cell * cell % 101) as f32 / 101.0).collect();
            let mut filtered = Vec::new();
            Spectral::new(&grid).filter(&values, &mut filtered, |eigenvalue| 1.0 + eigenvalue);
            for (cell, found) in filtered.into_iter().enumerate() {
                let difference = |axis: usize, offset: isize| {
                    let mut position = grid.position(cell);
                    position[axis] = grid.layer(axis, position[axis] as isize + offset);
                    (values[cell] - values[grid.index(position)])
                        * (grid.cell_size() / grid.spacing[axis]).powi(2) as f32
                };
                let expected =
                    values[cell] + (0..3).map(|axis| difference(axis, -1) + difference(axis, 1)).sum::<f32>();
                assert!((found - expected).abs() < 2e-5, "{grid:?}: {found} for {expected}");
            }
        }
    }
}
