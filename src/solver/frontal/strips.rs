//! The packed storage of a factor in single precision: its scale, followed by horizontal strips in column-major order. A
//! matrix–vector product then reads the memory sequentially.
//!
//! A solve is limited by memory bandwidth, so an entry is stored in 16 bits: the sign, the last five bits of the exponent,
//! and the first ten bits of the fraction. That covers 2⁻³¹ to 1 times the scale. The smallest value stands for zero.

use std::ops::Range;

use super::matrix::{FrontalMatrix, Number};
use crate::simd::vectorised;

/// The height of a strip.
pub const STRIP: usize = 16;

/// The bits of 2⁻³¹.
const SMALLEST_BITS: u32 = 0x3000_0000;

/// Stores the block of a front that consists of its first `rows` rows and of these `columns`.
pub fn pack(matrix: &FrontalMatrix, rows: usize, columns: Range<usize>, packed: &mut [i16], scratch: &mut Vec<f32>) {
    let (count, values): (usize, &[f32]) = (rows * columns.len(), matrix.values());
    if scratch.len() < count + STRIP {
        scratch.resize(count + STRIP, 0.0);
    }
    vectorised(
        #[inline(always)]
        || {
            // A short last strip is copied as a full one, and the next column overwrites the excess.
            let mut position: usize = 0;
            for top in (0..rows).step_by(STRIP) {
                for column in columns.clone() {
                    scratch[position..][..STRIP].copy_from_slice(&values[column * matrix.stride + top..][..STRIP]);
                    position += STRIP.min(rows - top);
                }
            }
            packed[0] = encoded_scale(&scratch[..count]);
            let factor: f32 = decode_scale(packed[0]).recip();
            for (target, &entry) in packed[1..].iter_mut().zip(&scratch[..count]) {
                *target = encode(entry * factor);
            }
        },
    );
}

/// M·x, for a matrix with this many `rows`. `packed` must extend one strip beyond M, because a short last strip is read
/// as a full one.
pub fn product<'a>(packed: &[i16], x: &[f32], rows: usize, scratch: &'a mut Vec<f32>) -> &'a [f32] {
    if scratch.len() < rows + STRIP {
        scratch.resize(rows + STRIP, 0.0);
    }
    vectorised(
        #[inline(always)]
        || multiply(packed, x, scratch.as_chunks_mut().0, rows),
    );
    &scratch[..rows]
}

#[inline(always)]
fn multiply(packed: &[i16], x: &[f32], y: &mut [[f32; STRIP]], rows: usize) {
    let ((pairs, odd), scale) = (x.as_chunks::<2>(), decode_scale(packed[0]));
    for (number, target) in y[..rows.div_ceil(STRIP)].iter_mut().enumerate() {
        let height = STRIP.min(rows - number * STRIP);
        let mut strip = &packed[1 + number * STRIP * x.len()..];
        let (mut first, mut second) = ([0.0; STRIP], [0.0; STRIP]);
        for &[a, b] in pairs {
            let both = &strip[..height + STRIP];
            accumulate(&mut first, both, a);
            accumulate(&mut second, &both[height..], b);
            strip = &strip[2 * height..];
        }
        if let [a] = odd {
            accumulate(&mut first, strip, *a);
        }
        for row in 0..STRIP {
            target[row] = (first[row] + second[row]) * scale;
        }
    }
}

#[inline(always)]
fn accumulate(sums: &mut [f32; STRIP], column: &[i16], factor: f32) {
    let column = &column[..STRIP];
    for row in 0..STRIP {
        sums[row] += decode(column[row]) * factor;
    }
}

/// The upper 16 bits of the largest magnitude, rounded up.
#[inline(always)]
fn encoded_scale(entries: &[f32]) -> i16 {
    let mut largest: u32 = f32::NEGLIGIBLE.to_bits();
    for entry in entries {
        largest = largest.max(entry.abs().to_bits());
    }
    ((largest >> 16) + 1) as i16
}

#[inline(always)]
fn decode_scale(scale: i16) -> f32 {
    f32::from_bits((scale as u32) << 16)
}

#[inline(always)]
fn encode(value: f32) -> i16 {
    let magnitude: u32 = (value.abs().to_bits().max(SMALLEST_BITS) - SMALLEST_BITS + (1 << 12)) >> 13;
    (magnitude & 0x7FFF | (value.to_bits() >> 16) & 0x8000) as i16
}

#[inline(always)]
fn decode(stored: i16) -> f32 {
    f32::from_bits((i32::from(stored) << 13) as u32 & 0x8FFF_E000 | SMALLEST_BITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixteen_bits_keep_three_digits_over_nine_powers_of_ten() {
        for value in (0..200).map(|k| (-0.9f32).powi(k)) {
            assert!((decode(encode(value)) / value - 1.0).abs() < 5e-4, "{value}");
        }
        assert!(decode(encode(0.0)).abs() < 1e-9);
        assert!((7.3..7.4).contains(&decode_scale(encoded_scale(&[0.5, -7.3]))));
    }
}
