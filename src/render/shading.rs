//! What the colours of a view stand for.

use serde::{Deserialize, Serialize};

use crate::figure::{ColorMap, Quantity};
use crate::live::Snapshot;
use crate::mesh::Point;
use crate::physics::Model;
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shading {
    Field(Quantity),
    /// How often each triangle was bisected.
    Level,
}

impl Shading {
    pub const COUNT: usize = Quantity::ALL.len() + 1;

    pub fn all() -> impl Iterator<Item = Self> {
        Quantity::ALL.into_iter().map(Self::Field).chain([Self::Level])
    }

    /// Its place in [`all`](Self::all).
    pub fn place(self) -> usize {
        Self::all().take_while(|other| *other != self).count()
    }

    pub fn quantity(self) -> Option<Quantity> {
        match self {
            Self::Field(quantity) => Some(quantity),
            Self::Level => None,
        }
    }

    pub fn name(self) -> &'static str {
        self.quantity().map_or("Level", Quantity::name)
    }

    pub fn symbol(self) -> &'static str {
        self.quantity().map_or("ℓ", Quantity::symbol)
    }

    pub fn meaning(self) -> &'static str {
        self.quantity().map_or("The mesh, coloured by how often each triangle was bisected", Quantity::meaning)
    }

    pub fn color_map(self) -> ColorMap {
        self.quantity().map_or(ColorMap::Ember, Quantity::color_map)
    }

    pub fn applies_to(self, scene: &Scene) -> bool {
        self.quantity().is_none_or(|quantity| quantity.applies_to(scene))
    }

    /// The value at a point; `None` outside the box.
    pub fn at(self, snapshot: &Snapshot, point: Point) -> Option<f64> {
        let mesh = &snapshot.state.mesh;
        match self {
            Self::Field(quantity) => quantity.at(&snapshot.state, &Model::new(&snapshot.constants), point),
            Self::Level => mesh.locate(point).map(|(triangle, _)| mesh.levels()[triangle].into()),
        }
    }
}
