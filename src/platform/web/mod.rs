//! A page in a browser, and its Web Workers.

mod background;
mod files;
mod helper;
mod page;

pub use background::{Background, breathe};
pub use files::*;
pub use helper::{Helper, Server};
pub use page::*;

/// The page can address 4 GiB, and a tablet grants far less. A file that is being written needs room there too.
pub const USUAL_HISTORY: usize = 256 << 20;
pub const LARGEST_HISTORY: usize = 1024 << 20;
