//! The thermodynamics of a bulk free energy W(φ): its common tangent, its spinodal points, and the equilibrium profile
//! and tension of a flat interface. See Cahn and Hilliard, J. Chem. Phys. 28 (1958) 258.
//!
//! With ΔW for W minus its common tangent, the profile solves ε dφ/dx = √(2ΔW), and the tension is ∫ √(2ΔW) dφ.

use std::ops::Range;

use crate::fem::Spline;

/// A function of φ is sampled from `FIRST` to 2, which includes the wells at ±1 of many textbooks. The spacing is a
/// power of two, so that 0, ½ and 1 are sampled exactly.
const FIRST: f64 = -1.5;
const SPACING: f64 = 1.0 / 4096.0;
const SAMPLES: usize = 14_337;

/// A value beyond this counts as undefined, as at a pole.
const LARGEST_VALUE: f64 = 1e12;

/// Where W is undefined, it continues as a parabola whose curvature is at least this many times the largest |W″| for
/// 0.1 ≤ φ ≤ 0.9. The parabola then holds φ close to the formula's domain.
const BARRIER: f64 = 300.0;

/// A gap in the convex hull is round-off if W exceeds the hull by less than this fraction of its size there.
const ROUND_OFF: f64 = 1e-10;

fn phi_at(index: usize) -> f64 {
    FIRST + index as f64 * SPACING
}

fn index_of(phi: f64) -> usize {
    ((phi - FIRST) / SPACING).round() as usize
}

/// The samples of a function, and the range around φ = ½ in which it is defined; `None` if that range does not include
/// 0.1 ≤ φ ≤ 0.9.
fn sampled(function: impl Fn(f64) -> f64) -> Option<(Vec<f64>, Range<usize>)> {
    let samples: Vec<f64> = (0..SAMPLES).map(|index| function(phi_at(index))).collect();
    let is_undefined = |value: &f64| value.is_nan() || value.abs() > LARGEST_VALUE;
    let (below, above) = samples.split_at(index_of(0.5));
    let start = below.iter().rposition(is_undefined).map_or(0, |last| last + 1);
    let end = below.len() + above.iter().position(is_undefined).unwrap_or(above.len());
    (start <= index_of(0.1) && end > index_of(0.9)).then_some((samples, start..end))
}

/// The spline of a mobility m(φ), which is 0 where the function is negative and constant beyond its domain; `None` if
/// the function is not defined for 0.1 ≤ φ ≤ 0.9.
pub(super) fn mobility_spline(function: impl Fn(f64) -> f64) -> Option<Spline> {
    let (samples, defined) = sampled(function)?;
    // The last three samples on each side are equal, so that the spline continues as a constant.
    let (start, last) = (defined.start.max(2), defined.end.min(SAMPLES - 2) - 1);
    Some(Spline::new(FIRST, SPACING, (0..SAMPLES).map(|index| samples[index.clamp(start, last)].max(0.0)).collect()))
}

#[derive(Debug, PartialEq)]
pub struct FreeEnergy {
    /// W, continued by parabolas where it is undefined.
    pub spline: Spline,
    /// K = −min W″, the smallest constant that makes W + ½Kφ² convex.
    pub concavity: f64,
    /// `None` if W is convex, so that there is only one phase.
    pub coexistence: Option<Coexistence>,
}

/// Two phases in equilibrium, and the flat interface between them.
#[derive(Debug, PartialEq)]
pub struct Coexistence {
    /// φ of the solid and of the fluid: the points at which the common tangent touches W.
    pub phases: [f64; 2],
    /// The first and the last inflection point of W between the phases. A mixture between them is unstable.
    pub spinodal: [f64; 2],
    /// The dimensionless surface tension σ̃. On a grain of radius a, μ differs from the tangent's slope by −σ̃/(a Δφ).
    pub tension: f64,
    /// The largest ε |dφ/dx| of the profile.
    pub steepness: f64,
    /// G(φ) = ∫ √(2ΔW) dφ, which is −σ̃ in the solid and 0 in the fluid. Outside the phases the root is negative.
    pub wall_energy: Spline,
    /// The largest |G″| between the phases.
    pub wall_concavity: f64,
    /// ∫ φ²(1 − φ)² dx/ε over the profile.
    pub reactive_width: f64,
    /// x/ε on the profile for each sample from the solid to the fluid, with 0 midway between the phases.
    positions: Vec<f64>,
}

