//! Time-dependent boundary values of sides and ports.
//!
//! A [`Boundary`] stores each formula next to a numeric field. That field holds the value at t = 0, until
//! [`Scene::at_time`] replaces it with the value at another time.

use std::borrow::Cow;
use std::sync::Arc;

use toml::Value;

use super::Scene;
use super::boundary::BoundarySegment;
use super::settings::Boundary;
use super::time_formula::{Sample, TimeFormula};
use super::toml_value::TomlValue;
use crate::chemistry::Solute;
use crate::input::{SceneError, brief, limits};

/// A concentration that is negative by less than this fraction of its peak is round-off, and counts as 0.
const ROUND_OFF: f64 = 1e-12;

/// A key of a side or a port that may be a formula in t.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VaryingKey {
    Speed,
    Pressure,
    FlowRate,
    VolumeRate,
    Concentration(Solute),
}

impl VaryingKey {
    fn all() -> impl Iterator<Item = Self> {
        [Self::Speed, Self::Pressure, Self::FlowRate, Self::VolumeRate]
            .into_iter()
            .chain(Solute::ALL.map(Self::Concentration))
    }

    /// Its index in [`all`](Self::all), and its key.
    fn entry(self) -> (usize, &'static str) {
        match self {
            Self::Speed => (0, "speed"),
            Self::Pressure => (1, "pressure"),
            Self::FlowRate => (2, "flow_rate"),
            Self::VolumeRate => (3, "volume_rate"),
            Self::Concentration(solute) => (4 + solute.index(), solute.names().concentration_key),
        }
    }

    pub fn name(self) -> &'static str {
        self.entry().1
    }

    fn is_concentration(self) -> bool {
        matches!(self, Self::Concentration(_))
    }

    /// The dotted key on a segment, such as `boundary.left.speed`.
    fn key(self, segment: &BoundarySegment) -> String {
        format!("{}.{}", segment.section(), self.name())
    }
}

impl Boundary {
    fn number(&self, key: VaryingKey) -> Option<f64> {
        match key {
            VaryingKey::Speed => Some(self.speed),
            VaryingKey::Pressure => Some(self.pressure),
            VaryingKey::FlowRate => self.flow_rate,
            VaryingKey::VolumeRate => self.volume_rate,
            VaryingKey::Concentration(solute) => self.concentrations[solute.index()],
        }
    }

    fn set_number(&mut self, key: VaryingKey, number: Option<f64>) {
        match key {
            VaryingKey::Speed => self.speed = number.unwrap_or(0.0),
            VaryingKey::Pressure => self.pressure = number.unwrap_or(0.0),
            VaryingKey::FlowRate => self.flow_rate = number,
            VaryingKey::VolumeRate => self.volume_rate = number,
            VaryingKey::Concentration(solute) => {
                self.concentrations[solute.index()] = number.map(|number| number.max(0.0))
            }
        }
    }

    fn formula(&self, key: VaryingKey) -> Option<&TimeFormula> {
        self.formulas[key.entry().0].as_deref()
    }

    /// The text of the key's formula, or else its number.
    pub(super) fn read(&self, key: VaryingKey) -> Option<Value> {
        self.formula(key).map(|formula| formula.text().into()).or_else(|| self.number(key).to_value())
    }

    /// Stores a value that was accepted. A number removes the formula.
    pub(super) fn write(&mut self, key: VaryingKey, value: Option<&Value>) {
        let formula = value.and_then(Value::as_str).and_then(|text| TimeFormula::parse(text, "").ok());
        // A formula has no value until its parameters are bound.
        let start =
            formula.as_ref().map(|formula| Some(formula.at(0.0)).filter(|value| !value.is_nan()).unwrap_or(0.0));
        self.set_number(key, start.or_else(|| f64::from_value(value)));
        self.formulas[key.entry().0] = formula.map(Arc::new);
    }

    /// The lowest and the highest concentration that the formula prescribes up to `end`; nothing if there is no
    /// formula.
    pub(super) fn prescribed_extremes(&self, solute: Solute, end: Option<f64>) -> impl Iterator<Item = f64> + use<> {
        let key = VaryingKey::Concentration(solute);
        let extremes = self.prescribed(solute).and(self.formula(key)).map(|formula| formula.extremes(end));
        extremes
            .into_iter()
            .flat_map(|extremes| [extremes.lowest, extremes.highest])
            .map(|sample| sample.value.max(0.0))
    }
}

