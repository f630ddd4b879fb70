//! The panels around the picture, a file each.

pub mod file_dialog;
pub mod menu;
pub mod notice;
pub mod parameters;
pub mod plots;
pub mod status;
mod timeline;
pub mod toolbar;
pub mod transport;

pub use notice::Message;