impl FreeEnergy {
    /// `None` if the function is not defined for 0.1 ≤ φ ≤ 0.9.
    pub(super) fn new(function: impl Fn(f64) -> f64) -> Option<Self> {
        let (mut samples, defined) = sampled(function)?;
        let bend = |index: usize| samples[index - 1] - 2.0 * samples[index] + samples[index + 1];
        let barrier = BARRIER * (index_of(0.1) + 1..index_of(0.9)).map(|index| bend(index).abs()).fold(0.0, f64::max);
        let (start, end) = (defined.start.max(2), defined.end.min(SAMPLES - 2));
        let [below, above] = [start + 1, end - 2].map(|index| bend(index).max(barrier));
        for index in (0..start).rev() {
            samples[index] = 2.0 * samples[index + 1] - samples[index + 2] + below;
        }
        for index in end..SAMPLES {
            samples[index] = 2.0 * samples[index - 1] - samples[index - 2] + above;
        }
        let concavity =
            samples.array_windows().map(|[a, b, c]| (2.0 * b - a - c) / SPACING.powi(2)).fold(0.0, f64::max);
        Some(Self { concavity, coexistence: Coexistence::of(&samples), spline: Spline::new(FIRST, SPACING, samples) })
    }
}

impl Coexistence {
    fn of(samples: &[f64]) -> Option<Self> {
        let [solid, fluid] = widest_gap(samples)?;
        let slope = (samples[fluid] - samples[solid]) / (fluid - solid) as f64;
        let excess = |index: usize| samples[index] - samples[solid] - slope * (index as f64 - solid as f64);
        let roots: Vec<f64> = (0..SAMPLES)
            .map(|index| {
                (2.0 * excess(index).max(0.0)).sqrt() * if (solid..=fluid).contains(&index) { 1.0 } else { -1.0 }
            })
            .collect();
        let steepness = roots[solid..fluid].iter().copied().fold(0.0, f64::max);
        let size = samples[solid..=fluid].iter().map(|value| value.abs()).fold(0.0, f64::max);
        if 0.5 * steepness * steepness <= ROUND_OFF * size {
            return None;
        }
        let means: Vec<f64> = roots.array_windows().map(|&[a, b]| a.midpoint(b)).collect();
        let wall_energy = integral(means.iter().copied(), fluid);
        // Where W touches its tangent a third time, the profile would be infinitely wide.
        let widths = || means[solid..fluid].iter().map(|mean| mean.max(1e-3 * SPACING * steepness).recip());
        let reactivity =
            |index: usize| ((phi_at(index) + 0.5 * SPACING) * (1.0 - phi_at(index) - 0.5 * SPACING)).powi(2);
        let curvature =
            |index: usize| (samples[index - 1] - 2.0 * samples[index] + samples[index + 1]) / SPACING.powi(2);
        let mut unstable = (solid + 1..fluid).filter(|&index| curvature(index) < 0.0);
        let first_unstable = unstable.next()?;
        Some(Self {
            phases: [solid, fluid].map(phi_at),
            spinodal: [first_unstable, unstable.next_back().unwrap_or(first_unstable)].map(phi_at),
            tension: -wall_energy[solid],
            steepness,
            wall_concavity: (solid..fluid).map(|k| (roots[k + 1] - roots[k]).abs() / SPACING).fold(0.0, f64::max),
            wall_energy: Spline::new(FIRST, SPACING, wall_energy),
            reactive_width: widths().zip(solid..).map(|(width, index)| reactivity(index) * width * SPACING).sum(),
            positions: integral(widths(), (fluid - solid) / 2),
        })
    }

    /// Δφ, the difference between the phases.
    pub fn gap(&self) -> f64 {
        self.phases[1] - self.phases[0]
    }

    /// The equilibrium profile at the signed distance `x` · ε, scaled to run from 0 in the solid to 1 in the fluid.
    pub fn profile(&self, x: f64) -> f64 {
        let after = self.positions.partition_point(|&position| position < x).clamp(1, self.positions.len() - 1);
        let [from, to] = [self.positions[after - 1], self.positions[after]];
        ((after - 1) as f64 + ((x - from) / (to - from)).clamp(0.0, 1.0)) / (self.positions.len() - 1) as f64
    }
}

/// The antiderivative at the samples, from the integrand's mean in each interval. It is 0 at the sample `origin`.
fn integral(means: impl Iterator<Item = f64>, origin: usize) -> Vec<f64> {
    let mut sums: Vec<f64> = vec![0.0];
    means.for_each(|mean| sums.push(sums[sums.len() - 1] + mean * SPACING));
    sums.iter().map(|sum| sum - sums[origin]).collect()
}

/// The ends of the longest edge of the samples' lower convex hull, which is their common tangent (Andrew's monotone
/// chain).
fn widest_gap(samples: &[f64]) -> Option<[usize; 2]> {
    let slope = |from: usize, to: usize| (samples[to] - samples[from]) / (to - from) as f64;
    let mut hull: Vec<usize> = Vec::new();
    for index in 0..samples.len() {
        while let [.., before, last] = hull[..]
            && slope(before, last) >= slope(last, index)
        {
            hull.pop();
        }
        hull.push(index);
    }
    hull.array_windows().copied().max_by_key(|[from, to]| to - from)
}
