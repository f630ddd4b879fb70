//! The files that a run leaves behind.

mod error;
mod folder;
mod growing;
mod packed;
mod results;
mod series;
#[cfg(test)]
mod tests;
mod vtu;

pub use error::{ExportError, attempt, check_writable};
pub use folder::RunFolder;
#[allow(unused_imports)]
pub use packed::{UnpackError, pack_state, unpack_state};
pub use results::Results;
pub use series::Ending;
#[allow(unused_imports)]
pub use {series::series_csv, vtu::vtu_text};

/// Whether a file is named as the window's recordings are.
pub fn is_recording(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("dripstone"))
}
