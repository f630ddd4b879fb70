//! A formula in t: reading it with its unit, and finding its extremes by sampling.

use std::sync::{Mutex, PoisonError};

use super::formula::substituted;
use super::{Formula, units};
use crate::input::SceneError;

/// The number of samples in an interval of time.
const SAMPLES: u32 = 2048;

/// A scene with no end time is sampled between these powers of ten of its time unit.
const DECADES: [f64; 2] = [-6.0, 12.0];

/// A formula counts as unbounded if its range more than doubles after this time.
const UNBOUNDED_TEST_TIME: f64 = 1e10;

#[derive(Debug)]
pub struct TimeFormula {
    /// The text of the formula, with any unit converted to a factor.
    text: String,
    /// The same text with the values of the parameters.
    bound: String,
    /// `None` while a parameter is not defined.
    formula: Option<Formula>,
    /// The numbers in the text. A pulse usually begins or peaks at one of them, so sampling at these times finds even a
    /// very short pulse.
    literals: Vec<f64>,
    /// The most recently requested end time, and the extremes up to it.
    cache: Mutex<Option<(Option<f64>, Extremes)>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sample {
    pub time: f64,
    pub value: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Extremes {
    pub lowest: Sample,
    pub highest: Sample,
    /// The first sample that is not finite.
    pub undefined: Option<Sample>,
}

impl PartialEq for TimeFormula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl TimeFormula {
    /// Reads a formula that may end in a unit of the `dimension`. The unit becomes a factor, as for a number.
    pub(super) fn parse(text: &str, dimension: &str) -> Result<Self, SceneError> {
        let (body, unit) = split_unit(text);
        // Parse the body alone first, because the brackets that are added below could hide unbalanced ones in it.
        Formula::check_syntax(body, &["t"])?;
        let factor = unit.map_or(Ok(1.0), |unit| units::in_si(1.0, unit, dimension))?;
        let text = if factor == 1.0 { body.to_owned() } else { format!("{factor:e}*({body})") };
        Formula::check_syntax(&text, &["t"])?;
        Ok(Self::new(text, &[]))
    }

    fn new(text: String, parameters: &[(String, f64)]) -> Self {
        let (bound, formula) = (substituted(&text, parameters), Formula::parse_with(&text, &["t"], parameters).ok());
        Self { literals: literals(&bound), text, bound, formula, cache: Mutex::default() }
    }

    /// The formula with these values of the parameters; `None` if it already has them.
    pub(super) fn rebound(&self, parameters: &[(String, f64)]) -> Option<Self> {
        (substituted(&self.text, parameters) != self.bound).then(|| Self::new(self.text.clone(), parameters))
    }

    /// Checks that each name in the formula is defined.
    pub(super) fn check_names(&self, parameters: &[(String, f64)]) -> Result<(), SceneError> {
        if self.formula.is_some() { Ok(()) } else { Formula::parse_with(&self.text, &["t"], parameters).map(drop) }
    }

    /// Whether the formula has neither t nor a parameter.
    pub(super) fn is_constant(&self) -> bool {
        self.formula.is_some() && !mentions_time(&self.text)
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn at(&self, time: f64) -> f64 {
        self.formula.as_ref().map_or(f64::NAN, |formula| formula.evaluate(&[time]))
    }

    /// Samples in (start, start + duration], in order. They are unevenly spaced, so that a periodic formula is not
    /// aliased.
    pub(super) fn samples(&self, start: f64, duration: f64) -> Vec<Sample> {
        let golden: f64 = 0.5 * (5f64.sqrt() - 1.0);
        let fraction = |k: u32| (f64::from(k) + 0.5 * (f64::from(k) * golden).fract()) / f64::from(SAMPLES);
        let end = start + duration;
        self.samples_at((1..SAMPLES).map(|k| start + duration * fraction(k)).chain([end]), [start, end])
    }

    /// The samples at these times and at the literals, restricted to (start, end].
    fn samples_at(&self, times: impl Iterator<Item = f64>, [start, end]: [f64; 2]) -> Vec<Sample> {
        let mut times: Vec<f64> =
            times.chain(self.literals.iter().copied()).filter(|&time| start < time && time <= end).collect();
        times.sort_by(f64::total_cmp);
        times.into_iter().map(|time| Sample { time, value: self.at(time) }).collect()
    }

    /// The extremes from t = 0 to `end`. With no end, both extremes of an unbounded formula are its value at t = 0.
    pub(super) fn extremes(&self, end: Option<f64>) -> Extremes {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        cache.take_if(|(known, _)| *known != end);
        cache.get_or_insert_with(|| (end, self.find_extremes(end))).1
    }

    fn find_extremes(&self, end: Option<f64>) -> Extremes {
        let first = Sample { time: 0.0, value: self.at(0.0) };
        if let Some(end) = end {
            return Extremes::of(first, &self.samples(0.0, end));
        }
        let [least, most] = DECADES;
        let times =
            (0..=2 * SAMPLES).map(|k| 10f64.powf(least + (most - least) * f64::from(k) / f64::from(2 * SAMPLES)));
        let samples = self.samples_at(times, [0.0, 10f64.powf(most)]);
        let early =
            Extremes::of(first, &samples[..samples.partition_point(|sample| sample.time <= UNBOUNDED_TEST_TIME)]);
        let all = Extremes::of(first, &samples);
        if all.undefined.is_none() && all.width() <= 2.0 * early.width() { all } else { Extremes::of(first, &[]) }
    }
}

impl Extremes {
    fn of(first: Sample, others: &[Sample]) -> Self {
        let start =
            Self { lowest: first, highest: first, undefined: Some(first).filter(|sample| !sample.value.is_finite()) };
        others.iter().copied().fold(start, Self::including)
    }

    pub fn including(self, sample: Sample) -> Self {
        match sample.value {
            value if !value.is_finite() => Self { undefined: self.undefined.or(Some(sample)), ..self },
            value if value < self.lowest.value => Self { lowest: sample, ..self },
            value if value > self.highest.value => Self { highest: sample, ..self },
            _ => self,
        }
    }

    pub fn width(&self) -> f64 {
        self.highest.value - self.lowest.value
    }

    /// The extreme with the larger magnitude. If the magnitudes are nearly equal, as in a sine, it is the positive one.
    pub fn peak(&self) -> f64 {
        if -0.99 * self.lowest.value > self.highest.value { self.lowest.value } else { self.highest.value }
    }
}

fn mentions_time(text: &str) -> bool {
    text.split(|letter: char| !letter.is_alphabetic()).any(|word| word.eq_ignore_ascii_case("t"))
}

/// Whether a text is meant as a formula, and not as a number with or without a unit.
pub(super) fn is_formula(text: &str) -> bool {
    mentions_time(text) || (units::split(text).is_none() && text.contains(['(', '*']))
}

/// Whether a text can be read only as a formula with named parameters, as "U" or "1 + U/2" can.
pub(super) fn uses_parameters(text: &str) -> bool {
    let is_number = text.trim().replace('−', "-").parse::<f64>().is_ok() || units::split(text).is_some();
    !is_number && Formula::parse_in(text, &[]).is_err() && Formula::check_syntax(text, &[]).is_ok()
}

/// Whether a number or a formula ends in a unit.
pub(super) fn has_unit(text: &str) -> bool {
    if is_formula(text) { split_unit(text).1.is_some() } else { units::split(text).is_some() }
}

/// A unit begins where, outside all brackets, a letter follows an operand with no operator between them.
fn split_unit(text: &str) -> (&str, Option<&str>) {
    let (text, mut depth): (&str, i64) = (text.trim(), 0);
    for (offset, letter) in text.char_indices() {
        let (before, rest) = text.split_at(offset);
        let body = before.trim_end();
        let is_apart = body.len() < before.len() || body.ends_with(')');
        let follows_operand = body.ends_with(|last: char| last.is_alphanumeric() || ".)".contains(last));
        if depth == 0 && letter.is_alphabetic() && is_apart && follows_operand && !mentions_time(rest) {
            return (body, Some(rest));
        }
        depth += i64::from(letter == '(') - i64::from(letter == ')');
    }
    (text, None)
}

fn literals(text: &str) -> Vec<f64> {
    // The sign of an exponent must not split its number in two.
    let text = text.to_lowercase().replace("e-", "e~").replace("e+", "e");
    let words = text.split(|letter: char| !(letter.is_ascii_alphanumeric() || ".~".contains(letter)));
    words.filter_map(|word| word.replace('~', "-").parse().ok()).collect()
}
