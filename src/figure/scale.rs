//! Linear and logarithmic scales, for colour bars and the axes of plots.

use super::{Range, number};

/// The leading digits of round numbers on a logarithmic scale.
const ROUND: [f64; 3] = [1.0, 2.0, 5.0];

/// The relative rounding error that still counts as equal, when a value is compared with a round number.
const SLACK: f64 = 1e-9;

/// A map from values to positions, which are 0 and 1 at the ends of the range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub range: Range,
    /// Whether equal ratios have equal distances. The range is then above 0.
    pub is_log: bool,
}

impl Scale {
    /// The coordinate in which the scale is even: the value or its decimal logarithm. On a logarithmic scale, a value
    /// that is not above 0 lies infinitely far below.
    pub fn coordinate(self, value: f64) -> f64 {
        if self.is_log { value.max(0.0).log10() } else { value }
    }

    /// The range, in the coordinate in which the scale is even.
    pub fn coordinates(self) -> Range {
        Range { low: self.coordinate(self.range.low), high: self.coordinate(self.range.high) }
    }

    pub fn share(self, value: f64) -> f64 {
        self.coordinates().share(self.coordinate(value))
    }

    /// The inverse of [`share`](Self::share).
    pub fn value_at(self, share: f64) -> f64 {
        let coordinate = self.coordinates().low + share * self.coordinates().span();
        if self.is_log { 10f64.powf(coordinate) } else { coordinate }
    }

    /// Round values within the range with their labels, at most `count` + 1 of them. If fewer than two are round, the
    /// ends of the range take their place.
    pub fn ticks(self, count: usize) -> Vec<(f64, String)> {
        let has_decades = self.is_log && self.coordinates().span() >= 1.0;
        // Even steps crowd at the upper end of a logarithmic scale, so it gets fewer of them.
        let crowding = if self.is_log { self.range.high / self.range.low.midpoint(self.range.high) } else { 1.0 };
        let even_count = ((count as f64 / crowding).round() as usize).max(2);
        let values = if has_decades { self.decades(count) } else { self.range.ticks(even_count) };
        let values = if values.len() > 1 { values } else { vec![self.range.low, self.range.high] };
        let step = self.range.span() / count.max(3) as f64;
        let label = |value: f64| if has_decades { number::brief(value, 3) } else { number::on_scale(value, step) };
        values.into_iter().map(|value| (value, label(value))).collect()
    }

    /// The values 1, 2 and 5 times a power of ten if there is room for them, or else every nth power of ten.
    fn decades(self, count: usize) -> Vec<f64> {
        let Range { low, high } = self.coordinates();
        let is_within = |value: &f64| (-SLACK..=1.0 + SLACK).contains(&self.share(*value));
        let powers = || low.floor() as i32..=high.ceil() as i32;
        let fine = powers().flat_map(|power| ROUND.map(|digit| digit * 10f64.powi(power)));
        let fine: Vec<f64> = fine.filter(is_within).collect();
        if fine.len() <= count + 1 {
            return fine;
        }
        let stride = ((high - low) / count as f64 - SLACK).ceil().max(1.0) as i32;
        powers().filter(|power| power % stride == 0).map(|power| 10f64.powi(power)).filter(is_within).collect()
    }
}

/// The smallest number of the form 1, 2 or 5 times a power of ten that is at least `value`.
pub(super) fn round_up(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    decade * ROUND.into_iter().find(|digit| digit * decade >= value * (1.0 - SLACK)).unwrap_or(10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_logarithmic_scale_has_round_ticks_however_wide_it_is() {
        let labels = |low: f64, high: f64, count: usize| {
            let ticks = Scale { range: Range { low, high }, is_log: true }.ticks(count);
            ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels(0.1, 10.0, 7), "0.1 0.2 0.5 1 2 5 10");
        assert_eq!(labels(0.01, 100.0, 7), "0.01 0.1 1 10 100");
        assert_eq!(labels(1e-9, 1e9, 3), "1e−6 1 1e6");
        assert_eq!(labels(0.5, 2.0, 7), "0.5 1 1.5 2");
    }
}
