//! Parallel loops over all cells of a [`CellGrid`], for stencils that reach up to two cells along each axis.
//!
//! A task gets a block of consecutive cells, and their neighbours in one direction as a slice of the same length. Its
//! loops therefore know nothing of lines, sides or dimensions, and are vectorised. The blocks have a fixed length, so no
//! result depends on the number of threads. The closures must be `#[inline(always)]`.

use std::ops::Range;

use rayon::prelude::*;

use crate::mesh::CellGrid;
use crate::simd::vectorised;

/// The cells in a block. A few arrays of this length fit into the fastest cache.
const BLOCK: usize = 1024;

/// The fewest blocks that are worth handing to another thread.
const BLOCKS_PER_TASK: usize = 8;

/// The number of partial sums, which fill the lanes of the vector instructions.
const PARTIAL_SUMS: usize = 16;

/// Room for one value for each cell of a block.
pub struct Buffer([f32; BLOCK]);

impl Default for Buffer {
    #[inline(always)]
    fn default() -> Self {
        Self([0.0; BLOCK])
    }
}

/// One of the faces of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction {
    pub axis: usize,
    pub is_upper: bool,
}

impl Direction {
    pub fn all(grid: &CellGrid) -> impl Iterator<Item = Self> + use<> {
        (0..2 * grid.dimensions).map(|index| Self { axis: index / 2, is_upper: index % 2 == 1 })
    }

    /// The component of the outward normal.
    pub fn sign(self) -> f64 {
        if self.is_upper { 1.0 } else { -1.0 }
    }
}

pub struct Block<'a> {
    pub grid: &'a CellGrid,
    pub cells: Range<usize>,
}

impl Block<'_> {
    #[inline(always)]
    pub fn of<'b>(&self, values: &'b [f32]) -> &'b [f32] {
        &values[self.cells.clone()]
    }

    #[inline(always)]
    pub fn room<'b>(&self, buffer: &'b mut Buffer) -> &'b mut [f32] {
        &mut buffer.0[..self.cells.len()]
    }

    /// The value in the neighbour of each cell. Beyond a side that is not periodic, it is the cell's own value.
    pub fn neighbours<'b>(&self, values: &'b [f32], direction: Direction, buffer: &'b mut Buffer) -> &'b [f32] {
        self.shifted(values, direction, 1, buffer)
    }

    /// The value one or two cells away from each cell. A side that is not periodic is a mirror.
    pub fn shifted<'b>(
        &self,
        values: &'b [f32],
        direction: Direction,
        cells: usize,
        buffer: &'b mut Buffer,
    ) -> &'b [f32] {
        let (Range { start, end }, Direction { axis, is_upper }) = (self.cells.clone(), direction);
        let (stride, layers, shifted) = (self.grid.strides()[axis], self.grid.size[axis], self.room(buffer));
        let (period, offset) = (stride * layers, stride * cells);
        let (first, last) = if is_upper {
            ((start + offset).min(values.len()), (end + offset).min(values.len()))
        } else {
            (start.saturating_sub(offset), end.saturating_sub(offset))
        };
        let slab = start / period * period;
        let inside = if is_upper { slab..slab + period - offset } else { slab + offset..slab + period };
        if inside.start <= start && end <= inside.end {
            return &values[first..last];
        }
        let skipped = if is_upper { 0 } else { shifted.len() - (last - first) };
        shifted[skipped..][..last - first].copy_from_slice(&values[first..last]);
        for depth in 0..cells {
            // The layer that looks beyond the side, and the one that it sees, both counted from that side.
            let seen = if self.grid.wraps[axis] { layers + depth - cells } else { cells - 1 - depth };
            let [own, seen] = [depth, seen].map(|layer| stride * if is_upper { layers - 1 - layer } else { layer });
            let mut slab = slab;
            while slab + own < end {
                let (from, to) = (start.max(slab + own), end.min(slab + own + stride));
                if from + 1 == to {
                    shifted[from - start] = values[from + seen - own];
                } else if from < to {
                    shifted[from - start..to - start].copy_from_slice(&values[from + seen - own..to + seen - own]);
                }
                slab += period;
            }
        }
        shifted
    }

    /// The value on a face of each cell, from an array of the faces across that axis.
    pub fn faces<'b>(&self, values: &[f32], direction: Direction, buffer: &'b mut Buffer) -> &'b [f32] {
        let (Range { start, end }, stride) = (self.cells.clone(), self.grid.strides()[direction.axis]);
        let (period, gathered) = (stride * self.grid.size[direction.axis], self.room(buffer));
        for slab in start / period..end.div_ceil(period) {
            let (from, to) = (start.max(slab * period), end.min((slab + 1) * period));
            let shift = (slab + usize::from(direction.is_upper)) * stride;
            gathered[from - start..to - start].copy_from_slice(&values[from + shift..to + shift]);
        }
        gathered
    }

    /// Adds −factor · Δu, with no flux through the sides, by central differences over one or two cells.
    #[inline(always)]
    pub fn subtract_laplacian(&self, values: &[f32], (factor, cells): (f64, usize), sums: &mut [f32]) {
        let (mut below, mut above) = (Buffer::default(), Buffer::default());
        for axis in 0..self.grid.dimensions {
            let weight = (factor / (cells as f64 * self.grid.spacing[axis]).powi(2)) as f32;
            let lower = self.shifted(values, Direction { axis, is_upper: false }, cells, &mut below);
            let upper = self.shifted(values, Direction { axis, is_upper: true }, cells, &mut above);
            for (((sum, own), lower), upper) in sums.iter_mut().zip(self.of(values)).zip(lower).zip(upper) {
                *sum += weight * ((own - lower) + (own - upper));
            }
        }
    }
}

