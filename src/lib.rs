//! Reactive phase-field flow: a fluid carries ions past solids that grow, dissolve and clog the channel.
//!
//! A [`Scene`] defines an experiment. A [`Simulation`] runs the scene, and accepts edits between its steps. Each
//! [`State`] has its [`Measurements`], and gives a [`Sample`] of the fields at any point. With
//! `default-features = false` the crate has no window and needs no graphics libraries. The module
//! `scripting` offers arrays of fields, pictures, progress and cancellation, on which the Python package rests.
//!
//! ```
#![doc = include_str!("../examples/grow_a_grain.rs")]
//! ```

#![warn(missing_docs)]
// Code that only the window or only the commands use is also compiled without them, and is then unused.
// The build with both of them reports the code that is really dead.
#![cfg_attr(any(not(feature = "gui"), target_family = "wasm"), allow(dead_code, unused_imports))]

#[cfg(feature = "gui")]
mod app;
mod chemistry;
#[cfg(not(target_family = "wasm"))]
mod cli;
mod engine;
mod export;
mod fem;
mod figure;
mod geometry;
mod grid;
mod input;
mod lessons;
mod live;
mod measure;
mod mesh;
mod phase_field;
mod physics;
mod picture;
mod platform;
#[cfg(feature = "gui")]
mod render;
mod scene;
mod sharp_interface;
mod simd;
mod simulation;
mod solver;
mod transport;
#[cfg(test)]
mod validation;
mod view_state;

#[cfg(all(feature = "gui", not(target_family = "wasm")))]
pub use app::{WindowError, open_window};
#[cfg(not(target_family = "wasm"))]
pub use cli::{command_line, command_line_of, scripting};
pub use engine::{Measurements, Sample, SimulationError, State};
#[cfg(not(target_family = "wasm"))]
pub use export::{StoredRun, StoredRunError};
pub use input::SceneError;
pub use measure::{Direction, Passage, Properties, VolumeSettings};
pub use picture::Volume;
pub use scene::Scene;
pub use simulation::Simulation;
