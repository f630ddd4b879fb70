//! Taylor–Hood finite elements: numbering, quadrature and assembly.

mod fields;

pub use fields::{Field, Fields, Layout, Sample};
