//! The range and the ticks of each axis of a plot.

use super::Graph;
use crate::figure::scale::round_up;
use crate::figure::unit::Unit;
use crate::figure::{Range, Scale};

/// Values that vary by less than this fraction count as constant, and are centred in a range of `LEEWAY` about them.
const CONSTANT: f64 = 2e-4;
const LEEWAY: f64 = 0.002;

/// A logarithmic axis whose values differ by less than this factor is nearly linear, and its ends are rounded like those
/// of a linear one.
const NARROW: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    /// The scale, in the displayed unit.
    pub scale: Scale,
    pub unit: Unit,
}

impl Axis {
    /// Where a value in the scene's units lies: 0 at the low end, 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        self.scale.share(value / self.unit.size)
    }

    /// The plotted coordinate of a value in the scene's units: the displayed number, or its decimal logarithm.
    pub fn coordinate(self, value: f64) -> f64 {
        self.scale.coordinate(value / self.unit.size)
    }

    /// The value at a position, in the scene's units.
    pub fn value_at(self, share: f64) -> f64 {
        self.scale.value_at(share) * self.unit.size
    }
}

impl Graph {
    pub fn axes(&self) -> [Axis; 2] {
        [0, 1].map(|axis| {
            let is_log = self.options.is_log[axis];
            let range = if is_log { self.log_range(axis) } else { self.linear_range(axis) };
            Axis { scale: Scale { range, is_log }, unit: self.units[axis] }
        })
    }

    /// A range above 0 that covers all values above 0.
    fn log_range(&self, axis: usize) -> Range {
        let given = [self.across.low, self.across.high].into_iter().filter(|_| axis == 0);
        let seen = Range::of(self.values(axis).chain(given).filter(|value| value.is_normal() && *value > 0.0));
        let seen = self.units[axis].count(seen);
        if seen.low <= 0.0 {
            return Range { low: 1.0, high: 10.0 };
        }
        if seen.high < NARROW * seen.low {
            return with_room(seen);
        }
        let high = if axis == 0 { seen.high } else { round_up(seen.high) };
        // The reciprocals of round numbers are round too.
        Range { low: round_up(seen.low.recip()).recip(), high }
    }

    fn linear_range(&self, axis: usize) -> Range {
        let seen =
            if axis == 0 { self.across } else { Range::of(self.values(1).chain(self.is_from_zero.then_some(0.0))) };
        let seen = self.units[axis].count(seen);
        if axis == 0 && seen.span() > 0.0 { seen } else { with_room(seen) }
    }
}

/// A range with round ends that covers the values, with a constant value in its middle.
fn with_room(seen: Range) -> Range {
    let leeway = if seen.span() > CONSTANT * seen.high.abs() { 0.0 } else { LEEWAY * seen.high.abs() };
    Range { low: seen.low - leeway, high: seen.high + leeway }.rounded()
}
