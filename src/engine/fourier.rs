//! The radix-2 fast Fourier transform (Cooley and Tukey, Math. Comp. 19 (1965) 297).
//!
//! Only powers of two are needed, so a general FFT crate would add much to the browser's download and nothing else.

use std::f64::consts::PI;

use nalgebra::Complex;

pub struct Transform {
    /// exp(−2πik/n) for k below n/2, where n is the length.
    roots: Vec<Complex<f64>>,
}

impl Transform {
    /// The length must be a power of two, and at least 2.
    pub fn new(length: usize) -> Self {
        let root = |k: usize| (-2.0 * PI * k as f64 / length as f64).sin_cos();
        Self { roots: (0..length / 2).map(root).map(|(sine, cosine)| Complex::new(cosine, sine)).collect() }
    }

    /// Σⱼ xⱼ exp(−2πi jk/n) for each k.
    pub fn of(&self, mut values: Vec<Complex<f64>>) -> Vec<Complex<f64>> {
        let bits = values.len().ilog2();
        for index in 0..values.len() {
            values.swap(index, index.max(index.reverse_bits() >> (usize::BITS - bits)));
        }
        for half in (0..bits).map(|level| 1usize << level) {
            for block in values.chunks_exact_mut(2 * half) {
                let (even, odd) = block.split_at_mut(half);
                for ((even, odd), root) in
                    even.iter_mut().zip(odd).zip(self.roots.iter().step_by(self.roots.len() / half))
                {
                    let turned = *odd * root;
                    (*even, *odd) = (*even + turned, *even - turned);
                }
            }
        }
        values
    }
}
