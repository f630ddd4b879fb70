//! Drawing shapes on the phase field during a run.

use super::conservation::remeshed;
use super::double_well::equilibrium_profile;
use super::initial_state::initial_fields;
use super::refinement::interface_band;
use super::shapes::Drawing;
use crate::engine::{MeshState, SimulationError, build_mesh};
use crate::fem::Field;
use crate::scene::{Material, Scene, Shape};
use crate::solver::Interrupt;

/// Adds a shape during a run, on a mesh that is refined for it. The shape gets the profile that it would have in the
/// initial state. Drawing the same shape again changes nothing.
pub fn paint(
    scene: &Scene,
    shape: &Shape,
    state: MeshState,
    interrupt: &Interrupt,
) -> Result<MeshState, SimulationError> {
    let drawing = Drawing::new(scene, std::slice::from_ref(shape));
    let ([solid, fluid], (core, reach)) = (drawing.phases, interface_band(scene));
    let fluid_share = |phi: f64| (phi - solid) / (fluid - solid);
    let smoothed: Option<MeshState> =
        scene.starts_by_smoothing().then(|| smoothed_alone(scene, shape, interrupt)).transpose()?;
    let finer = build_mesh(
        scene,
        |triangle| drawing.needs_finer(triangle, core + reach) || state.mesh.splits(triangle),
        |_| false,
    );
    let mut state: MeshState = remeshed(scene, state, finer);
    for (phi, &point) in state.fields[Field::Phi].iter_mut().zip(state.mesh.vertices()) {
        let widths = drawing.shapes[0].distance(point) / drawing.width;
        let mut outside = equilibrium_profile(scene, widths);
        // Smoothing shifts φ slightly in the whole box, but a drawn shape must act only locally. So the smoothed
        // profile fades out between 3 ε and 5 ε.
        let nearness = (2.5 - 0.5 * widths.abs()).min(1.0);
        if let Some(alone) = smoothed.as_ref().filter(|_| nearness > 0.0) {
            let smooth = alone.mesh.locate(point).map_or(outside, |(triangle, weights)| {
                fluid_share(alone.fields.value_in(Field::Phi, &alone.mesh, triangle, weights)).clamp(0.0, 1.0)
            });
            outside += nearness * (smooth - outside);
        }
        // Far from the shape this leaves φ unchanged, even where curvature has pushed φ outside [0, 1].
        let cut = |share: f64| share.min(share.max(1.0) * outside);
        let share = fluid_share(*phi);
        let share = if shape.material == Material::Solid { cut(share) } else { 1.0 - cut(1.0 - share) };
        *phi = solid + (fluid - solid) * share;
    }
    Ok(state)
}

/// The initial state of a scene that has this outline as its only solid.
fn smoothed_alone(scene: &Scene, shape: &Shape, interrupt: &Interrupt) -> Result<MeshState, SimulationError> {
    let mut alone = scene.clone();
    alone.shapes = vec![Shape { material: Material::Solid, ..shape.clone() }];
    (alone.start.phase, alone.start.noise) = (None, 0.0);
    initial_fields(&alone, interrupt, &mut |_| {})
}
