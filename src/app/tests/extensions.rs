//! The controls for Allen–Cahn, typed formulas, named parameters, anisotropy, wetting and the explicit scheme.

use super::theory::{SOLUTION, drops};
use super::*;
use crate::live::{EnergyInequality, Notice};
use crate::view_state::{branches, controls};

const DROP: [[f64; 3]; 1] = [[0.5, 0.0, 0.2]];

fn slider_names(window: &Window) -> Vec<String> {
    controls::sliders_in_run(&window.run().shown.constants, &window.run().history)
        .into_iter()
        .map(|(name, _)| name)
        .collect()
}

fn stepped(text: &str) -> Window {
    let mut window = Window::on(text);
    window.perform(Command::StepForward);
    window
}

#[test]
fn the_tangent_follows_a_named_parameter_during_the_drag_and_the_drag_is_one_change() {
    let mut window = stepped(SOLUTION);
    assert_eq!(slider_names(&window), ["T", "mean", "Mobility"]);
    let track = window.0.get_by_role_and_label(egui::accesskit::Role::Slider, "T").rect();
    let [from, to] = [0.5, 0.3].map(|share| track.lerp_inside([share, 0.5]));
    let press = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    window.0.hover_at(from);
    window.0.event(press(from, true));
    window.0.hover_at(to);
    window.0.run_steps(3);
    let spinodal = window.trace("Bulk free energy", "spinodal").points[0][0];
    assert_eq!(window.value("parameters.T"), 0.75);
    window.0.event(press(to, false));
    window.settle();
    let temperature = window.value("parameters.T");
    assert!(temperature < 0.5 && (4.0 * spinodal * (1.0 - spinodal) - temperature).abs() < 1e-3, "{temperature}");
    window.perform(Command::Undo);
    assert_eq!(window.value("parameters.T"), 0.75);
}

#[test]
fn named_parameters_are_in_the_editor_in_studies_and_in_the_names_of_branches() {
    let mut window = Window::on(SOLUTION);
    window.perform(Command::Study { key: "parameters.T".into(), values: vec![0.6, 0.9], until: 1e-6 });
    window.until(|window| window.state().study.is_none());
    assert_eq!([0, 1].map(|branch| branches::name(&window.run().history, branch)), ["1: T = 0.6", "2: T = 0.9"]);
    window.choose(&["Scene", "Parameters"]);
    window.enter("parameters.mean", "0.3");
    assert!((window.run().shown.state.mean_phase() - 0.3).abs() < 1e-5);
}

#[test]
fn a_formula_is_typed_during_the_run_and_its_new_names_get_sliders() {
    let mut window = stepped(&drops("", &DROP));
    let formula = |window: &Window, key: &str| window.run().shown.constants.get(key);
    window.enter("interface.free_energy", "depth*phi^2*(1-phi)^2 + (");
    let kept = window.0.get_by_label("interface.free_energy").value();
    assert!(window.shows("cannot be read") && kept.is_some_and(|text| text.ends_with("+ (")));
    window.enter("interface.free_energy", "depht*phi^2*(1-phi)^2");
    window.enter("interface.free_energy", "depth*phi^2*(1-phi)^2*exp(0*pi)");
    window.enter("interface.mobility_profile", "Base + phi");
    assert_eq!(slider_names(&window), ["depth", "Base", "Mobility"]);
    window.enter("depth value", "4");
    assert!((window.run().shown.constants.tension() / (2.0 * 2f64.sqrt() / 6.0) - 1.0).abs() < 1e-4);
    assert_eq!(
        (window.step(), window.run().history.branch_count(), formula(&window, "parameters.depht")),
        (1, 1, None)
    );
    let shared = Scene::parse(&window.run().history.scene().to_text()).unwrap();
    assert_eq!(shared.events, window.run().history.scene().events);
    (0..4).for_each(|_| window.perform(Command::Undo));
    assert_eq!((formula(&window, "interface.free_energy"), slider_names(&window)), (None, vec!["Mobility".into()]));
}

#[test]
fn allen_cahn_is_one_switch_which_a_reacting_channel_does_not_have() {
    let mut window = stepped(&drops("", &DROP));
    assert!(window.shows("solid phase fraction 0.12") && window.shows("in one piece. Cahn–Hilliard conserves"));
    window.choose(&["Allen–Cahn", "Step forward"]);
    let means = [0, 1, 3].map(|index| window.run().history.frame(index).measurements.fluid_volume);
    // Half a disc loses the area πM per unit time.
    let loss = (means[2] - means[1]) / (std::f64::consts::PI * 0.02 * 0.02);
    assert!((means[1] - means[0]).abs() < 1e-9 && (0.5..1.5).contains(&loss), "{means:?}");
    let channel = Window::on_channel();
    assert!(channel.shows("porosity 0.9") && !channel.shows("Allen–Cahn") && !channel.shows("interface.free_energy"));
}

#[test]
fn anisotropy_and_contact_angles_have_sliders_where_they_are_used() {
    let mut window = stepped(&drops("anisotropy = 0.03", &DROP));
    assert_eq!(slider_names(&window), ["Anisotropy", "Orientation", "Mobility"]);
    window.enter("Anisotropy value", "0");
    window.perform(Command::EditSide(crate::geometry::Side::Bottom));
    window.enter("boundary.bottom.contact_angle", "60");
    assert_eq!(slider_names(&window), ["Anisotropy", "Contact angle", "Mobility"]);
    assert_eq!(window.value("boundary.bottom.contact_angle"), 60.0);
}

#[test]
fn an_unstable_explicit_run_says_why_and_continues_with_a_shorter_step() {
    let text =
        drops("dynamics = 'non-conserved'", &DROP) + "time.scheme = 'explicit'\nmesh = { adapt = false, fine = 0.02 }";
    let mut window = Window::on(&text);
    window.perform(Command::DismissMessage);
    window.perform(Command::Play);
    assert!(matches!(window.state().session.notice(), Some(Notice::Failed(_))));
    let (limit, step) = (window.run().shown.constants.explicit_step_limit(), window.step());
    let advice = format!("lower “Time step” below {} and", crate::figure::number::brief(limit, 2));
    assert!(window.shows("has become unstable") && window.shows(&advice));
    window.enter("Time step value", &(0.3 * limit).to_string());
    window.choose(&["Step forward"]);
    assert_eq!((window.step(), window.state().session.notice()), (step + 1, None));
}

#[test]
fn convex_splitting_keeps_the_energy_inequality_with_every_extension() {
    // The offset makes the parts of F nearly cancel.
    let typed = "free_energy = 'phi^2*(1-phi)^2 - 0.006', mobility_profile = '0.1 + phi^2'";
    for interface in [typed, "anisotropy = 0.06", "dynamics = 'non-conserved', anisotropy = 0.03"] {
        let keys =
            "time.scheme = 'convex-split'\nboundary.bottom.contact_angle = 30\nmesh = { adapt = false, fine = 0.02 }";
        let mut window = Window::on(&(drops(interface, &DROP) + keys));
        for index in 1..5 {
            window.perform(Command::StepForward);
            let [before, after] = [index - 1, index].map(|index| window.run().history.frame(index));
            assert_eq!(
                EnergyInequality::of(&window.run().shown.constants, before, after),
                EnergyInequality::Holds,
                "{interface}"
            );
        }
    }
}
