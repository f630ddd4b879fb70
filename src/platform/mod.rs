//! All that differs between a desktop and a browser: files, work in the background, and the page around the window.
//!
//! `native/` and `web/` export the same names. The browser's half of `web/` is `assets/web/host.js`.

#[cfg_attr(not(target_family = "wasm"), path = "native/mod.rs")]
#[cfg_attr(target_family = "wasm", path = "web/mod.rs")]
mod present;
mod service;
pub mod wire;

use std::path::PathBuf;

pub use present::*;
pub use service::{Fault, Post, REPORTS, Rest, Service, Urgency, panic_text};
/// The standard library's on a desktop; in a browser that one panics.
pub use web_time::Instant;

pub const IS_BROWSER: bool = cfg!(target_family = "wasm");

/// What reaches the window from the page around it.
#[cfg_attr(not(target_family = "wasm"), allow(dead_code))]
pub enum Arrival {
    /// A file that was chosen or dropped, or an address that was entered.
    Source(PathBuf),
    Pasted(String),
    /// Something has failed after it was asked for: a title, and the cause with its remedy.
    Trouble(&'static str, String),
}
