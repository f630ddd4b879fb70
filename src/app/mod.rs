//! The window: panels and tools around a live session.
//!
//! [`state::AppState`] holds the state. Panels, tools and views only read it, and emit a [`command::Command`] for each
//! change.

mod arrangement;
mod command;
#[cfg(not(target_family = "wasm"))]
mod desktop;
mod equations;
mod layout;
mod menus;
#[cfg(target_family = "wasm")]
mod page;
mod panels;
mod plots;
mod screen;
mod state;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod tools;
mod views;
mod widgets;
mod window;

#[cfg(not(target_family = "wasm"))]
pub use desktop::{WindowError, open_window};
