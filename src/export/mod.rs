//! The files that a run leaves behind.

mod growing;
#[allow(dead_code)]
mod packed;
mod results;
mod series;
#[cfg(test)]
mod tests;
mod vtu;

#[allow(unused_imports)]
pub use packed::{UnpackError, pack_state, unpack_state};
pub use results::Results;
#[allow(unused_imports)]
pub use {series::series_csv, vtu::vtu_text};
