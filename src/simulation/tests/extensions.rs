//! The extensions of the phase-field model: their energy balance, their limits, and how they combine.

use std::f64::consts::PI;

use super::*;
use crate::live::dissipation;

/// A drop on the bottom wall and a free grain, in a closed box.
const DROPS: &str = r#"
    domain = { width = 0.6, height = 0.4 }
    fluid.flow = false
    interface = { well = "quartic", width = 0.025, mobility = 0.02 }
    time.step = 0.002
    shape = [
        { kind = "disc", center = [0.17, 0], radius = 0.13 },
        { kind = "rectangle", min = [0.33, 0.12], max = [0.53, 0.3] },
    ]
"#;

const SOLUTION: &str = "interface.free_energy=0.5*(phi*ln(phi)+(1-phi)*ln(1-phi))+2*phi*(1-phi)";
const ALLEN_CAHN: &str = "interface.dynamics=non-conserved";
const CRYSTAL: &str = "interface.anisotropy=0.05 interface.orientation=20 boundary.bottom.contact_angle=50";
const SURFACE: &str = "interface.mobility_profile=16*phi^2*(1-phi)^2";
const REACTION: &str = "reaction.initial_concentration=1.2";

fn series(mut simulation: Simulation, steps: usize) -> Vec<Measurements> {
    let step = |_| simulation.advance().map(|()| simulation.state().measurements().clone()).unwrap();
    (0..steps).map(step).collect()
}

#[test]
fn the_dissipations_account_for_the_fall_of_the_energy() {
    for changes in [
        ALLEN_CAHN.to_owned(),
        format!("{ALLEN_CAHN} {SOLUTION} {CRYSTAL} {SURFACE}"),
        format!("{ALLEN_CAHN} {CRYSTAL} fluid.flow=true solid.drag=0"),
        format!("{SOLUTION} {SURFACE} {CRYSTAL} fluid.flow=true time.scheme=bdf2"),
        format!("{CRYSTAL} {SURFACE} {REACTION} interface.free_energy=2*phi^2*(1-phi)^2 fluid.flow=true"),
        format!("{ALLEN_CAHN} {CRYSTAL} time.scheme=explicit time.step=1e-4"),
    ] {
        let rows = series(start(DROPS, &format!("mesh.adapt=false {changes}")), 40);
        assert!(rows.array_windows().all(|[before, after]| after.energy < before.energy), "{changes}");
        let [.., before, after] = &rows[..] else { unreachable!() };
        let ratio = (before.energy - after.energy) / after.step_size / dissipation(after);
        assert!((ratio - 1.0).abs() < 0.03, "{ratio} with {changes}");
        let balance = |row: &Measurements| row.ions.map_or(0.0, |ions| ions / rows[0].ions.unwrap() - 1.0);
        assert!(rows.iter().all(|row| balance(row).abs() < 1e-8 && !row.phase_was_raised), "{changes}");
    }
}

#[test]
fn convex_splitting_lowers_the_energy_at_any_step() {
    for changes in [format!("{SOLUTION} {CRYSTAL} {SURFACE}"), format!("{ALLEN_CAHN} {CRYSTAL}")] {
        let changes = format!("{changes} mesh.adapt=false time.scheme=convex-split time.step=10");
        for [before, after] in series(start(DROPS, &changes), 6).array_windows() {
            assert!(before.energy - after.energy >= after.step_size * dissipation(after), "{changes}");
        }
    }
}

#[test]
fn a_typed_double_well_gives_the_run_of_the_built_in_one() {
    // The limiter acts only outside 0 ≤ φ ≤ 1, which a flat front does not reach.
    let front = "domain = { width = 0.6, height = 0.05 }\nfluid.flow = false\nmesh.coarse = 0.025\n\
                 interface = { well = 'quartic', width = 0.02, mobility = 0.5 }\n\
                 reaction = { rate = 0.3, initial_concentration = 1.4, curvature = 0.01 }\n\
                 shape = [{ kind = 'rectangle', min = [0, 0], max = [0.2, 0.05] }]";
    let [built_in, typed] = ["", "interface.free_energy=φ²·(1-φ)²"].map(|changes| series(start(front, changes), 20));
    let grown = |rows: &[Measurements]| rows[0].fluid_volume - rows[19].fluid_volume;
    assert_eq!(typed[19].time, built_in[19].time);
    assert!((grown(&typed) / grown(&built_in) - 1.0).abs() < 1e-3, "{} {}", grown(&typed), grown(&built_in));
}

