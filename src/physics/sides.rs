//! What the sides of the box prescribe.

use crate::fem::{Field, Space};
use crate::mesh::{Mesh, Side};
use crate::scene::{Boundary, Scene, SideKind, SpeedProfile};

/// The peak speed of a lid or an inflow in the step that ends at `time`.
fn side_speed(boundary: &Boundary, time: f64) -> f64 {
    let moves: bool = matches!(boundary.kind, SideKind::Lid | SideKind::Inflow);
    if moves && boundary.until.is_none_or(|until| time <= until * (1.0 + 1e-9)) { boundary.speed } else { 0.0 }
}

/// Whether nothing crosses the sides or works on them, so that the energy can only fall.
pub fn is_isolated(scene: &Scene, time: f64) -> bool {
    scene.boundary.iter().all(|side| {
        let is_still: bool = !scene.fluid.flow || (side.kind != SideKind::Open && side_speed(side, time) == 0.0);
        is_still && (scene.reaction.is_none() || side.concentration.is_none())
    })
}

/// The size of the velocities that the sides drive: their own speeds, or what their pressures give an empty box
/// within `duration`.
pub fn driven_speed(scene: &Scene, time: f64, duration: f64) -> f64 {
    let pressures = || scene.boundary.iter().filter(|side| side.kind == SideKind::Open).map(|side| side.pressure);
    let drop: f64 = (pressures().fold(f64::MIN, f64::max) - pressures().fold(f64::MAX, f64::min)).max(0.0);
    let (width, height): (f64, f64) = (scene.domain.width, scene.domain.height);
    let resistance: f64 = scene.fluid.density / duration + 8.0 * scene.fluid.viscosity / width.min(height).powi(2);
    let by_pressure: f64 = drop / (width.max(height) * resistance);
    scene.boundary.iter().map(|side| side_speed(side, time).abs()).fold(by_pressure, f64::max)
}

/// The unknowns that the sides hold, with their values. Of two entries for one unknown, the later counts.
pub(super) fn held_values(scene: &Scene, space: &Space, time: f64) -> Vec<(usize, f64)> {
    let mesh: &Mesh = &space.mesh;
    let nodes =
        |side: Side| mesh.rim().iter().filter(move |edge| edge.side == side).flat_map(|edge| mesh.rim_nodes(edge));
    let velocity = |node: usize, axis: usize| space.layout.range(Field::Velocity).start + 2 * node + axis;
    let mut held: Vec<(usize, f64)> = Vec::new();
    let mut stopped: Vec<(usize, f64)> = Vec::new();
    for side in Side::ALL {
        let boundary: &Boundary = scene.side(side);
        let (across, along): (usize, usize) = (side.normal_axis(), 1 - side.normal_axis());
        for node in nodes(side) {
            if let Some(value) =
                boundary.concentration.filter(|_| scene.reaction.is_some() && node < mesh.vertices().len())
            {
                held.push((space.layout.range(Field::C).start + node, value));
            }
            let s: f64 = mesh.node(node)[along] / mesh.grid().size()[along];
            let shape: f64 = if boundary.profile == SpeedProfile::Parabolic { 4.0 * s * (1.0 - s) } else { 1.0 };
            let speed: f64 = shape * side_speed(boundary, time);
            let (normal, tangent): (usize, usize) = (velocity(node, across), velocity(node, along));
            match boundary.kind {
                _ if !scene.fluid.flow => {}
                SideKind::Open => {}
                SideKind::Inflow => held.extend([(normal, -side.outward()[across] * speed), (tangent, 0.0)]),
                SideKind::Slip => stopped.push((normal, 0.0)),
                SideKind::Wall => stopped.extend([(normal, 0.0), (tangent, 0.0)]),
                SideKind::Lid => {
                    held.push((tangent, speed));
                    stopped.push((normal, 0.0));
                }
            }
        }
    }
    // At a corner, the side that lets nothing through wins.
    held.append(&mut stopped);
    held
}
