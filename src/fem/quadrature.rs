//! Gaussian quadrature rules, with the values of the shape functions at their points. The weights of a rule sum to one,
//! so ∫ f ≈ measure · Σ wᵢ f(xᵢ). See Stroud, Approximate Calculation of Multiple Integrals, 1971.

use super::fields::quadratic_shapes;
use super::real::Real;

/// The largest number of points in any rule.
pub(super) const MAX_POINTS: usize = 7;

/// `W` is `f64` on whole triangles. On pieces of triangles it is a SIMD type, because the point differs between lanes.
#[derive(Clone, Copy)]
pub struct QuadraturePoint<W = f64> {
    pub weight: f64,
    /// The barycentric coordinates, which are the linear shape functions.
    pub linear: [W; 3],
    pub quadratic: [W; 6],
}

impl QuadraturePoint {
    /// Maps the point into a piece of a triangle. `corners` has the barycentric coordinates of the piece's corners.
    #[inline(always)]
    pub(super) fn mapped_to<K: Real>(&self, corners: &[K; 9]) -> QuadraturePoint<K> {
        let mut linear: [K; 3] = [corners[0]; 3];
        for (k, coordinate) in linear.iter_mut().enumerate() {
            *coordinate =
                corners[k] * self.linear[0] + corners[3 + k] * self.linear[1] + corners[6 + k] * self.linear[2];
        }
        let [a, b, c] = linear;
        let quadratic: [K; 6] =
            [a * (a * 2.0 - 1.0), b * (b * 2.0 - 1.0), c * (c * 2.0 - 1.0), a * b * 4.0, b * c * 4.0, c * a * 4.0];
        QuadraturePoint { weight: self.weight, linear, quadratic }
    }
}

const fn point(weight: f64, a: f64, b: f64) -> QuadraturePoint {
    let linear = [a, b, 1.0 - a - b];
    QuadraturePoint { weight, linear, quadratic: quadratic_shapes(linear) }
}

/// The one-point rule on a triangle, which is exact for a function of the gradients of linear fields.
pub const CENTROID: &[QuadraturePoint] = &[point(1.0, 1.0 / 3.0, 1.0 / 3.0)];

/// Radon's seven-point rule on a triangle, of degree 5.
pub const TRIANGLE: &[QuadraturePoint] = {
    const ROOT_15: f64 = 3.872_983_346_207_417;
    let (a, near_corner) = ((6.0 - ROOT_15) / 21.0, (155.0 - ROOT_15) / 1200.0);
    let (b, near_edge) = ((6.0 + ROOT_15) / 21.0, (155.0 + ROOT_15) / 1200.0);
    &[
        point(9.0 / 40.0, 1.0 / 3.0, 1.0 / 3.0),
        point(near_corner, a, a),
        point(near_corner, a, 1.0 - 2.0 * a),
        point(near_corner, 1.0 - 2.0 * a, a),
        point(near_edge, b, b),
        point(near_edge, b, 1.0 - 2.0 * b),
        point(near_edge, 1.0 - 2.0 * b, b),
    ]
};

/// The four-point Gauss–Legendre rule, of degree 7, on the edge from a piece's first corner to its second.
pub const EDGE: &[QuadraturePoint] = {
    let (a, outer) = (0.069_431_844_202_973_71, 0.173_927_422_568_726_92);
    let (b, inner) = (0.330_009_478_207_571_87, 0.326_072_577_431_273_05);
    &[point(outer, a, 1.0 - a), point(inner, b, 1.0 - b), point(inner, 1.0 - b, b), point(outer, 1.0 - a, a)]
};
