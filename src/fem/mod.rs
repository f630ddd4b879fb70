//! Taylor–Hood finite elements: numbering, quadrature and assembly.

mod assembly;
mod blas;
mod element;
mod fields;
pub mod quadrature;
mod real;
mod space;
mod transfer;
mod vector;

pub use assembly::{Assembler, ElementMatrices};
pub use blas::{add_scaled, dot, largest_difference, vectorised};
pub use element::{At, Form, Functional, slots};
pub use fields::{Field, Fields, Layout, Sample};
pub use real::{Real, Unknown};
pub use space::{Gathered, Patch, Space, slopes, vertex_areas};
pub use transfer::Transfer;
pub use vector::Vec2;
