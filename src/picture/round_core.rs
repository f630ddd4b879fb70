//! Finding a cylindrical core in a slice: a sample that fills a circle, with air or padding around it.
//!
//! A circle is fitted to the outermost pixels of the sample, by linear least squares (Kåsa, IEEE Trans. Instrum. Meas.
//! 25, 1976). Points that lie inside it, where a pore reaches the rim, are dropped, and the fit is repeated.

use std::f64::consts::{SQRT_2, TAU};

use nalgebra::{Matrix3, Vector2, Vector3};

/// The sample begins with a run of this many pixels. Shorter runs are noise.
const MIN_RUN: usize = 3;

/// A point is on the rim if its distance from the circle is below this many pixels, plus this fraction of the radius.
const RIM_PIXELS: f64 = 0.75;
const RIM_FRACTION: f64 = 0.005;

/// Each fit drops about a third of the points that are inside the rim, so this many leave none.
const MAX_FITS: usize = 40;

/// The rim is divided into this many arcs.
const ARCS: usize = 120;

/// The sample must reach this fraction of the arcs. The outer discs of an array touch a circle too, but reach up to a
/// third of a small one, and up to a fifth of one whose radius is at least `LARGE_RADIUS` pixels.
const MIN_TOUCHED_IF_SMALL: f64 = 0.36;
const MIN_TOUCHED_IF_LARGE: f64 = 0.25;
const LARGE_RADIUS: f64 = 90.0;

/// At most this fraction of the outermost points may lie outside the rim.
const MAX_STRAY: f64 = 0.02;

/// The visible diameter of a core is at least this fraction of the picture's shorter side, and at least this many pixels.
const MIN_DIAMETER_FRACTION: f64 = 0.4;
const MIN_DIAMETER: f64 = 40.0;

struct Circle {
    centre: Vector2<f64>,
    radius: f64,
}

/// The top left and bottom right corner of a rectangle inside the core, in pixels; `None` if the pixels for which
/// `is_sample` holds do not end at a circle.
pub(super) fn inner_rectangle(size: [usize; 2], is_sample: impl Fn(usize, usize) -> bool) -> Option<[[f64; 2]; 2]> {
    let outline = outline(size, is_sample);
    let circle = Circle::around(outline.clone())?;
    let mut is_touched = [false; ARCS];
    for point in outline.iter().filter(|point| circle.distance(point).abs() <= circle.rim()) {
        let radial = point - circle.centre;
        is_touched[(radial.y.atan2(radial.x).rem_euclid(TAU) / TAU * ARCS as f64) as usize % ARCS] = true;
    }
    let touched = is_touched.iter().filter(|is_touched| **is_touched).count() as f64 / ARCS as f64;
    let stray = outline.iter().filter(|point| circle.distance(point) > circle.rim()).count();
    let shorter_side = size[0].min(size[1]) as f64;
    let is_core = shorter_side.min(2.0 * circle.radius) >= MIN_DIAMETER.max(MIN_DIAMETER_FRACTION * shorter_side)
        && (0..2).all(|axis| (0.0..size[axis] as f64).contains(&circle.centre[axis]))
        && touched >= if circle.radius < LARGE_RADIUS { MIN_TOUCHED_IF_SMALL } else { MIN_TOUCHED_IF_LARGE }
        && stray as f64 <= MAX_STRAY * outline.len() as f64;
    let half_side = (circle.radius - circle.rim()) / SQRT_2;
    let corner = |sign: f64| [0, 1].map(|axis| (circle.centre[axis] + sign * half_side).clamp(0.0, size[axis] as f64));
    is_core.then(|| [-1.0, 1.0].map(corner))
}

/// The points at which each row and each column enters and leaves the sample, except those on a side of the picture.
fn outline(size: [usize; 2], is_sample: impl Fn(usize, usize) -> bool) -> Vec<Vector2<f64>> {
    let mut points = Vec::new();
    for axis in 0..2 {
        for line in 0..size[1 - axis] {
            let at = |along: usize| if axis == 0 { is_sample(along, line) } else { is_sample(line, along) };
            let mut runs = (0..(size[axis] + 1).saturating_sub(MIN_RUN)).filter(|&k| (k..k + MIN_RUN).all(at));
            let ends = [runs.next(), runs.next_back().map(|start| start + MIN_RUN)];
            for end in ends.into_iter().flatten().filter(|end| (1..size[axis]).contains(end)) {
                let (along, across) = (end as f64, line as f64 + 0.5);
                points.push(if axis == 0 { Vector2::new(along, across) } else { Vector2::new(across, along) });
            }
        }
    }
    points
}

impl Circle {
    /// The circle through the outermost of these points.
    fn around(mut points: Vec<Vector2<f64>>) -> Option<Self> {
        for _ in 0..MAX_FITS {
            let (circle, count) = (Self::fitted(&points)?, points.len());
            let spread = points.iter().map(|point| circle.distance(point).abs()).sum::<f64>() / count as f64;
            points.retain(|point| circle.distance(point) > -(0.5 * circle.rim()).max(spread));
            if points.len() == count {
                break;
            }
        }
        Self::fitted(&points)
    }

    /// Solves |p|² = 2 c·p + (r² − |c|²) for the centre c and the radius r.
    fn fitted(points: &[Vector2<f64>]) -> Option<Self> {
        let (mut matrix, mut right) = (Matrix3::<f64>::zeros(), Vector3::<f64>::zeros());
        for point in points {
            let row = Vector3::new(2.0 * point.x, 2.0 * point.y, 1.0);
            matrix += row * row.transpose();
            right += row * point.norm_squared();
        }
        let solution = matrix.try_inverse()? * right;
        let radius = (solution.z + solution.xy().norm_squared()).sqrt();
        radius.is_finite().then(|| Self { centre: solution.xy(), radius })
    }

    /// The signed distance of a point; negative inside.
    fn distance(&self, point: &Vector2<f64>) -> f64 {
        (point - self.centre).norm() - self.radius
    }

    fn rim(&self) -> f64 {
        RIM_PIXELS + RIM_FRACTION * self.radius
    }
}
