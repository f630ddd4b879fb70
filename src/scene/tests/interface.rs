use proptest::prelude::*;

use super::{message, scene, seeded};
use crate::geometry::Point;
use crate::scene::{Parameter, Scene};

const SOLUTION: &str = r#"
    fluid.flow = false
    interface.free_energy = "T*(phi*ln(phi) + (1-phi)*ln(1-phi)) + 2*phi*(1-phi) + tilt*phi"
    start.phase = "mean + 0*x"
    [parameters]
    T = 0.8
    tilt = -0.25
    mean = 0.4
"#;

#[test]
fn a_free_energy_has_its_exact_tangent_spinodal_and_tension() {
    let near = |a: f64, b: f64| (a - b).abs() < 3e-4;
    let solution = scene(SOLUTION);
    let found = solution.free_energy().coexistence.as_ref().unwrap();
    // The phases solve T ln(φ/(1 − φ)) = 2(2φ − 1), and the spinodal points φ(1 − φ) = T/4.
    assert!(near(found.phases[0], 0.144_794) && near(found.phases[1], 0.855_206), "{:?}", found.phases);
    assert!(near(found.spinodal[0], 0.5 - 0.05f64.sqrt()) && near(found.spinodal[1], 0.5 + 0.05f64.sqrt()));
    assert!(near(solution.free_energy().concavity, 4.0 - 4.0 * 0.8));
    assert_eq!(solution.changed(&[("parameters.T".into(), 1.01.into())]).unwrap().free_energy().coexistence, None);

    let quartic = scene("interface.free_energy = 'phi^2*(1-phi)^2 + 0.1*phi'");
    let found = quartic.typed_coexistence().unwrap();
    assert_eq!(found.phases, [0.0, 1.0]);
    assert!((quartic.tension() - 2f64.sqrt() / 6.0).abs() < 1e-7 && (quartic.fine() / 0.015 - 1.0).abs() < 1e-9);
    assert!([-4.0, -0.7, 0.0, 2.0].iter().all(|x| near(found.profile(*x), 0.5 + 0.5 * (x / 2f64.sqrt()).tanh())));
}

#[test]
fn parameters_keep_their_capitals_and_reach_every_formula() {
    let pump =
        "boundary.left = { kind = 'inflow', speed = 'U*sin(t/T)' }\nboundary.right = { kind = 'open', pressure = 'U' }";
    let mut scene = scene(&format!("{pump}\nstart.phase = 'U/T + 1E-1*x'\n[parameters]\nT = 4\nU = 2"));
    scene.set("Parameters.U", "3").unwrap();
    let later = scene.changed(&[("parameters.T".into(), 0.5.into())]).unwrap();
    assert_eq!(scene.at_time(1.0).unwrap().boundary[0].speed, 3.0 * 0.25f64.sin());
    assert_eq!(later.at_time(1.0).unwrap().boundary[0].speed, 3.0 * 2f64.sin());
    assert_eq!(scene.boundary[1].pressure, 3.0);
    assert_eq!(scene.start_formula().unwrap().unwrap().at(Point::new(1.0, 0.0)), 0.85);
    assert_eq!((scene.get("parameters.T"), scene.get("parameters.t")), (Some(4.0.into()), None));
    assert_eq!(Scene::parse(&scene.to_text()).unwrap(), scene);
    assert!(scene.unset("parameters.U").unwrap_err().to_string().contains("unknown name U"));
}

#[test]
fn a_parameter_of_the_start_restarts_the_run_and_an_unused_one_gets_a_warning() {
    let mut solution = scene(SOLUTION);
    assert_eq!(solution.warnings(), Vec::<String>::new());
    assert!(solution.changed(&[("parameters.mean".into(), 0.5.into())]).is_err());
    assert_eq!(Parameter::find("parameters.tilt").unwrap().slider(&solution), Some(-0.5..=0.0));
    solution.set("parameters.Tilt", "1").unwrap();
    assert!(solution.warnings()[0].starts_with("parameters.Tilt has no effect"));
}

