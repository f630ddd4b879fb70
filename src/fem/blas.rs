//! Level 1 BLAS operations on long vectors, with the processor's widest SIMD instructions.

use crate::simd::{larger, vectorised};

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
            let mut sums = [0.0; 16];
            for (a, b) in a.iter().zip(b) {
                for k in 0..16 {
                    sums[k] += a[k] * b[k];
                }
            }
            sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
        },
    )
}

/// y += factor · x
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (y, x) in y.iter_mut().zip(x) {
                *y += factor * x;
            }
        },
    );
}

/// max |aᵢ − bᵢ|
pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let (length, mut largest) = (a.len().min(b.len()), [0.0; 16]);
            let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<16>(), b[..length].as_chunks::<16>());
            for (a, b) in a.iter().zip(b) {
                for k in 0..16 {
                    largest[k] = larger((a[k] - b[k]).abs(), largest[k]);
                }
            }
            a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).abs()).chain(largest).fold(0.0, f64::max)
        },
    )
}

/// A sum that keeps the digits which cancellation would lose (Neumaier's compensated summation).
#[derive(Clone, Copy, Default)]
pub struct CompensatedSum {
    sum: f64,
    compensation: f64,
}

impl CompensatedSum {
    pub fn plus(self, term: f64) -> Self {
        let sum = self.sum + term;
        let lost = if self.sum.abs() >= term.abs() { (self.sum - sum) + term } else { (term - sum) + self.sum };
        Self { sum, compensation: self.compensation + lost }
    }

    pub fn value(self) -> f64 {
        self.sum + self.compensation
    }
}

/// The index and the value of the least of these values.
pub fn least(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().fold((0, f64::INFINITY), |least, next| if next.1 < least.1 { next } else { least })
}
