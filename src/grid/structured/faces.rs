//! Values on the faces across an axis, in arrays without ghosts.

use super::vectors::{dot, update_block};
use crate::mesh::CellGrid;
use crate::simd::vectorised;

/// A function of the lower and the upper cell of each face. On a side that is not periodic, both are the cell inside.
pub fn on_faces(grid: &CellGrid, axis: usize, cells: &[f32], function: impl Fn([f32; 2]) -> f32) -> Vec<f32> {
    let (stride, mut faces) = (grid.strides()[axis], vec![0.0; grid.faces(axis)]);
    let (length, function) = (
        stride * grid.size[axis],
        #[inline(always)]
        |_, pair| function(pair),
    );
    let [below, above] = [-1, grid.size[axis] as isize].map(|layer| stride * grid.layer(axis, layer));
    vectorised(
        #[inline(always)]
        || {
            for (faces, cells) in faces.chunks_exact_mut(length + stride).zip(cells.chunks_exact(length)) {
                update_block(&mut faces[..stride], 0, [&cells[below..], cells], function);
                update_block(&mut faces[stride..length], 0, [cells, &cells[stride..]], function);
                update_block(&mut faces[length..], 0, [&cells[length - stride..], &cells[above..]], function);
            }
        },
    );
    faces
}

/// The integral over the box of the product of two arrays, by the trapezoidal rule along the axis.
pub fn face_integral(grid: &CellGrid, axis: usize, mut first: Vec<f32>, second: &[f32]) -> f64 {
    let stride = grid.strides()[axis];
    let length = stride * grid.size[axis];
    for slab in first.chunks_exact_mut(length + stride) {
        for start in [0, length] {
            slab[start..start + stride].iter_mut().for_each(|value| *value *= 0.5);
        }
    }
    grid.cell_volume() * dot(&first, second)
}