#[test]
fn what_cannot_work_is_refused_with_its_reason() {
    for (text, reason) in [
        ("interface.free_energy = 'a*phi^2'", "line 1: interface.free_energy: the formula has the unknown name a"),
        ("interface.free_energy = 'x^2'", "unknown name x"),
        ("interface.free_energy = 'ln(phi - 0.5)'", "no finite value"),
        ("interface.free_energy = '(phi^2 - 1)^2'", "phases are at φ = -1.000 and 1.000"),
        ("interface.free_energy = 'phi^2'\n[reaction]", "only one phase"),
        ("interface.mobility_profile = 'phi - 0.3'", "negative at φ = 0.01"),
        ("interface.dynamics = 'non-conserved'\n[reaction]", "without releasing its ions"),
        ("interface = { anisotropy = 0.03, symmetry = 6 }", "below 0.0285714"),
        ("time.scheme = 'explicit'", "pressure has no time derivative"),
        ("solid.motion = 'fixed'\nboundary.top.contact_angle = 30", "line 2: boundary.top.contact_angle"),
        ("solid.motion = 'fixed'\ninterface.anisotropy = 0.01", "needs a phase field"),
        ("boundary.top = { kind = 'lid', speed = 'fast' }", "unknown name fast"),
        ("parameters.t = 1", "formulas already use this name"),
        ("parameters.'a b' = 1", "cannot be the name"),
        ("parameters.T = 'warm'", "give a number"),
    ] {
        assert!(message(text).contains(reason), "{}", message(text));
    }
    for (text, reason) in [
        ("interface.free_energy = 'min(phi^2, (1-phi)^2)'", "has a kink"),
        ("interface.free_energy = '(phi-0.5)^2'\nboundary.top.contact_angle = 60", "only one phase"),
        ("boundary.top = { kind = 'lid', speed = '0.1*T' }", "read as the time"),
        ("start.phase = 'E/10'", "Euler's number"),
    ] {
        assert!(scene(text).warnings()[0].contains(reason), "{text}");
    }
    let lagging =
        "reaction.rate = 0.3\ninterface = { mobility_profile = '16*phi^2*(1-phi)^2', width = 0.01, mobility = ";
    assert!(scene(&format!("{lagging}0.001 }}")).warnings()[0].contains("move more slowly"));
    assert_eq!(scene(&format!("{lagging}0.1 }}")).warnings(), Vec::<String>::new());
    let wells_at_one = scene("fluid.flow = false\ninterface.free_energy = '(phi^2 - 1)^2/4'");
    assert!(wells_at_one.warnings()[0].contains("(2*phi-1)"));
}

const PIECES: &[&str] = &[
    "phi",
    "(1-phi)",
    "T",
    "T2",
    "1e3",
    "0.5",
    "e",
    "+",
    "-",
    "*",
    "/",
    "^",
    "ln(phi)",
    "sqrt(1-phi)",
    "abs(",
    "step(",
    "(",
    ")",
    " ",
    "é",
];

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_accepted_function_of_phi_is_finite_everywhere(
        pieces in proptest::collection::vec(proptest::sample::select(PIECES), 1..6),
    ) {
        let mut scene = scene("fluid.flow = false\nparameters.T = -0.5");
        for key in ["interface.free_energy", "interface.mobility_profile"] {
            let _ = scene.set(key, &pieces.concat());
        }
        prop_assert!(scene.fine() > 0.0 && scene.tension() >= 0.0 && scene.explicit_step_limit() > 0.0);
        for phi in [-50.0, -0.01, 0.0, 0.5, 1.0, 1.01, 50.0] {
            prop_assert!(scene.free_energy().spline.derivatives(phi).iter().all(|value| value.is_finite()));
            prop_assert!((0.0..f64::INFINITY).contains(&scene.mobility_at(phi)));
        }
    }
}
