//! Questions whose answer is a number.

use serde::{Deserialize, Serialize};

use super::{Expression, Prose, ReadingPair, typed_number};
use crate::figure::number;
use crate::input::{SceneError, did_you_mean};
use crate::scene::units;

const KEYS: [&str; 3] = ["value", "tolerance", "unit"];

#[derive(Debug, PartialEq)]
pub struct Question {
    pub text: Prose,
    pub value: Expression,
    pub tolerance: Tolerance,
    /// The unit of the student's answer; empty for a pure number.
    pub unit: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    Percent(f64),
    /// In the unit of the answer.
    Absolute(f64),
}

/// What a student has last done about a question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reply {
    pub typed: String,
    /// What `typed` was read as.
    pub number: Option<f64>,
    pub expected: Option<f64>,
    pub verdict: Verdict,
    /// Why `typed` could not be judged.
    #[serde(skip)]
    pub refusal: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    #[default]
    Open,
    Wrong,
    Right,
    /// The student has asked to see the answer.
    Shown,
}

impl Verdict {
    pub fn is_final(self) -> bool {
        matches!(self, Self::Right | Self::Shown)
    }
}

impl Question {
    /// Parses the numbered lines of an `answer` block. The question gets its text later.
    pub(super) fn parse(lines: &[(usize, &str)]) -> Result<Self, SceneError> {
        let (mut value, mut tolerance, mut unit) = (None, None, None);
        for &(number, line) in lines {
            let (key, text) = line.split_once([' ', '\t', '=', ':']).unwrap_or((line, ""));
            let (key, text) = (key.to_lowercase(), text.trim_start_matches([' ', '\t', '=']).trim_matches('"'));
            let is_repeated = match key.as_str() {
                "value" => Expression::parse(text).map(|formula| value.replace(formula).is_some()),
                "tolerance" => Tolerance::parse(text).map(|given| tolerance.replace(given).is_some()),
                "unit" => Ok(unit.replace(text).is_some()),
                _ => Err(SceneError::new("an answer has no such line", did_you_mean(&key, KEYS)).about(&key)),
            };
            if is_repeated.map_err(|error| error.on_line(number))? {
                return Err(SceneError::new("this is given twice", "keep one of the two").about(key).on_line(number));
            }
        }
        let missing = |key: &str, example: &str| {
            SceneError::new(format!("the answer has no {key}"), format!("add a line such as {key} = {example}"))
        };
        Ok(Self {
            text: Prose::default(),
            value: value.ok_or_else(|| missing("value", "2 * radius"))?,
            tolerance: tolerance.ok_or_else(|| missing("tolerance", "5 %"))?,
            unit: unit.unwrap_or_default().into(),
        })
    }

    /// The right answer, in the question's unit. Formulas of a scene with physical units give SI values.
    pub fn expected(&self, readings: ReadingPair) -> Option<f64> {
        let size = units::size_of(&self.unit).filter(|_| readings.now.snapshot.constants.is_si());
        Some(self.value.value(readings)? / size.map_or(1.0, |(size, _)| size)).filter(|value| value.is_finite())
    }

    pub fn judge(&self, typed: &str, readings: ReadingPair) -> Reply {
        let reply = Reply { typed: typed.trim().chars().take(typed_number::MAX_LENGTH).collect(), ..Reply::default() };
        let unmeasured =
            || "This cannot be measured in the displayed state. Go to another time, or choose Again.".to_owned();
        let numbers = typed_number::read(typed, &self.unit)
            .and_then(|number| Ok((number, self.expected(readings).ok_or_else(unmeasured)?)));
        match numbers {
            Ok((number, expected)) => {
                let verdict = if self.tolerance.allows(number, expected) { Verdict::Right } else { Verdict::Wrong };
                Reply { number: Some(number), expected: Some(expected), verdict, ..reply }
            }
            Err(refusal) => Reply { refusal: Some(refusal), ..reply },
        }
    }

    /// A number with the question's unit.
    pub fn with_unit(&self, value: f64) -> String {
        let space = if ["", "°"].contains(&self.unit.as_str()) { "" } else { " " };
        format!("{}{space}{}", number::brief(value, 4), self.unit)
    }

    pub fn tolerance_text(&self) -> String {
        match self.tolerance {
            Tolerance::Percent(percent) => format!("{} %", number::brief(percent, 4)),
            Tolerance::Absolute(distance) => self.with_unit(distance),
        }
    }
}

impl Tolerance {
    fn parse(text: &str) -> Result<Self, SceneError> {
        let text = text.trim_start_matches('±');
        let size = number::parse(text.trim_end_matches('%')).filter(|size| *size >= 0.0);
        let unreadable = || {
            let remedy = "write a percentage such as 5 %, or a number in the unit of the answer such as 0.02";
            SceneError::new("this tolerance cannot be read", remedy)
        };
        size.map(if text.ends_with('%') { Self::Percent } else { Self::Absolute }).ok_or_else(unreadable)
    }

    fn allows(self, number: f64, expected: f64) -> bool {
        let distance = match self {
            Self::Percent(percent) => 0.01 * percent * expected.abs(),
            Self::Absolute(distance) => distance,
        };
        // An answer exactly at the limit must not fail by round-off.
        (number - expected).abs() <= distance + 1e-12 * (expected.abs() + distance)
    }
}
