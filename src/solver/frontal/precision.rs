//! What differs between a factorisation in single precision and one in double precision.

use bytemuck::Pod;

use super::matrix::{FrontalMatrix, Line, Number};
use super::plan::Front;
use super::shape::Shape;
use super::{block_lu, inversion, strips};

pub trait Precision: Number {
    /// The unit in which the factors are stored.
    type Stored: Pod + Send + Sync;

    /// Whether the matrix and the right-hand side must be scaled to fit the range of the numbers.
    const IS_SCALED: bool;

    fn of(value: f64) -> Self;
    fn into_f64(self) -> f64;

    /// The number of unused rows before the pivots in a front's matrix.
    fn padding(shape: Shape) -> usize;

    /// The storage for the factors of one front in each pass.
    fn own_lengths(shape: Shape) -> [usize; 2];

    /// The same for a front and all that lie below it.
    fn lengths(front: &Front) -> [usize; 2];

    /// Eliminates the pivots, and stores the factors of each pass. The Schur complement remains in the matrix.
    fn eliminate(matrix: &mut FrontalMatrix, shape: Shape, factors: [&mut [Self::Stored]; 2], scratch: &mut Vec<Self>);

    /// The substitutions in a front's padded work vector. `factors` begins with those of the front.
    fn forward(shape: Shape, factors: &[Self::Stored], vector: &mut [Self], scratch: &mut Vec<Self>);
    fn backward(shape: Shape, factors: &[Self::Stored], vector: &mut [Self], scratch: &mut Vec<Self>);
}

impl Precision for f32 {
    type Stored = i16;

    const IS_SCALED: bool = true;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn into_f64(self) -> f64 {
        self.into()
    }

    #[inline]
    fn padding(_: Shape) -> usize {
        0
    }

    #[inline]
    fn own_lengths(shape: Shape) -> [usize; 2] {
        shape.strip_lengths()
    }

    #[inline]
    fn lengths(front: &Front) -> [usize; 2] {
        front.strip_lengths
    }

    fn eliminate(matrix: &mut FrontalMatrix, shape: Shape, [columns, rows]: [&mut [i16]; 2], scratch: &mut Vec<f32>) {
        inversion::eliminate(matrix, shape, scratch);
        strips::pack(matrix, shape.size, 0..shape.pivots, columns, scratch);
        strips::pack(matrix, shape.pivots, shape.pivots..shape.size, rows, scratch);
    }

    #[inline]
    fn forward(shape: Shape, factors: &[i16], vector: &mut [f32], scratch: &mut Vec<f32>) {
        let (pivots, boundary) = vector[shape.padding()..][..shape.size].split_at_mut(shape.pivots);
        let (solved, updates) = strips::product(factors, pivots, shape.size, scratch).split_at(shape.pivots);
        pivots.copy_from_slice(solved);
        boundary.iter_mut().zip(updates).for_each(|(value, update)| *value += update);
    }

    #[inline]
    fn backward(shape: Shape, factors: &[i16], vector: &mut [f32], scratch: &mut Vec<f32>) {
        let (pivots, boundary) = vector[shape.padding()..][..shape.size].split_at_mut(shape.pivots);
        let corrections: &[f32] = strips::product(factors, boundary, shape.pivots, scratch);
        pivots.iter_mut().zip(corrections).for_each(|(value, correction)| *value -= correction);
    }
}

impl Precision for f64 {
    type Stored = Line;

    const IS_SCALED: bool = false;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn into_f64(self) -> f64 {
        self
    }

    #[inline]
    fn padding(shape: Shape) -> usize {
        shape.padding()
    }

    #[inline]
    fn own_lengths(shape: Shape) -> [usize; 2] {
        shape.block_lengths()
    }

    #[inline]
    fn lengths(front: &Front) -> [usize; 2] {
        front.block_lengths
    }

    fn eliminate(matrix: &mut FrontalMatrix, shape: Shape, factors: [&mut [Line]; 2], _: &mut Vec<f64>) {
        block_lu::eliminate(matrix, shape, factors);
    }

    #[inline]
    fn forward(shape: Shape, factors: &[Line], vector: &mut [f64], _: &mut Vec<f64>) {
        block_lu::forward(shape, factors, vector);
    }

    #[inline]
    fn backward(shape: Shape, factors: &[Line], vector: &mut [f64], _: &mut Vec<f64>) {
        block_lu::backward(shape, factors, vector);
    }
}
