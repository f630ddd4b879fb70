//! What every reader and writer of users' files needs: errors with a remedy, encodings, limits and safe writes.

mod disk;
mod error;
pub mod limits;
#[cfg(test)]
mod tests;
pub mod text;

pub use disk::{lock_file, read_at_most, read_text, unreadable, write_atomically};
pub use error::{SceneError, brief, excerpt, nearest, rounded, unknown_key};
