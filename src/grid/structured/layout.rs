//! Arrays with a layer of ghost cells around the box. Every cell then has its neighbours at the same offsets, and a
//! stencil is one loop over the whole array.

use std::borrow::Cow;

use rayon::prelude::*;

use super::vectors::TASK;
use crate::mesh::CellGrid;
use crate::simd::vectorised;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub dimensions: usize,
    /// The number of entries along each axis, without the ghosts.
    pub size: [usize; 3],
    pub wraps: [bool; 3],
    /// The differences of the indices of neighbours. The last is the length of the padded box.
    pub strides: [usize; 4],
}

impl Layout {
    /// The layout of the cells.
    pub fn of(grid: &CellGrid) -> Self {
        Self::new(grid.dimensions, grid.size, grid.wraps)
    }

    fn new(dimensions: usize, size: [usize; 3], wraps: [bool; 3]) -> Self {
        let mut strides = [1; 4];
        for axis in 0..3 {
            strides[axis + 1] = strides[axis] * if axis < dimensions { size[axis] + 2 } else { 1 };
        }
        Self { dimensions, size, wraps, strides }
    }

    /// The layout of the faces across an axis. A cell's lower face has the index of the cell, so the faces of the upper
    /// side take the place of ghosts.
    pub fn faces(mut self, axis: usize) -> Self {
        self.size[axis] += usize::from(!self.wraps[axis]);
        self
    }

    /// The layout with half as many cells along each axis, rounded up.
    pub(super) fn coarser(&self) -> Self {
        Self::new(self.dimensions, self.size.map(|size| size.div_ceil(2)), self.wraps)
    }

    /// The largest offset of a neighbour.
    fn margin(&self) -> usize {
        self.strides[self.dimensions - 1]
    }

    /// The length of an array.
    pub fn length(&self) -> usize {
        self.strides[3] + self.margin()
    }

    pub fn zeros(&self) -> Vec<f32> {
        vec![0.0; self.length()]
    }

    /// 1 in the entries, and 0 in the ghosts.
    pub fn ones(&self) -> Vec<f32> {
        let mut values = self.zeros();
        self.for_lines(&mut values, |_, line| line.fill(1.0));
        values
    }

    /// The index of the lower neighbour if `end` is 0, and of the upper one if it is 1.
    #[inline(always)]
    pub fn neighbour(&self, index: usize, axis: usize, end: usize) -> usize {
        index + 2 * end * self.strides[axis] - self.strides[axis]
    }