/// The results of `job` for all blocks, in their order. It gets each block's part of the output arrays.
pub fn sweep<const N: usize, R: Send>(
    grid: &CellGrid,
    outputs: [&mut [f32]; N],
    job: impl Fn(&Block, [&mut [f32]; N]) -> R + Sync,
) -> Vec<R> {
    let (cells, mut chunks) = (grid.cells(), outputs.map(|output| output.chunks_mut(BLOCK)));
    let parts = |_| chunks.each_mut().map(|chunks| chunks.next().unwrap_or_default());
    let parts: Vec<[&mut [f32]; N]> = (0..cells.div_ceil(BLOCK)).map(parts).collect();
    let run = |index: usize, parts: [&mut [f32]; N]| {
        let block = Block { grid, cells: index * BLOCK..cells.min((index + 1) * BLOCK) };
        vectorised(
            #[inline(always)]
            || job(&block, parts),
        )
    };
    run_blocks(parts, &run)
}

/// The job is a trait object, so that rayon's machinery is not compiled again for each loop.
fn run_blocks<P: Send, R: Send>(parts: Vec<P>, run: &(dyn Fn(usize, P) -> R + Sync)) -> Vec<R> {
    parts.into_par_iter().enumerate().with_min_len(BLOCKS_PER_TASK).map(|(index, parts)| run(index, parts)).collect()
}

/// The sums of the results of a [`sweep`].
pub fn totals<const N: usize>(results: Vec<[f64; N]>) -> [f64; N] {
    std::array::from_fn(|index| results.iter().map(|result| result[index]).sum())
}

/// Σ term(aᵢ, bᵢ), in double precision.
#[inline(always)]
pub fn sum_of(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<PARTIAL_SUMS>(), b.as_chunks::<PARTIAL_SUMS>());
    let mut sums = [0.0; PARTIAL_SUMS];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..PARTIAL_SUMS {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f64 {
    sum_of(a, b, |a, b| f64::from(a * b))
}

/// The least and the greatest of the values.
#[inline(always)]
pub fn extremes(values: &[f32]) -> [f32; 2] {
    let (chunks, rest) = values.as_chunks::<PARTIAL_SUMS>();
    let (mut low, mut high) = ([f32::INFINITY; PARTIAL_SUMS], [f32::NEG_INFINITY; PARTIAL_SUMS]);
    for chunk in chunks {
        for lane in 0..PARTIAL_SUMS {
            low[lane] = if chunk[lane] < low[lane] { chunk[lane] } else { low[lane] };
            high[lane] = if chunk[lane] > high[lane] { chunk[lane] } else { high[lane] };
        }
    }
    let least = low.iter().chain(rest).copied().fold(f32::INFINITY, f32::min);
    [least, high.iter().chain(rest).copied().fold(f32::NEG_INFINITY, f32::max)]
}

#[inline(always)]
pub fn largest_magnitude(values: &[f32]) -> f64 {
    let [low, high] = extremes(values);
    f64::from(high.max(-low))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cell_gets_its_neighbours_and_faces_across_blocks_and_sides() {
        let boxes: [&[f64]; 5] = [&[2.0, 2.0], &[1500.0, 3.0], &[32.0, 64.0], &[41.0, 30.0, 4.0], &[7.0, 9.0, 40.0]];
        for (lengths, wraps) in boxes.into_iter().flat_map(|lengths| [(lengths, false), (lengths, true)]) {
            let grid = CellGrid::new(lengths, 1.0, [wraps; 3]);
            let numbers = |count: usize| (0..count).map(|index| index as f32).collect::<Vec<_>>();
            for direction @ Direction { axis, is_upper } in Direction::all(&grid) {
                let (cells, faces) = (numbers(grid.cells()), numbers(grid.faces(axis)));
                let [mut neighbours, mut sides, mut second] = [(); 3].map(|()| cells.clone());
                sweep(&grid, [&mut neighbours, &mut sides, &mut second], |block, [neighbours, sides, second]| {
                    second.copy_from_slice(block.shifted(&cells, direction, 2, &mut Buffer::default()));
                    neighbours.copy_from_slice(block.neighbours(&cells, direction, &mut Buffer::default()));
                    sides.copy_from_slice(block.faces(&faces, direction, &mut Buffer::default()));
                });
                for cell in 0..grid.cells() {
                    let [mut next, mut face, mut far] = [grid.position(cell); 3];
                    let (beyond, size) = (far[axis] as isize + 2 * direction.sign() as isize, grid.size[axis] as isize);
                    let mirrored = beyond.max(-1 - beyond).min(2 * size - 1 - beyond);
                    far[axis] = grid.layer(axis, if wraps { beyond } else { mirrored });
                    assert_eq!(second[cell] as usize, grid.index(far), "{grid:?} {direction:?}");
                    next[axis] = grid.layer(axis, next[axis] as isize + direction.sign() as isize);
                    face[axis] += usize::from(is_upper);
                    assert_eq!(neighbours[cell] as usize, grid.index(next), "{grid:?} {direction:?}");
                    assert_eq!(sides[cell] as usize, grid.face_index(axis, face), "{grid:?} {direction:?}");
                }
            }
        }
    }
}
