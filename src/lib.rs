//! Reactive phase-field flow: a fluid carries ions past solids that grow, dissolve and clog the channel.
//!
//! A [`Scene`] defines an experiment, and a [`Simulation`] runs it and takes edits on the way. Each [`State`] has its
//! [`Measurements`], and gives a [`Sample`] of the fields at any point. With `default-features = false` the crate has
//! no window and needs no graphics libraries.
//!
//! ```
#![doc = include_str!("../examples/grow_a_grain.rs")]
//! ```

#![warn(missing_docs)]

#[cfg(feature = "gui")]
mod app;
mod cli;
mod editing;
mod export;
mod fem;
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod figure;
#[cfg(feature = "bench")]
mod kernels;
// Only the window drives it, but it builds and is tested without graphics.
#[cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
mod live;
mod mesh;
mod physics;
#[cfg(feature = "gui")]
mod render;
mod scene;
mod simulation;
mod solver;
#[cfg(test)]
mod validation;

#[cfg(feature = "gui")]
pub use app::{WindowError, open_window};
pub use cli::command_line;
pub use fem::Sample;
pub use scene::{Scene, SceneError};
pub use simulation::{Measurements, Simulation, SimulationError, State};
