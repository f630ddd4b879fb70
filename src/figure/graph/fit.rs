//! A straight line fitted to a curve by least squares: a slope, an exponential rate or a power law, depending on which
//! axes are logarithmic.
//!
//! The line minimises ∫ (Y − a − bX)² |dX| along the piecewise linear curve, where X and Y are the plotted coordinates.
//! Each point thus counts by the width that it covers on the axis, and a stretch of short time steps counts no more
//! than one of long steps.

use super::{Graph, Legend};
use crate::figure::{Range, number};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub slope: f64,
    /// The weighted mean of the curve, through which the line passes.
    centre: [f64; 2],
    /// The part of the range that the curve covers.
    pub covered: Range,
}

impl Line {
    /// Fits the part of a curve with X in a range. A point that is not finite leaves a gap. Returns `None` if fewer
    /// than two different X lie in the range.
    pub fn fitted(points: &[[f64; 2]], range: Range) -> Option<Self> {
        let is_finite = |[x, y]: &[f64; 2]| (x + y).is_finite();
        let inside = points.iter().filter(|point| is_finite(point) && (range.low..=range.high).contains(&point[0]));
        if Range::of(inside.map(|[x, _]| *x)).span() <= 0.0 {
            return None;
        }
        let clip = |pair: &[[f64; 2]]| {
            let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
            let ends = [x0, x1].map(|x| x.clamp(range.low, range.high));
            (ends[0] != ends[1]).then(|| ends.map(|x| [x, y0 + (y1 - y0) * (x - x0) / (x1 - x0)]))
        };
        let segments: Vec<[[f64; 2]; 2]> =
            points.windows(2).filter(|pair| pair.iter().all(is_finite)).filter_map(clip).collect();
        // Simpson's rule is exact here, because the integrands are at most quadratic along a segment.
        let integral = |term: &dyn Fn([f64; 2]) -> f64| -> f64 {
            let along = |&[a, b]: &[[f64; 2]; 2]| {
                let middle = [a[0].midpoint(b[0]), a[1].midpoint(b[1])];
                (b[0] - a[0]).abs() * (term(a) + 4.0 * term(middle) + term(b)) / 6.0
            };
            segments.iter().map(along).sum()
        };
        let centre = [0, 1].map(|axis| integral(&|point| point[axis]) / integral(&|_| 1.0));
        let slope = integral(&|[x, y]| (x - centre[0]) * (y - centre[1])) / integral(&|[x, _]| (x - centre[0]).powi(2));
        let covered = Range::of(segments.as_flattened().iter().map(|[x, _]| *x));
        slope.is_finite().then_some(Self { slope, centre, covered })
    }

    pub fn at(self, x: f64) -> f64 {
        self.centre[1] + self.slope * (x - self.centre[0])
    }
}

impl Graph {
    /// The line through the main trace in the chosen range, in the [coordinates](super::axis::Axis::coordinate) of the
    /// axes.
    pub fn fit(&self) -> Option<Line> {
        let (range, [across, up]) = (self.options.fit?, self.axes());
        let points = self.traces.first()?.points.iter().map(|&[x, y]| [across.coordinate(x), up.coordinate(y)]);
        let range = Range { low: across.coordinate(range.low), high: across.coordinate(range.high) };
        Line::fitted(&points.collect::<Vec<_>>(), range)
    }

    /// The number that the fit reports: a power, an exponential rate or a slope, in the displayed units.
    pub fn fitted_value(&self) -> Option<f64> {
        // y ∝ exp(rate · x), and the axis has decimal logarithms.
        Some(self.fit()?.slope * if self.options.is_log == [false, true] { std::f64::consts::LN_10 } else { 1.0 })
    }

    /// The range with which a fit begins: the second half of the main trace, as it is plotted.
    pub fn first_fit_range(&self) -> Range {
        let across = self.axes()[0];
        let shares =
            Range::of(self.traces.iter().take(1).flat_map(|trace| &trace.points).map(|[x, _]| across.share(*x)));
        let shares = if shares.span() > 0.0 { shares } else { Range { low: 0.0, high: 1.0 } };
        Range { low: across.value_at(shares.low.midpoint(shares.high)), high: across.value_at(shares.high) }
    }

    /// The result of the fit in words, if there is to be one.
    pub(super) fn fit_text(&self) -> Option<String> {
        self.options.fit?;
        let Some(line) = self.fit() else { return Some("The range of the fit has fewer than two points.".into()) };
        let [across, up] = self.axes();
        let per_x = if across.unit.name.is_empty() { String::new() } else { format!(" per {}", across.unit.name) };
        let value = number::fixed_digits(self.fitted_value()?, 3);
        let result = match [across.scale.is_log, up.scale.is_log] {
            [true, true] => format!("power {value}"),
            [false, true] => format!("rate {value}{per_x}"),
            [true, false] => format!("slope {} per decade", up.unit.append_to(&value)),
            [false, false] => format!("slope {}{per_x}", up.unit.append_to(&value)),
        };
        let [from, to] = [line.covered.low, line.covered.high]
            .map(|coordinate| number::brief(across.scale.value_at(across.scale.coordinates().share(coordinate)), 3));
        let main = self.traces.first()?;
        let name = match main.legend {
            Legend::None => String::new(),
            Legend::Own => format!(" ({})", main.name),
            Legend::Shared => format!(" (branch {})", main.name.split(':').next()?),
        };
        Some(format!("Fit from {from} to {}: {result}{name}", across.unit.append_to(&to)))
    }
}
