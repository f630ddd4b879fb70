//! The files that a run leaves behind.

mod growing;
mod results;
mod series;
#[cfg(test)]
mod tests;
mod vtu;

pub use results::Results;
