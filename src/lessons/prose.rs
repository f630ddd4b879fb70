//! Markdown text that contains formulas, pictures and values from the simulation.

use std::sync::Arc;

use super::Illustration;
use super::expression::{Expression, ReadingPair};
use super::math::{self, Class, Face, Node};
use crate::figure::number;

/// How far a stated number may lie from the value of its formula. A number with two digits is within this.
const STATED_TOLERANCE: f64 = 0.05;

/// Formulas and pictures appear in the Markdown as the characters from this one on, which are for private use.
const FIRST_PLACEHOLDER: u32 = 0xf0000;

#[derive(Debug, Default, PartialEq)]
pub struct Prose(pub Vec<Part>);

#[derive(Debug, PartialEq)]
pub enum Part {
    Text(String),
    /// `{{formula}}` displays the value of the formula.
    Measured(Expression),
    /// `{{number = formula}}` displays the number. `dripstone check` compares it with the value of the formula.
    Stated(String, Expression),
    /// LaTeX, which may contain values too. A displayed formula has a line of its own.
    Math {
        latex: Prose,
        is_displayed: bool,
    },
    Picture(Arc<Illustration>),
}

/// Prose with its values filled in.
#[derive(Default)]
pub struct Filled {
    /// One character stands for each [`Inset`].
    pub markdown: String,
    insets: Vec<Inset>,
}

/// A part of a text that is not Markdown.
pub enum Inset {
    Math { formula: Node, is_displayed: bool },
    Picture(Arc<Illustration>),
}

impl Prose {
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|part| matches!(part, Part::Text(text) if text.trim().is_empty()))
    }

    /// The formula of each value, with the number that is stated for it.
    pub(super) fn values(&self) -> Vec<(&Expression, Option<&str>)> {
        let mut values = Vec::new();
        for part in &self.0 {
            match part {
                Part::Measured(formula) => values.push((formula, None)),
                Part::Stated(stated, formula) => values.push((formula, Some(stated.as_str()))),
                Part::Math { latex, .. } => values.extend(latex.values()),
                Part::Text(_) | Part::Picture(_) => {}
            }
        }
        values
    }

    /// Describes each value that cannot be measured, and each stated number that differs from its measurement.
    pub(super) fn misstatements(&self, readings: ReadingPair) -> Vec<String> {
        let describe = |(formula, stated): (&Expression, Option<&str>)| {
            let Some(value) = formula.value(readings) else { return Some(formula.has_no_value()) };
            let stated = number::parse(stated?)?;
            let measured = number::brief(value, 3);
            ((value - stated).abs() > STATED_TOLERANCE * stated.abs())
                .then(|| format!("the text states {stated}, but {formula} is {measured}; correct the text"))
        };
        self.values().into_iter().filter_map(describe).collect()
    }

    pub fn fill(&self, readings: Option<ReadingPair>) -> Filled {
        let mut filled = Filled::default();
        for part in &self.0 {
            match part {
                Part::Math { latex, is_displayed } => {
                    let latex = latex.latex(readings);
                    let formula = math::parse(&latex).unwrap_or(Node::Symbol(latex, Class::Ordinary, Face::Upright));
                    filled.add(Inset::Math { formula, is_displayed: *is_displayed });
                }
                Part::Picture(picture) => filled.add(Inset::Picture(Arc::clone(picture))),
                part => filled.markdown += &part.text(readings),
            }
        }
        filled
    }

    /// The LaTeX of a formula, with each value as a group.
    pub(super) fn latex(&self, readings: Option<ReadingPair>) -> String {
        let latex = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            value => match value.text(readings).replace(',', "{,}").split_once('e') {
                Some((mantissa, exponent)) => format!("{{{mantissa}\\cdot 10^{{{exponent}}}}}"),
                None => format!("{{{}}}", value.text(readings).replace(',', "{,}")),
            },
        };
        self.0.iter().map(latex).collect()
    }

    /// The text on one line, without the values of a run.
    pub fn plain(&self) -> String {
        let filled = self.fill(None);
        filled.plain(&filled.markdown.replace("**", "")).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Part {
    /// The text of a part that is no inset.
    fn text(&self, readings: Option<ReadingPair>) -> String {
        match self {
            Self::Text(text) | Self::Stated(text, _) => text.clone(),
            Self::Measured(formula) => readings
                .and_then(|readings| formula.value(readings))
                .map_or("…".into(), |value| number::brief(value, if value.abs() < 1e3 { 3 } else { 7 })),
            Self::Math { .. } | Self::Picture(_) => String::new(),
        }
    }
}

impl Filled {
    fn add(&mut self, inset: Inset) {
        self.markdown.extend(char::from_u32(FIRST_PLACEHOLDER + self.insets.len() as u32));
        self.insets.push(inset);
    }

    /// The inset that a character of the Markdown stands for.
    pub fn inset(&self, letter: char) -> Option<&Inset> {
        self.insets.get(u32::from(letter).checked_sub(FIRST_PLACEHOLDER)? as usize)
    }

    /// A piece of the Markdown, with its insets written as plain text.
    pub fn plain(&self, text: &str) -> String {
        let spelled = |letter: char| match self.inset(letter) {
            Some(Inset::Math { formula, .. }) => formula.plain(),
            Some(Inset::Picture(picture)) => picture.description.clone(),
            None => letter.into(),
        };
        text.chars().map(spelled).collect()
    }
}
