//! A front in single precision. Its pivot block is inverted explicitly, so that a solve needs only two matrix–vector
//! products, and the factors may be rounded to 16 bits.

use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};

use super::gauss_jordan;
use super::matrix::{FrontalMatrix, GROUP};
use super::shape::Shape;
use super::strips::STRIP;

/// A front up to this size fits the processor's second-level cache, and is eliminated by [`gauss_jordan`].
const SMALL_FRONT: usize = 256;

/// Eliminates the first `pivots` unknowns: [A B; C D] becomes [A⁻¹, A⁻¹B; −CA⁻¹, D − CA⁻¹B].
pub fn eliminate(front: &mut FrontalMatrix, Shape { pivots, size }: Shape, scratch: &mut Vec<f32>) {
    let (stride, values) = (front.stride, front.values_mut::<f32>());
    if size <= SMALL_FRONT {
        return gauss_jordan::eliminate(values, stride, pivots, scratch);
    }
    let padded = MatMut::from_column_major_slice_mut(&mut values[..stride * size], stride, size);
    eliminate_large(padded.subrows_mut(0, size), pivots, scratch);
}

fn eliminate_large(front: MatMut<f32>, pivots: usize, scratch: &mut Vec<f32>) {
    let (mut a, b, c, d) = front.split_at_mut(pivots, pivots);
    invert(a.rb_mut(), scratch);
    update_blocks(a.rb(), b, c, d, scratch);
}

/// Updates the blocks B, C and D as [`eliminate`] describes, given A⁻¹.
fn update_blocks(inverse: MatRef<f32>, mut b: MatMut<f32>, mut c: MatMut<f32>, d: MatMut<f32>, scratch: &mut Vec<f32>) {
    let (pivots, rest) = b.shape();
    if pivots * rest == 0 {
        return;
    }
    if scratch.len() < pivots * rest {
        scratch.resize(pivots * rest, 0.0);
    }
    let copy = &mut scratch[..pivots * rest];
    copy_columns(b.rb(), copy);
    matmul(b.rb_mut(), Accum::Replace, inverse, MatRef::from_column_major_slice(copy, pivots, rest), 1.0, Par::Seq);
    matmul(d, Accum::Add, c.rb(), b.rb(), -1.0, Par::Seq);
    copy_columns(c.rb(), copy);
    matmul(c.rb_mut(), Accum::Replace, MatRef::from_column_major_slice(copy, rest, pivots), inverse, -1.0, Par::Seq);
}

fn column(matrix: MatRef<'_, f32>, index: usize) -> &[f32] {
    matrix.col(index).try_as_col_major().expect("fronts are stored by columns").as_slice()
}

fn copy_columns(matrix: MatRef<f32>, copy: &mut [f32]) {
    for (index, target) in copy.chunks_exact_mut(matrix.nrows()).enumerate() {
        target.copy_from_slice(column(matrix, index));
    }
}

/// Inverts a matrix in place by recursive block Gauss–Jordan elimination.
fn invert(mut matrix: MatMut<f32>, scratch: &mut Vec<f32>) {
    let size = matrix.nrows();
    if size <= SMALL_FRONT / 2 {
        return invert_small(matrix, scratch);
    }
    let half = (size / 2).next_multiple_of(STRIP);
    eliminate_large(matrix.rb_mut(), half, scratch);
    let (a, b, c, mut d) = matrix.split_at_mut(half, half);
    invert(d.rb_mut(), scratch);
    update_blocks(d.rb(), c, b, a, scratch);
}

fn invert_small(mut matrix: MatMut<f32>, scratch: &mut Vec<f32>) {
    let size = matrix.nrows();
    let stride: usize = size.next_multiple_of(STRIP);
    let mut copy: Vec<f32> = vec![0.0; stride * size.next_multiple_of(GROUP)];
    for (index, target) in copy.chunks_exact_mut(stride).take(size).enumerate() {
        target[..size].copy_from_slice(column(matrix.rb(), index));
    }
    gauss_jordan::eliminate(&mut copy, stride, size, scratch);
    for (index, source) in copy.chunks_exact(stride).take(size).enumerate() {
        let target = matrix.rb_mut().col_mut(index).try_as_col_major_mut().expect("fronts are stored by columns");
        target.as_slice_mut().copy_from_slice(&source[..size]);
    }
}
