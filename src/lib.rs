//! Reactive phase-field flow: a fluid carries ions past solids that grow, dissolve and clog the channel.

mod cli;
mod export;
mod fem;
mod mesh;
mod physics;
mod scene;
mod simulation;
mod solver;

pub use cli::command_line;
pub use fem::Sample;
pub use scene::{Scene, SceneError};
pub use simulation::{Measurements, Simulation, SimulationError, State};
