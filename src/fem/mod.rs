//! Taylor–Hood (P2–P1) finite elements on whole and on cut triangles: numbering, quadrature and assembly.

mod active;
mod active_space;
mod assembly;
mod blas;
mod cut;
mod element;
mod field;
mod fields;
mod lanes;
mod linear;
mod linearisation;
mod patch;
pub mod quadrature;
mod real;
mod signed_distance;
mod space;
mod spline;
mod transfer;
mod vector;

pub use active::{ActiveMesh, Facet, GHOST_WEIGHT, WallPoint};
pub use active_space::ActiveSpace;
pub use assembly::{Assembler, ElementMatrices};
pub use blas::{CompensatedSum, add_scaled, dot, largest_difference, least};
pub use cut::{CutCell, LumpedVolumes};
pub use element::{At, Form, Functional, LOCAL_DOFS, local_dofs};
pub use field::{Field, FieldSet};
pub use fields::{Fields, Layout, quadratic_shapes};
pub use linear::{coarsest_exact_levels, gradient, shape_gradients, vertex_areas};
pub use patch::{Gathered, Patch};
pub use real::{Fused, Real, Unknown};
pub use signed_distance::{curvatures, smoothed_heaviside};
pub use space::{BoundaryFacet, Space};
pub use spline::Spline;
pub use transfer::Transfer;
pub use vector::Vec2;
