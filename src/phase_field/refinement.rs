//! Refinement indicators of the phase-field model: the gradient of φ, the Zienkiewicz–Zhu estimate for c, and the
//! quadratic part of the velocity. See "The mesh" in docs/numerics.md.

use super::constants::ModelConstants;
use crate::engine::{Marking, MeshStatus, RecoveryIndicator, level_for, midpoint_deviation, on_triangles};
use crate::fem::{Field, Fields, gradient};
use crate::mesh::{Mesh, SizeRequest};
use crate::physics::{ValueRange, driven_speed};
use crate::scene::{Scene, WellKind};

/// A triangle belongs to the interface if ε|∇φ| exceeds this. That covers φ from 0.05 to 0.95 with either well.
const STEEP: f64 = 0.075;

/// The error tolerance for c in a triangle, as a fraction of the range of c.
const ION_ERROR: f64 = 0.01;

/// The tolerance for the flow's deviation from a linear function along an edge, as a fraction of the maximum speed.
const FLOW_ERROR: f64 = 0.03;

/// The Galerkin solution for c oscillates where diffusion needs longer to cross a triangle than the flow does, or
/// longer than a step. There the mesh may be refined by this many levels beyond `mesh.fine`.
const EXTRA_SOLUTE_LEVELS: u8 = 6;

/// The half-width of the interface, and the margin of fine triangles beyond it, in units of ε.
pub fn interface_band(scene: &Scene) -> (f64, f64) {
    if scene.interface.free_energy.is_none() {
        return well_band(scene.well());
    }
    let ((half_width, margin), scale) = (well_band(WellKind::Quartic), scene.relative_thickness().max(0.5));
    (half_width * scale, margin * scale.min(1.0))
}

/// The [`interface_band`] of a built-in double well.
pub fn well_band(well: WellKind) -> (f64, f64) {
    match well {
        WellKind::Quartic => (2.0, 0.8),
        WellKind::Octic => (0.8, 0.4),
    }
}

/// The marking for φ alone.
pub fn mark_interface(scene: &Scene, mesh: &Mesh, fields: &Fields) -> Marking {
    let mut marking = Marking { status: MeshStatus::Adequate, interface: Vec::new(), transport: Vec::new() };
    let (width, fine) = (scene.interface_width(), mesh.grid().level_for(scene.fine()));
    let (phi, margin) = (&fields[Field::Phi], interface_band(scene).1 * width);
    let is_interface = on_triangles(mesh, |triangle| {
        let corners = mesh.corners(triangle);
        let is_mixed = corners.iter().any(|&k| phi[k] < 0.8) && corners.iter().any(|&k| phi[k] > 0.2);
        is_mixed || gradient(mesh, triangle, phi).norm_squared() > (STEEP / width).powi(2)
    });
    for (triangle, &level) in mesh.levels().iter().enumerate() {
        if is_interface[triangle] {
            marking.interface.push(SizeRequest { centre: mesh.centre(triangle), radius: margin, level: fine });
            marking.update_status(fine.saturating_sub(level), 1);
        }
    }
    marking
}

/// The marking for φ, c and the velocity.
pub fn mark(scene: &Scene, mesh: &Mesh, fields: &Fields, time: f64) -> Marking {
    let mut marking = mark_interface(scene, mesh, fields);
    let (model, fine) = (ModelConstants::new(scene), mesh.grid().level_for(scene.fine()));
    let ions = model.chemistry.map(|chemistry| {
        let span = ValueRange::of(fields[Field::C].iter().copied().chain([chemistry.equilibrium]));
        RecoveryIndicator::new(
            mesh,
            &fields[Field::C],
            ION_ERROR * span.width().max(0.01 * chemistry.equilibrium),
            |_| true,
        )
    });
    // A flow that nothing drives is too weak to need refinement, and so is the leak through a clogged channel.
    let drive = if model.has_flow { driven_speed(scene, time, time.max(scene.time_step())) } else { 0.0 };
    let speed = fields.top_speed().max(0.1 * drive);
    let wanted: Vec<u8> = on_triangles(mesh, |triangle| {
        let level = mesh.levels()[triangle];
        let phi_max = mesh.corners(triangle).iter().map(|&vertex| fields[Field::Phi][vertex]).fold(0.0, f64::max);
        let size = mesh.grid().triangle_size(level);
        let mut wanted: u8 = 0;
        if let Some((ions, chemistry)) = ions.as_ref().zip(model.chemistry) {
            let [x, y]: [f64; 2] = fields.velocity_at(mesh.triangles()[triangle][3] as usize).into();
            let peclet = 0.5 * (x * x + y * y).sqrt() * size / chemistry.diffusivity;
            let diffusion_steps = size * size / (4.0 * chemistry.diffusivity * scene.time_step());
            let deepest: u8 =
                level_for(level, diffusion_steps.max(peclet * peclet)).clamp(fine, fine + EXTRA_SOLUTE_LEVELS);
            wanted = level_for(level, ions.error(mesh, triangle) * size * model.storage_fraction(phi_max).min(1.0))
                .min(deepest);
        }
        if drive > 0.0 {
            let midpoint_deviation =
                midpoint_deviation(mesh, fields, triangle) * model.fluid_fraction(phi_max) / (FLOW_ERROR * speed);
            wanted = wanted.max(level_for(level, midpoint_deviation).min(fine));
        }
        wanted
    });
    for (triangle, wanted) in wanted.into_iter().enumerate().filter(|&(_, wanted)| wanted > 0) {
        let (centre, radius) = (mesh.centre(triangle), 0.5 * mesh.size(triangle));
        marking.transport.push(SizeRequest { centre, radius, level: wanted });
        marking.update_status(wanted.saturating_sub(mesh.levels()[triangle]), 2);
    }
    marking
}
