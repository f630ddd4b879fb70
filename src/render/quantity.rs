//! The fields that can be shown in colour.

use super::{ColorMap, Range};
use crate::fem::{Field, Fields, Sample};
use crate::live::Snapshot;
use crate::physics::Model;
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Concentration,
    Speed,
    Pressure,
    Reaction,
    Phase,
    Potential,
}

impl Quantity {
    pub const ALL: [Quantity; 6] =
        [Self::Concentration, Self::Speed, Self::Pressure, Self::Reaction, Self::Phase, Self::Potential];

    pub fn name(self) -> &'static str {
        ["Ions", "Speed", "Pressure", "Reaction", "Phase", "Potential"][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["c", "|f·v|", "p", "R", "φ", "μ"][self as usize]
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Concentration => "The concentration c of dissolved ions",
            Self::Speed => "The speed |f·v| of the flow",
            Self::Pressure => "The pressure p",
            Self::Reaction => "The rate R at which fluid is made: negative where the solid grows",
            Self::Phase => "The phase field φ: 1 in the fluid, 0 in the solid",
            Self::Potential => "The chemical potential μ of the phase field",
        }
    }

    /// Whether a scene's model has this quantity.
    pub fn applies_to(self, scene: &Scene) -> bool {
        match self {
            Self::Concentration | Self::Reaction => scene.reaction.is_some(),
            Self::Speed | Self::Pressure => scene.fluid.flow,
            Self::Phase | Self::Potential => true,
        }
    }

    pub fn color_map(self) -> ColorMap {
        match self {
            Self::Concentration | Self::Phase => ColorMap::Lagoon,
            Self::Speed | Self::Pressure => ColorMap::Ember,
            Self::Reaction | Self::Potential => ColorMap::Balance,
        }
    }

    /// Whether it means something only in the fluid, so that the solid may cover it.
    pub fn is_of_the_fluid(self) -> bool {
        matches!(self, Self::Concentration | Self::Speed | Self::Pressure)
    }

    pub fn at(self, model: &Model, sample: &Sample) -> f64 {
        match self {
            Self::Concentration => sample.c,
            Self::Speed => model.fluid_fraction(sample.phi) * sample.velocity[0].hypot(sample.velocity[1]),
            Self::Pressure => sample.pressure,
            Self::Reaction => model.production(sample.phi, sample.mu, sample.c),
            Self::Phase => sample.phi,
            Self::Potential => sample.mu,
        }
    }

    /// The value at each vertex and, for a quadratic quantity, at the middle of each edge.
    pub(super) fn values(self, snapshot: &Snapshot) -> Vec<f64> {
        let (fields, model): (&Fields, Model) = (&snapshot.state.fields, Model::new(&snapshot.constants));
        let [phi, mu, c] = [Field::Phi, Field::Mu, Field::C].map(|field| &fields[field]);
        match self {
            Self::Concentration => c.to_vec(),
            Self::Pressure => fields[Field::Pressure].to_vec(),
            Self::Phase => phi.to_vec(),
            Self::Potential => mu.to_vec(),
            Self::Reaction => (0..phi.len()).map(|k| model.production(phi[k], mu[k], c[k])).collect(),
            Self::Speed => {
                let midpoints =
                    snapshot.state.mesh.edges().iter().map(|&[a, b]| phi[a as usize].midpoint(phi[b as usize]));
                let speed = |(phi, [x, y]): (f64, &[f64; 2])| model.fluid_fraction(phi) * (x * x + y * y).sqrt();
                phi.iter().copied().chain(midpoints).zip(fields.velocity()).map(speed).collect()
            }
        }
    }

    /// Widens the range of the data to the values that give it meaning, such as equilibrium or zero.
    pub(super) fn frame(self, data: Range, scene: &Scene) -> Range {
        match self {
            Self::Concentration => {
                let equilibrium = scene.reaction.iter().map(|reaction| reaction.equilibrium_concentration);
                let held = scene.boundary.iter().filter_map(|side| side.concentration);
                data.union(Range::of(equilibrium.chain(held)))
            }
            Self::Speed => Range { low: 0.0, ..data },
            Self::Pressure => data,
            Self::Phase => Range { low: 0.0, high: 1.0 },
            Self::Reaction | Self::Potential => {
                let reach: f64 = data.high.max(-data.low);
                if reach > 0.0 { Range { low: -reach, high: reach } } else { Range { low: -1.0, high: 1.0 } }
            }
        }
    }
}
