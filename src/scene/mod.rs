//! The scene: everything that defines an experiment, and its file.

mod built_in;
mod change;
mod disk;
mod document;
mod error;
mod event;
mod file;
mod formula;
mod kind;
mod limits;
mod parameter;
mod picture;
mod print;
mod read;
mod read_image;
mod read_shape;
mod settings;
mod shape;
mod stored;
mod table;
#[cfg(test)]
pub mod tests;
mod text;
mod validate;
mod warnings;

pub use built_in::BuiltIn;
pub use disk::{Draft, read_at_most, write_atomically};
pub use error::SceneError;
pub use event::{Action, Event};
pub use file::is_lesson;
pub use formula::Formula;
pub use kind::Kind;
pub use parameter::{Parameter, UNSET};
pub use picture::{Image, Picture, Shade, Shades, is_picture};
pub use settings::*;
pub use shape::{Material, Outline, Shape};
#[cfg(feature = "gui")]
pub use {error::nearest, file::read_text};

use crate::mesh::Side;

/// The version of the scene file that is written, and the newest that is read.
const FORMAT: i64 = 1;

/// An experiment: the box, the constants, the shapes at the start and the events that follow.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub(crate) title: String,
    pub(crate) domain: Domain,
    pub(crate) fluid: Fluid,
    pub(crate) solid: Solid,
    pub(crate) interface: Interface,
    pub(crate) reaction: Option<Reaction>,
    /// In the order of [`Side::ALL`].
    pub(crate) boundary: [Boundary; 4],
    pub(crate) start: Start,
    pub(crate) mesh: MeshSettings,
    pub(crate) time: Time,
    pub(crate) solver: SolverSettings,
    pub(crate) playback: Playback,
    pub(crate) shapes: Vec<Shape>,
    /// Sorted by time; those of one time keep their order.
    pub(crate) events: Vec<Event>,
}

impl Scene {
    /// The scene's name, which may be empty.
    pub fn title(&self) -> &str {
        &self.title
    }

    pub(crate) fn side(&self, side: Side) -> &Boundary {
        &self.boundary[side as usize]
    }

    pub(crate) fn well(&self) -> WellKind {
        let usual: WellKind = if self.reaction.is_some() { WellKind::Octic } else { WellKind::Quartic };
        self.interface.well.unwrap_or(usual)
    }

    pub(crate) fn limiter_pole(&self) -> f64 {
        self.interface.limiter_pole.unwrap_or(self.interface.regularization * 2.0 / 3.0)
    }

    pub(crate) fn limiter_knee(&self) -> f64 {
        self.interface.limiter_knee.unwrap_or(self.limiter_pole() * 0.75)
    }

    pub(crate) fn coarse(&self) -> f64 {
        self.mesh.coarse.unwrap_or(self.domain.width.min(self.domain.height) / 8.0)
    }

    pub(crate) fn fine(&self) -> f64 {
        self.mesh.fine.unwrap_or(match self.well() {
            WellKind::Quartic => self.interface.width / 2.0,
            WellKind::Octic => self.interface.width / 8.0,
        })
    }

    /// Simulated time per second of the clock: ten of the largest steps, unless the scene says otherwise.
    pub(crate) fn playback_speed(&self) -> f64 {
        self.playback.speed.unwrap_or(10.0 * self.time.step)
    }
}
