//! The terms that the equations of either model can have, with their labels and their names in recordings.

use serde::{Deserialize, Serialize};
use strum::{EnumIter, IntoEnumIterator, IntoStaticStr};

use crate::chemistry::Solute;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, EnumIter, IntoStaticStr)]
#[serde(into = "String", try_from = "String")]
#[strum(serialize_all = "snake_case")]
pub enum Term {
    PhaseChange,
    PhaseTransport,
    Relaxation,
    Well,
    Gradient,
    Supersaturation,
    Curvature,
    SoluteChange(Solute),
    SoluteAdvection(Solute),
    SoluteDiffusion(Solute),
    Release,
    Acceleration,
    Inertia,
    PressureForce,
    Viscosity,
    Drag,
    Capillarity,
    Expansion,
    BodyForce,
    PhaseConversion,
}

impl Term {
    /// The term's label, and a sentence on its effect.
    pub fn name_and_help(self) -> (&'static str, &'static str) {
        match self {
            Self::PhaseChange => ("Time derivative of φ", "How fast solid turns into fluid at a fixed point"),
            Self::PhaseTransport => ("Advection of φ", "The flow carries the phase field along"),
            Self::Relaxation => (
                "Cahn–Hilliard diffusion",
                "φ diffuses down the gradient of μ, which restores its profile and rounds corners",
            ),
            Self::PhaseConversion => (
                "Allen–Cahn relaxation",
                "φ falls where μ is positive and rises where μ is negative, so one phase turns into the other",
            ),
            Self::Well => ("Double well", "The double well drives φ towards pure solid or pure fluid"),
            Self::Gradient => ("Gradient term", "Steep gradients cost energy, which gives the interface its width"),
            Self::Supersaturation => {
                ("Saturation term", "The solid grows in supersaturated fluid and dissolves in undersaturated fluid")
            }
            Self::Curvature => ("Gibbs–Thomson term", "A convex solid dissolves more readily than a flat one"),
            Self::SoluteChange(solute) => {
                (solute.fill_in("Time derivative of %c"), "How fast the concentration rises at a fixed point")
            }
            Self::SoluteAdvection(solute) => {
                (solute.fill_in("Advection of %c"), solute.fill_in("The flow carries the %noun along"))
            }
            Self::SoluteDiffusion(solute) => {
                (solute.fill_in("Diffusion of %c"), solute.fill_in("The %noun spreads from high to low concentration"))
            }
            Self::Release => ("Reaction source", "A dissolving solid releases solute, and a growing one consumes it"),
            Self::Acceleration => ("Acceleration", "The sum of all forces on the fluid"),
            Self::Inertia => {
                ("Inertia", "The flow carries momentum along, and newly produced fluid must be accelerated")
            }
            Self::PressureForce => (
                "Pressure force",
                "Pressure pushes on the fluid; in the phase-field model it is weighted by f = 2δ + (1 − 2δ)φ",
            ),
            Self::Viscosity => ("Viscous force", "Friction between layers of the fluid"),
            Self::Drag => ("Drag", "Friction with the diffuse solid, or with the top and bottom plates of a thin cell"),
            Self::Capillarity => ("Capillary force", "The part of surface tension that the pressure does not balance"),
            Self::BodyForce => {
                ("Body force", "A force on each volume of fluid, equivalent to a uniform pressure gradient")
            }
            Self::Expansion => {
                ("Divergence", "The fluid is incompressible, so this field shows only the discretisation error")
            }
        }
    }

    /// Whether the term is a force. The magnitude of a force is displayed.
    pub fn is_force(self) -> bool {
        use Term::*;
        matches!(self, Acceleration | Inertia | PressureForce | Viscosity | Drag | Capillarity | BodyForce)
    }

    pub fn si_unit(self) -> &'static str {
        match self {
            Self::Well | Self::Gradient => "1/m",
            Self::SoluteChange(_) | Self::SoluteAdvection(_) | Self::SoluteDiffusion(_) | Self::Release => "mol/(m³·s)",
            _ if self.is_force() => "N/m³",
            _ => "1/s",
        }
    }
}

/// The name of a term in a recording.
impl From<Term> for String {
    fn from(term: Term) -> Self {
        let name: &str = match term {
            Term::SoluteChange(Solute::FIRST) => "ion_change",
            Term::SoluteAdvection(Solute::FIRST) => "ion_transport",
            Term::SoluteDiffusion(Solute::FIRST) => "diffusion",
            Term::SoluteChange(solute) => solute.fill_in("%field_change"),
            Term::SoluteAdvection(solute) => solute.fill_in("%field_transport"),
            Term::SoluteDiffusion(solute) => solute.fill_in("%field_diffusion"),
            _ => term.into(),
        };
        name.to_owned()
    }
}

impl TryFrom<String> for Term {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        let of_solutes = Solute::ALL
            .map(|solute| [Self::SoluteChange(solute), Self::SoluteAdvection(solute), Self::SoluteDiffusion(solute)]);
        Self::iter()
            .chain(of_solutes.into_iter().flatten())
            .find(|&term| String::from(term) == name)
            .ok_or("unknown term")
    }
}