#[test]
fn a_quench_far_below_the_critical_point_stays_finite() {
    let mixture = "domain = { width = 0.2, height = 0.2 }\nfluid.flow = false\nparameters.T = 1.2\n\
                   start = { phase = '0.5', noise = 0.02 }\ninterface.width = 0.025\n\
                   interface.free_energy = 'T*(phi*ln(phi) + (1-phi)*ln(1-phi)) + 2*phi*(1-phi)'";
    let mut simulation = start(mixture, "interface.mobility=0.01 time.step=0.002");
    simulation.advance().unwrap();
    simulation.set("parameters.T", "0").unwrap();
    let rows = series(simulation, 80);
    let last = &rows[79];
    assert!(last.phi_min.abs() < 0.03 && (last.phi_max - 1.0).abs() < 0.03, "{last:?}");
    assert!((last.fluid_volume / rows[0].fluid_volume - 1.0).abs() < 1e-9);
}

#[test]
fn a_long_step_does_not_keep_an_unstable_mixture_from_separating() {
    // φ − ½ grows as exp(Mt/ε²) = exp(400 t), and backward Euler with the scene's step would damp it.
    let changes = format!("{ALLEN_CAHN} start.phase=0.5001 interface.width=0.05 time.step=0.1 time.end=0.015");
    let mut simulation = start("domain = { width = 0.3, height = 0.3 }\nfluid.flow = false", &changes);
    while !simulation.is_finished() {
        simulation.advance().unwrap();
    }
    let rate = ((simulation.state().measurements().phi_max - 0.5) / 1e-4).ln() / 0.015;
    assert!((rate / 400.0 - 1.0).abs() < 0.12, "{rate}");
}

#[test]
fn forward_euler_is_stable_below_its_limit_and_stops_with_a_reason_above_it() {
    // Oblong cells give right or isosceles triangles. The limit comes from one triangle, so it is then cautious.
    let oblong = "mesh.coarse=0.3 interface.dynamics=non-conserved mesh.fine=";
    let square = |dynamics: &str| (format!("interface.dynamics={dynamics}"), 1.25);
    for (case, too_long) in [
        square("conserved"),
        square("non-conserved"),
        (format!("{oblong}0.016"), 1.25),
        (format!("{oblong}0.011"), 1.5),
    ] {
        let changes = format!("time.scheme=explicit mesh.adapt=false {case}");
        let limit = start(DROPS, &changes).scene().explicit_step_limit();
        let with = |factor: f64| start(DROPS, &format!("{changes} time.step={}", factor * limit));
        assert_eq!(with(0.97).scene().warnings(), Vec::<String>::new());
        assert!(series(with(0.97), 150).array_windows().all(|[before, after]| after.energy < before.energy));

        let mut unstable = with(too_long);
        assert!(unstable.scene().warnings()[0].contains("stability limit"));
        let error = (0..150).find_map(|_| unstable.advance().err()).expect("it becomes unstable");
        assert!(matches!(error, SimulationError::Unstable { .. }), "{error}");
        // The run goes on from the last state once the step is short enough.
        let rough = unstable.state().measurements().energy;
        unstable.set("time.step", &(0.5 * limit).to_string()).unwrap();
        assert!(series(unstable, 20)[19].energy < rough);
    }
}

#[test]
fn the_domain_size_is_the_wavelength_of_a_pattern() {
    let periodic = |sides: [&str; 2]| sides.map(|side| format!("boundary.{side}.kind = 'periodic'\n")).concat();
    let (across, up) = (periodic(["left", "right"]), periodic(["bottom", "top"]));
    // Two waves with the variances 0.02 and 0.01, and the wavenumbers 2π·3 and 2π·5.
    let expected = 2.0 * PI * (0.02 / (6.0 * PI) + 0.01 / (10.0 * PI)) / 0.03;
    for sides in [String::new(), across.clone(), up.clone(), across + &up] {
        let text = format!("domain = {{ width = 1, height = 0.5 }}\nfluid.flow = false\n{sides}");
        let size = |phase: &str| start(&text, &format!("start.phase={phase}")).state().measurements().domain_size;
        let measured = size("0.5+0.2*sin(6*pi*x)+0.2*cos(6*pi*x)*cos(8*pi*y)").unwrap();
        assert!((measured / expected - 1.0).abs() < 0.01, "{measured} for {expected} with {sides}");
        assert_eq!(size("0.4"), None);
    }
    let strip = "domain = { width = 40, height = 0.06 }\nfluid.flow = false\nmesh.coarse = 0.03";
    let stripes = start(strip, "start.phase=0.5+0.1*cos(2*pi*x/0.25)").state().measurements().domain_size.unwrap();
    assert!((stripes / 0.25 - 1.0).abs() < 0.01, "{stripes}");
}
