//! The equilibrium profile of φ along a line, placed on each interface that the line crosses.

use nalgebra::Vector2;

use crate::figure::graph::{Ink, Trace};
use crate::geometry::Point;
use crate::live::Snapshot;
use crate::phase_field::equilibrium_profile;
use crate::scene::Scene;

/// A point at which the line passes from one phase into the other.
struct Crossing {
    distance: f64,
    /// The change of x/ε, the argument of the profile, per unit distance along the line.
    rate: f64,
}

/// The profile of a flat interface in `scene`, beside the `measured` pairs of distance and φ along a line. It is empty if
/// the line crosses no interface.
///
/// A line that crosses an interface at an angle sees a wider profile, and anisotropy widens it by A(θ).
pub fn trace(shown: &Snapshot, scene: &Scene, [from, to]: [Point; 2], measured: &[[f64; 2]]) -> Trace {
    let ([solid, fluid], along) = (scene.phases(), (to - from).normalize());
    let (middle, interface) = (solid.midpoint(fluid), &scene.interface);
    let crossing = |&[[near, before], [far, after]]: &[[f64; 2]; 2]| {
        let distance = ((before > middle) != (after > middle))
            .then(|| near + (far - near) * (middle - before) / (after - before))?;
        let normal = normal_at(shown, from + along * distance)?;
        let angle = normal.y.atan2(normal.x) - interface.orientation.to_radians();
        let widening = 1.0 + interface.anisotropy * (interface.symmetry as f64 * angle).cos();
        Some(Crossing {
            distance,
            rate: normal.dot(&along).copysign(after - before) / (widening * scene.interface_width()),
        })
    };
    let has_interface = scene.free_energy().coexistence.is_some();
    let crossings: Vec<Crossing> = measured.array_windows().filter(|_| has_interface).filter_map(crossing).collect();
    let at_rest = |&[distance, _]: &[f64; 2]| {
        let arguments = crossings.iter().map(|crossing| (distance - crossing.distance, crossing.rate));
        let (offset, rate) = arguments.min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
        Some([distance, solid + (fluid - solid) * equilibrium_profile(scene, offset * rate)])
    };
    let name = if crossings.is_empty() { "no interface" } else { "equilibrium" };
    Trace::new(name, Ink::Curve(1), measured.iter().filter_map(at_rest)).dashed()
}

/// The direction of ∇φ, by central differences across a triangle of the interface. At a side they are one-sided.
fn normal_at(shown: &Snapshot, point: Point) -> Option<Vector2<f64>> {
    let step = shown.constants.resolving_size();
    let phi = |offset: Vector2<f64>| {
        let inside = (point + offset).sup(&Point::origin()).inf(&shown.size().into());
        Some((inside, shown.state.phase_and_velocity(inside)?.0))
    };
    let slope = |axis: Vector2<f64>| {
        let ((high, above), (low, below)) = (phi(axis * step)?, phi(-axis * step)?);
        Some((above - below) / (high - low).norm())
    };
    Vector2::new(slope(Vector2::x())?, slope(Vector2::y())?).try_normalize(0.0)
}
