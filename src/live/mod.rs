//! A run that is watched and played with: the solver thread, and the history of all it has computed.
//!
//! The [`Session`] lives on the window's thread and owns the [`History`]. The worker owns nothing that cannot be
//! rebuilt from a [`Snapshot`], so neither a failed step nor a panic there loses anything.

mod history;
mod link;
mod memory;
mod message;
mod pace;
mod playhead;
mod session;
mod snapshot;
#[cfg(test)]
pub mod tests;
mod worker;

pub use history::History;
pub use message::Notice;
pub use session::{Run, Session};
pub use snapshot::Snapshot;
