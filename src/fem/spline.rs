//! Uniform cubic B-splines, which let an integrand evaluate a function that the user has typed.
//!
//! The samples are the control points (Schoenberg's variation-diminishing approximation; see de Boor, A Practical Guide
//! to Splines, 2001, chapter XI). The spline is twice differentiable, keeps the sign and the convexity of the samples,
//! and differs from a smooth function by h²f″/6 for the spacing h.

use super::real::Real;

const SIXTH: f64 = 1.0 / 6.0;

#[derive(Debug, PartialEq)]
pub struct Spline {
    first: f64,
    /// 1/h
    density: f64,
    samples: Vec<f64>,
}

impl Spline {
    /// The spline of at least four samples, the first of which lies at `first`.
    pub fn new(first: f64, spacing: f64, samples: Vec<f64>) -> Self {
        Self { first, density: spacing.recip(), samples }
    }

    /// The value and the first two derivatives. Beyond the samples, the spline continues as a parabola.
    #[inline(always)]
    pub fn derivatives(&self, x: f64) -> [f64; 3] {
        let (position, last) = ((x - self.first) * self.density, self.samples.len() as i32 - 2);
        let inside = position.max(1.0).min(f64::from(last));
        let index = (inside as i32).min(last - 1);
        let (t, beyond) = (inside - f64::from(index), position - inside);
        let near = &self.samples[index as usize - 1..][..4];
        let (a, b, c, d) = (near[0], near[1], near[2], near[3]);
        let (first, second, third) = (0.5 * (c - a), (c - b) - (b - a), (d - a) - 3.0 * (c - b));
        let value = b + second * SIXTH + t * (first + t * (0.5 * second + t * third * SIXTH));
        let (slope, curvature) = (first + t * (second + 0.5 * t * third), second + t * third);
        [
            value + beyond * (slope + 0.5 * beyond * curvature),
            (slope + beyond * curvature) * self.density,
            curvature * self.density * self.density,
        ]
    }

    #[inline(always)]
    pub fn value<T: Real>(&self, x: T) -> T {
        x.mapped(|x| {
            let [value, slope, _] = self.derivatives(x);
            [value, slope]
        })
    }

    #[inline(always)]
    pub fn slope<T: Real>(&self, x: T) -> T {
        x.mapped(|x| {
            let [_, slope, curvature] = self.derivatives(x);
            [slope, curvature]
        })
    }

    pub fn curvature(&self, x: f64) -> f64 {
        self.derivatives(x)[2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spline_has_the_derivatives_of_its_function_and_continues_as_a_parabola() {
        let spline = Spline::new(-1.0, 1e-3, (0..=2000).map(|k| (f64::from(k) * 1e-3 - 1.0).exp()).collect());
        for x in [-0.99, -0.3337, 0.0, 0.9985] {
            assert!(spline.derivatives(x).iter().all(|value| (value / x.exp() - 1.0).abs() < 1e-6), "{x}");
        }
        let expected = [2.5, 2.0, 1.0].map(|factor| factor * 0.999f64.exp());
        assert!(
            spline.derivatives(1.999).iter().zip(expected).all(|(value, expected)| (value - expected).abs() < 1e-5)
        );
    }
}
