//! The radix-2 fast Fourier transform (Cooley and Tukey, Math. Comp. 19 (1965) 297), and the cosine transform by the
//! method of Makhoul (IEEE Trans. Acoust. Speech Signal Process. 28 (1980) 27).
//!
//! Only powers of two are needed, so a general FFT crate would add much to the browser's download and nothing else.

use std::f64::consts::PI;

use nalgebra::Complex;

pub struct Transform {
    /// exp(−iπk/(2n)) for k below 2n, where n is the length.
    roots: Vec<Complex<f64>>,
}

impl Transform {
    /// The length must be a power of two, and at least 2.
    pub fn new(length: usize) -> Self {
        let root = |k: usize| (-0.5 * PI * k as f64 / length as f64).sin_cos();
        Self { roots: (0..2 * length).map(root).map(|(sine, cosine)| Complex::new(cosine, sine)).collect() }
    }

    /// Replaces the values xⱼ by Σⱼ xⱼ exp(−2πi jk/n).
    pub fn fourier(&self, values: &mut [Complex<f64>]) {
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
    }

    /// Replaces real values xⱼ by Σⱼ xⱼ cos(πk(j + ½)/n).
    pub fn cosine(&self, values: &mut [Complex<f64>]) {
        let (even, odd) = (values.iter().step_by(2), values.iter().rev().step_by(2));
        let mut reordered: Vec<Complex<f64>> = even.chain(odd).copied().collect();
        self.fourier(&mut reordered);
        for ((value, mode), root) in values.iter_mut().zip(reordered).zip(&self.roots) {
            *value = (mode * root).re.into();
        }
    }
}
