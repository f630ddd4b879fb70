//! The sharp-interface model, `solid.motion = "fixed"`: Navier–Stokes flow and a list of solutes, bounded by a wall
//! that only the reaction moves. The wall is the zero contour of a level set ψ, which is positive in the fluid.
//!
//! ```text
//! in the fluid    ρ (∂u/∂t + u·∇u) = γΔu − ∇p      div u = 0      ∂c/∂t + u·∇c = DΔc
//! on the wall     u = 0      D ∂c/∂n = J − cν      ∂ψ/∂t = −ν|∇ψ|
//! ```
//!
//! The normal n points into the fluid, J is the wall's uptake of solute, and ν is the speed at which the wall advances.
//! A state stores ψ, ν, the concentrations, the velocity and the pressure.
//!
//! The equations are solved by the cut finite element method (CutFEM; Burman et al., Int. J. Numer. Methods Eng. 104
//! (2015) 472). docs/minerals.md has the discretisation, and `step.rs` is the place to start reading.

mod active_values;
mod bare_wall;
mod components;
mod crystals;
mod engine;
mod flow;
mod flow_components;
mod flow_forms;
mod flow_mesh;
mod flow_problem;
mod flow_rate_constraints;
mod gaps;
mod inert;
mod level_set;
mod mass_balance;
mod measure;
mod mineral_balance;
mod mineral_regions;
mod model;
mod nucleation;
mod nuclei;
mod nucleus_sinks;
mod on_grid;
mod reactions;
mod refinement;
mod remesh;
mod residual_weights;
mod scales;
mod shape_distances;
mod shapes;
mod solutes;
mod step;
mod step_control;
mod step_limits;
mod strong_form;
mod wall_motion;
mod wall_quadrature;
mod wall_shift;
mod water_balance;
mod water_basis;
mod water_reactions;
mod workspace;

#[cfg(test)]
pub use flow_problem::{FlowProblem, flow_fields};
pub use model::SharpInterface;
pub use on_grid::SharpInterfaceOnGrid;
pub use scales::phase_width;
pub use shapes::initial_level_set;
#[cfg(test)]
pub use wall_quadrature::WallGeometry;
