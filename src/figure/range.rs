//! The values that a colour map spans.

use super::scale::round_up;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    /// The smallest range that contains all finite `values`.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let ranges = values.into_iter().filter(|value| value.is_finite()).map(|value| Self { low: value, high: value });
        ranges.reduce(Self::union).unwrap_or(Self { low: 0.0, high: 0.0 })
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn span(self) -> f64 {
        self.high - self.low
    }

    /// Where a value lies: 0 at the low end, 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        if self.span() > 0.0 { (value - self.low) / self.span() } else { 0.0 }
    }

    /// Whether another range lies within this one, apart from an excess too small to see.
    pub fn covers(self, other: Self) -> bool {
        self.union(other).span() <= 1.04 * self.span()
    }

    /// The nearest range with round ends that covers this one. A range of a single value is extended upwards.
    pub fn rounded(self) -> Self {
        let magnitude = self.low.abs().max(self.high.abs());
        if self.span() <= 1e-9 * magnitude || magnitude < f64::MIN_POSITIVE {
            return Self { low: self.low, high: self.low + if magnitude > 0.0 { magnitude } else { 1.0 } };
        }
        let unit = round_up(self.span() / 12.0);
        Self { low: (self.low / unit + 0.1).floor() * unit, high: (self.high / unit - 0.1).ceil() * unit }
    }

    /// The fraction of the range at which the lowest contour line lies, and the number of lines in the range.
    pub fn contours(self) -> Option<[f64; 2]> {
        self.ticks(24).first_chunk().map(|[first, second]| [self.share(*first), self.span() / (second - first)])
    }

    /// Round values within the range, at most `count` + 1 of them.
    pub fn ticks(self, count: usize) -> Vec<f64> {
        let unit = round_up(self.span() / count as f64);
        let first = (self.low / unit - 1e-6).ceil();
        (0..=count).map(|k| (first + k as f64) * unit).take_while(|tick| *tick <= self.high + 1e-6 * unit).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_round_alike_at_every_scale() {
        for scale in [1e-12, 1.0, 1e9] {
            let range = Range::of([0.13 * scale, f64::NAN, 0.87 * scale]).rounded();
            assert!((range.low / scale - 0.1).abs() < 1e-9 && (range.high / scale - 0.9).abs() < 1e-9, "{range:?}");
            assert_eq!(range.ticks(4).len(), 4);
            assert!(Range::of([scale]).rounded().span() > 0.0);
        }
        assert!(Range::of([]).rounded().span() > 0.0);
    }
}