impl Scene {
    /// The scene with each formula evaluated at this time into its numeric field. The formulas are retained.
    pub(crate) fn at_time(&self, time: f64) -> Result<Cow<'_, Scene>, SceneError> {
        for (segment, key, formula) in self.formulas() {
            self.check_sample(&segment, key, formula, Sample { time, value: formula.at(time) })?;
        }
        Ok(self.with_numbers(|formula| formula.at(time)))
    }

    /// The scene with each numeric field set to the peak of its formula up to `time.end`. It serves to estimate scales.
    pub(crate) fn at_peak(&self) -> Cow<'_, Scene> {
        self.with_numbers(|formula| formula.extremes(self.time.end).peak())
    }

    /// Whether a speed, a pressure or a rate of a side or a port varies in time.
    pub(crate) fn has_flow_formula(&self) -> bool {
        self.formulas().any(|(_, key, _)| !key.is_concentration())
    }

    /// The longest step from `time`, up to `longest`, that resolves all formulas. It ends just before a jump, and the
    /// next step crosses the jump in about a thousandth of `longest`.
    pub(crate) fn formula_step(&self, time: f64, longest: f64) -> f64 {
        if !(longest.is_finite() && longest > 0.0) {
            return longest;
        }
        self.formulas().map(|(_, _, formula)| formula.step(time, longest, self.time.end)).fold(longest, f64::min)
    }

    /// The peak value of the formula of a dotted key.
    pub(super) fn formula_peak(&self, dotted: &str) -> Option<f64> {
        let (_, _, formula) = self.formulas().find(|(segment, key, _)| key.key(segment) == dotted)?;
        Some(formula.extremes(self.time.end).peak())
    }

    /// The texts of all formulas of the sides and ports.
    pub(super) fn time_formula_texts(&self) -> impl Iterator<Item = &str> {
        self.formulas().map(|(_, _, formula)| formula.text())
    }

    /// Gives each formula the present values of the named parameters.
    pub(super) fn bind_time_formulas(&mut self) {
        for condition in self.boundary.iter_mut().chain(self.ports.iter_mut().map(|port| &mut port.condition)) {
            for key in VaryingKey::all() {
                if let Some(formula) = condition.formula(key).and_then(|formula| formula.rebound(&self.parameters)) {
                    condition.set_number(key, Some(formula.at(0.0)));
                    condition.formulas[key.entry().0] = Some(Arc::new(formula));
                }
            }
        }
    }

    /// Checks samples of the formulas up to `time.end`. With no end only t = 0 is checked, because the run may stop at
    /// any later time.
    pub(super) fn check_formulas(&self) -> Result<(), SceneError> {
        for (segment, key, formula) in self.formulas() {
            formula.check_names(&self.parameters).map_err(|error| error.about(key.key(&segment)))?;
            let extremes = formula.extremes(self.time.end);
            let samples: Vec<Sample> = match self.time.end {
                Some(_) => extremes.undefined.into_iter().chain([extremes.lowest, extremes.highest]).collect(),
                None => vec![Sample { time: 0.0, value: formula.at(0.0) }],
            };
            let outcome = samples.into_iter().try_for_each(|sample| self.check_sample(&segment, key, formula, sample));
            outcome.map_err(|error| error.about("time.end"))?;
        }
        Ok(())
    }

    fn check_sample(
        &self,
        segment: &BoundarySegment,
        key: VaryingKey,
        formula: &TimeFormula,
        Sample { time, value }: Sample,
    ) -> Result<(), SceneError> {
        let (problem, remedy): (String, &str) = if !value.is_finite() {
            ("has no finite value".into(), "make it finite at all times from 0 on")
        } else if value.abs() > limits::LARGEST_NUMBER {
            (format!("gives {}, too extreme to compute with,", brief(value)), "bound it, as in min(1, …)")
        } else if key.is_concentration() && value < -ROUND_OFF * formula.extremes(self.time.end).peak().abs() {
            (format!("gives the negative concentration {}", brief(value)), "keep it at 0 or more, as in max(0, …)")
        } else {
            return Ok(());
        };
        Err(SceneError::new(format!("the formula {problem} at t = {}", brief(time)), remedy).about(key.key(segment)))
    }

    /// The formulas of the sides and the ports that are in use.
    fn formulas(&self) -> impl Iterator<Item = (BoundarySegment<'_>, VaryingKey, &TimeFormula)> {
        self.segments().flat_map(|segment| {
            VaryingKey::all().filter_map(move |key| Some((segment, key, segment.condition.formula(key)?)))
        })
    }

    fn with_numbers(&self, number: impl Fn(&TimeFormula) -> f64) -> Cow<'_, Scene> {
        let mut scene = Cow::Borrowed(self);
        for (segment, key, formula) in self.formulas() {
            let copy: &mut Scene = scene.to_mut();
            let condition = match segment.port {
                Some(port) => &mut copy.ports[port].condition,
                None => &mut copy.boundary[segment.side as usize],
            };
            condition.set_number(key, Some(number(formula)));
        }
        scene
    }
}