    #[inline(always)]
    pub fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        x + 1 + (y + 1) * self.strides[1] + (z + self.dimensions - 2) * self.strides[2]
    }

    /// The part of an array whose neighbours all have an index. It holds every entry, and some of the ghosts.
    pub fn inner<'a>(&self, values: &'a [f32]) -> &'a [f32] {
        &values[self.margin()..self.strides[3]]
    }

    pub fn inner_mut<'a>(&self, values: &'a mut [f32]) -> &'a mut [f32] {
        &mut values[self.margin()..self.strides[3]]
    }

    /// The lower neighbours of the inner part along an axis.
    pub fn below<'a>(&self, axis: usize, values: &'a [f32]) -> &'a [f32] {
        &values[self.margin() - self.strides[axis]..self.strides[3] - self.strides[axis]]
    }

    /// The upper neighbours of the inner part along an axis.
    pub fn above<'a>(&self, axis: usize, values: &'a [f32]) -> &'a [f32] {
        self.inner(&values[self.strides[axis]..])
    }

    /// Calls `job` with the y and z of each line of entries along x, and with that line. `job` should be
    /// `#[inline(always)]`.
    pub fn for_lines(&self, values: &mut [f32], job: impl Fn([usize; 2], &mut [f32]) + Sync) {
        let (length, per_plane) = (self.strides[1], self.strides[2] / self.strides[1]);
        let lines_per_task = TASK.div_ceil(length);
        values[self.index([0; 3]) - 1..].par_chunks_mut(lines_per_task * length).enumerate().for_each(
            |(task, lines)| {
                vectorised(
                    #[inline(always)]
                    || {
                        for (number, line) in (task * lines_per_task..).zip(lines.chunks_exact_mut(length)) {
                            let (y, z) = (number % per_plane, number / per_plane);
                            if y < self.size[1] && z < self.size[2] {
                                job([y, z], &mut line[1..=self.size[0]]);
                            }
                        }
                    },
                );
            },
        );
    }

    /// The entries of an array without ghosts, which has this size, with ghosts of zero.
    pub fn padded(&self, plain: &[f32], size: [usize; 3]) -> Vec<f32> {
        let mut values = self.zeros();
        self.pad(plain, size, &mut values);
        values
    }

    /// Copies an array without ghosts, which has this size, into the entries.
    pub fn pad(&self, plain: &[f32], size: [usize; 3], values: &mut [f32]) {
        self.for_lines(values, |[y, z], line| {
            line.copy_from_slice(&plain[size[0] * (y + size[1] * z)..][..line.len()])
        });
    }

    /// An array of this size without ghosts. A size beyond that of the layout takes in the upper ghosts.
    pub fn unpadded(&self, values: &[f32], size: [usize; 3]) -> Vec<f32> {
        let mut plain = Vec::with_capacity(size.iter().product());
        for line in 0..size[1] * size[2] {
            plain.extend_from_slice(&values[self.index([0, line % size[1], line / size[1]])..][..size[0]]);
        }
        plain
    }

    /// Copies one layer across an axis to another. The layers are counted from the lower ghosts.
    pub fn copy_layer(&self, axis: usize, [from, to]: [usize; 2], values: &mut [f32]) {
        let stride = self.strides[axis];
        for slab in values[..self.strides[3]].chunks_exact_mut(self.strides[axis + 1]) {
            if stride == 1 {
                slab[to] = slab[from];
            } else {
                slab.copy_within(from * stride..(from + 1) * stride, to * stride);
            }
        }
    }

    /// Fills the ghosts beyond the periodic sides.
    pub fn wrap(&self, values: &mut [f32]) {
        for axis in (0..self.dimensions).filter(|&axis| self.wraps[axis]) {
            self.copy_layer(axis, [self.size[axis], 0], values);
            self.copy_layer(axis, [1, self.size[axis] + 1], values);
        }
    }

    /// Fills all ghosts of the cells. Beyond a side that is not periodic they repeat the last layer.
    pub fn extend(&self, values: &mut [f32]) {
        for axis in (0..self.dimensions).filter(|&axis| !self.wraps[axis]) {
            self.copy_layer(axis, [1, 0], values);
            self.copy_layer(axis, [self.size[axis], self.size[axis] + 1], values);
        }
        self.wrap(values);
    }

    /// The array with the ghosts beyond the periodic sides filled.
    pub fn wrapped<'a>(&self, values: &'a [f32]) -> Cow<'a, [f32]> {
        let mut values = Cow::Borrowed(values);
        if self.wraps.contains(&true) {
            self.wrap(values.to_mut());
        }
        values
    }

    /// Clears the ghosts outside the inner part.
    pub fn clear_margins(&self, values: &mut [f32]) {
        values[..self.margin()].fill(0.0);
        values[self.strides[3]..].fill(0.0);
    }

    pub fn clear_ghosts(&self, values: &mut [f32]) {
        for axis in 0..self.dimensions {
            let stride = self.strides[axis];
            for slab in values[..self.strides[3]].chunks_exact_mut(self.strides[axis + 1]) {
                slab[..stride].fill(0.0);
                slab[(self.size[axis] + 1) * stride..].fill(0.0);
            }
        }
    }

    /// The positions of the entries in one layer across an axis.
    pub fn layer(&self, axis: usize, coordinate: usize) -> impl Iterator<Item = [usize; 3]> + use<> {
        let ([first, second], size) = ([[1, 2], [0, 2], [0, 1]][axis], self.size);
        (0..size[second]).flat_map(move |b| {
            (0..size[first]).map(move |a| {
                let mut position = [coordinate; 3];
                (position[first], position[second]) = (a, b);
                position
            })
        })
    }
}
