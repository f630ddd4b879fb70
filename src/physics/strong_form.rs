//! The description of a model's equations in strong form. Each term has a formula, scene keys, and a value as a field.
//!
//! Derivatives are recovered at the vertices, so such a field is less accurate than the solution itself.

use nalgebra::Vector2;

use super::nodal::{Nodal, Scalars, Vectors};
use super::term::Term;
use crate::chemistry::Solute;
use crate::fem::Field;
use crate::scene::Scene;

/// The terms of the left-hand side, followed by those of the right-hand side, whose first has the sign `=`.
pub type Equation = &'static [EquationTerm];

/// How to evaluate a term as a field. On the right-hand side, the value includes the sign before the term.
#[derive(Clone, Copy)]
pub enum Value {
    Scalar(Term, fn(&Nodal) -> Scalars),
    Force(Term, fn(&Nodal) -> Vectors),
    /// A scalar that is computed in the same way for each solute.
    OfSolute(Term, Solute, fn(&Nodal, Solute) -> Scalars),
    /// A source on a sharp wall, spread over the smoothed profile φ of that wall.
    OnWall(Term, fn(&Nodal) -> Scalars),
    /// A time derivative, computed as the residual of the other terms of its equation.
    Balance(Term),
    /// The reaction rate R.
    Production(fn(&Nodal) -> Scalars),
    /// The speed ν of a sharp wall. Its field is the rate R at which that motion changes φ.
    WallSpeed(fn(&Nodal) -> Scalars),
    /// The chemical potential μ.
    Potential,
}

#[derive(Clone, Copy)]
pub struct EquationTerm {
    /// The operator between the previous term and this one.
    pub sign: &'static str,
    /// The formula. `[a|b]` is a fraction, `_x` and `^x` are scripts, and braces group upright letters.
    pub markup: &'static str,
    pub value: Value,
    /// The scene keys whose values are shown under the term.
    pub shown: &'static [&'static str],
    /// Further keys on which the term depends. `*` is a wildcard.
    hidden: &'static [&'static str],
    /// Whether the term is active with a scene's parameters.
    pub is_on: fn(&Scene) -> bool,
    /// Whether the term is hidden, instead of dimmed, while it is inactive. This is for terms that few scenes have.
    pub is_rare: bool,
}

pub const fn term(sign: &'static str, markup: &'static str, value: Value) -> EquationTerm {
    EquationTerm { sign, markup, value, shown: &[], hidden: &[], is_on: |_| true, is_rare: false }
}

/// The textbook name of an equation.
pub fn equation_name(equation: &[EquationTerm]) -> &'static str {
    let first = equation.first().map(|term| (term.term(), term.value));
    match first {
        _ if equation.iter().any(|term| term.term() == Some(Term::PhaseConversion)) => "Allen–Cahn equation",
        Some((Some(Term::PhaseChange), _)) => "Cahn–Hilliard equation",
        Some((Some(Term::SoluteChange(Solute::FIRST)), _)) => "Solute transport",
        Some((Some(Term::SoluteChange(solute)), _)) => solute.fill_in("Transport of the %noun"),
        Some((Some(Term::Acceleration), _)) => "Navier–Stokes equation",
        Some((Some(Term::Expansion), _)) => "Continuity equation",
        Some((_, Value::Potential)) => "Chemical potential",
        Some((_, Value::OnWall(..))) => "Rate law",
        Some((_, Value::WallSpeed(_))) => "Wall velocity",
        _ => "Reaction rate",
    }
}

impl EquationTerm {
    pub const fn keys(self, shown: &'static [&'static str], hidden: &'static [&'static str]) -> Self {
        Self { shown, hidden, ..self }
    }

    pub const fn when(self, is_on: fn(&Scene) -> bool) -> Self {
        Self { is_on, ..self }
    }

    pub const fn only(self, is_on: fn(&Scene) -> bool) -> Self {
        Self { is_on, is_rare: true, ..self }
    }

    pub fn depends_on(&self, key: &str) -> bool {
        let matches = |pattern: &&str| {
            pattern.split_once('*').map_or(key == *pattern, |(head, tail)| key.starts_with(head) && key.ends_with(tail))
        };
        let prescribes = |solute: Solute| key.rsplit('.').next() == Some(solute.names().concentration_key);
        self.shown.iter().chain(self.hidden).any(matches)
            || matches!(self.term(), Some(Term::SoluteAdvection(solute)) if prescribes(solute))
    }

    pub fn term(&self) -> Option<Term> {
        match self.value {
            Value::Scalar(term, _)
            | Value::OfSolute(term, ..)
            | Value::Force(term, _)
            | Value::OnWall(term, _)
            | Value::Balance(term) => Some(term),
            Value::Production(_) | Value::WallSpeed(_) | Value::Potential => None,
        }
    }

    /// The term's value at each vertex. For a force it is the magnitude.
    pub fn values(&self, equation: &[EquationTerm], at: &Nodal) -> Scalars {
        let is_force = self.term().is_some_and(Term::is_force);
        self.vectors(equation, at).iter().map(|value| if is_force { value.norm() } else { value.x }).collect()
    }

    /// The term's value at each vertex as a vector. A scalar is stored in the first component.
    fn vectors(&self, equation: &[EquationTerm], at: &Nodal) -> Vectors {
        let scalars = match self.value {
            Value::Force(_, force) => return force(at),
            Value::Balance(_) => return balance(equation, at),
            Value::Scalar(_, scalar)
            | Value::OnWall(_, scalar)
            | Value::Production(scalar)
            | Value::WallSpeed(scalar) => scalar(at),
            Value::OfSolute(_, solute, scalar) => scalar(at, solute),
            Value::Potential => at.fields[Field::Mu].to_vec(),
        };
        scalars.into_iter().map(|value| Vector2::new(value, 0.0)).collect()
    }
}

fn balance(equation: &[EquationTerm], at: &Nodal) -> Vectors {
    let mut sums = at.each(|_| Vector2::zeros());
    let mut side = -1.0;
    for term in equation {
        if term.sign == "=" {
            side = 1.0;
        }
        if (term.is_on)(at.scene) && !matches!(term.value, Value::Balance(_) | Value::OnWall(..)) {
            sums.iter_mut().zip(term.vectors(equation, at)).for_each(|(sum, value)| *sum += side * value);
        }
    }
    sums
}

pub fn has_flow(scene: &Scene) -> bool {
    scene.fluid.flow
}

pub fn has_reaction(scene: &Scene) -> bool {
    scene.reaction.is_some()
}

pub const DENSITY: &str = "fluid.density";
pub const RATE: &str = "reaction.rate";
pub const TENSION: &str = "interface.surface_tension";
pub const STEP: &str = "time.step";
pub const SIDE_SPEED: &str = "*.speed";
