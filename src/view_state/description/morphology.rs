//! Describes a phase field without a flow and without a reaction.

use crate::figure::{number, unit};
use crate::live::Snapshot;
use crate::scene::{Dynamics, Scene};

/// φ counts as a mixture while its range is below this fraction of the gap between the phases.
const MIXED: f64 = 0.5;

/// The phase fraction and the morphology of the displayed state, and what changes them. `scene` has the current parameters.
pub fn morphology(shown: &Snapshot, scene: &Scene) -> String {
    let (now, mean) = (shown.measurements(), shown.state.mean_phase());
    let Some(coexistence) = &scene.free_energy().coexistence else {
        return "The free energy has only one phase, so φ becomes uniform.".into();
    };
    let is_conserved = scene.interface.dynamics == Dynamics::Conserved;
    if now.phi_max - now.phi_min < MIXED * coexistence.gap() {
        return match scene.fastest_wavenumber(mean) {
            Some(wavenumber) if is_conserved => {
                let length = unit::brief(scene, std::f64::consts::TAU / wavenumber, unit::LENGTH, 2);
                format!("The mixture is unstable. By linear theory, waves of length {length} grow fastest.")
            }
            Some(_) => "The mixture is unstable, and each region turns into the nearer phase.".into(),
            None => "φ is nearly uniform, and small waves on it decay. Drag in the picture to paint solid.".into(),
        };
    }
    let pieces = match shown.state.grains() {
        0 => String::new(),
        1 => ", in one piece".into(),
        count => format!(", in {count} pieces"),
    };
    let change = match is_conserved {
        true => "Cahn–Hilliard conserves φ, so the morphology changes while the mean of φ stays.",
        false => "Allen–Cahn does not conserve φ, so one phase can turn into the other.",
    };
    format!("The solid phase fills {} % of the box{pieces}. {change}", number::brief(100.0 * (1.0 - now.porosity), 2))
}
