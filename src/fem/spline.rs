//! Uniform cubic B-splines, which let an integrand evaluate a function that the user has typed.
//!
//! The samples are the control points (Schoenberg's variation-diminishing approximation; see de Boor, A Practical Guide
//! to Splines, 2001, chapter XI). The spline is twice differentiable, keeps the sign and the convexity of the samples,
//! and differs from a smooth function by h²f″/6 for the spacing h.

use super::real::Real;

#[derive(Debug, PartialEq)]
pub struct Spline {
    first: f64,
    spacing: f64,
    samples: Vec<f64>,
}

impl Spline {
    /// The spline of at least four samples, the first of which lies at `first`.
    pub fn new(first: f64, spacing: f64, samples: Vec<f64>) -> Self {
        Self { first, spacing, samples }
    }

    /// The value and the first two derivatives. Beyond the samples, the spline continues as a parabola.
    #[inline(never)]
    pub fn derivatives(&self, x: f64) -> [f64; 3] {
        let position = (x - self.first) / self.spacing;
        let inside = position.clamp(1.0, (self.samples.len() - 2) as f64);
        let index = (inside as usize).clamp(1, self.samples.len() - 3);
        let (t, beyond) = (inside - index as f64, position - inside);
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| self.samples[index - 1 + k]);
        let (first, second, third) = (0.5 * (c - a), (c - b) - (b - a), (d - a) - 3.0 * (c - b));
        let value = b + second / 6.0 + t * (first + t * (0.5 * second + t * third / 6.0));
        let (slope, curvature) = (first + t * (second + 0.5 * t * third), second + t * third);
        [
            value + beyond * (slope + 0.5 * beyond * curvature),
            (slope + beyond * curvature) / self.spacing,
            curvature / (self.spacing * self.spacing),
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
