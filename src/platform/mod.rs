//! Everything that differs between the desktop and the browser: files, background work, and the host page.
//!
//! `native/` and `web/` export the same names. The JavaScript side of `web/` is `assets/web/host.js`.

mod service;
mod sync;
#[cfg_attr(not(target_family = "wasm"), path = "native/mod.rs")]
#[cfg_attr(target_family = "wasm", path = "web/mod.rs")]
mod target;
pub mod wire;

use std::path::PathBuf;

pub use service::{Fault, MAX_UNREAD_REPORTS, ReportSender, Service, Urgency, Wait, panic_text};
pub use sync::unless_unsupported;
pub use target::*;
/// `std::time::Instant` on the desktop, and a replacement in the browser, where the standard one panics.
pub use web_time::Instant;

pub const IS_BROWSER: bool = cfg!(target_family = "wasm");

/// An event that the host page sends to the window.
#[cfg_attr(not(target_family = "wasm"), allow(dead_code))]
pub enum PageEvent {
    /// A file that was chosen or dropped, or an address that was entered.
    Source(PathBuf),
    Pasted(String),
    /// An asynchronous operation has failed. The fields are a title, and the cause with its remedy.
    Error(&'static str, String),
}
