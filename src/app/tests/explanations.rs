//! The explanations that the window gives to someone who does not know the model.

use super::*;
use crate::figure::Shading;
use crate::view_state::controls::keys_to_labels;

#[test]
fn the_first_screen_has_a_legend_and_explains_growth_and_dissolution() {
    let mut window = Window::empty();
    window.perform(Command::Load(Scene::built_in("live-clogging").unwrap().into()));
    window.perform(Command::StepForward);
    for words in ["Solid", "Water: brighter is more concentrated", "supersaturated", "drag “Inlet concentration” left"]
    {
        assert!(window.shows(words), "{words}");
    }
    // Where the slider's mark is, a click gives saturated water.
    let marks: Vec<Pos2> = window.0.query_all_by_label("dissolves | grows").map(|mark| mark.rect().center()).collect();
    let track = window.rect("Inlet concentration");
    let mark = Pos2::new(marks.iter().map(|mark| mark.x).fold(0.0, f32::max), track.center().y);
    assert_eq!(marks.len(), 2);
    window.drag(PointerButton::Primary, &[mark]);
    window.settle();
    assert!((window.value("boundary.left.concentration") - 1.0).abs() < 0.02);
    window.slide("Inlet concentration", [0.5, 0.2]);
    window.settle();
    assert!(window.shows("undersaturated water from the inlet has not reached"));
}

#[test]
fn a_warning_names_controls_and_not_keys() {
    let text = "lower interface.width, or reaction.rate = 2 at t = 0.5 in a.toml; see mesh.fine.";
    assert_eq!(
        keys_to_labels(&Scene::parse(CHANNEL).unwrap(), text),
        "lower “width” (Scene tab, interface), or “Rate constant” = 2 at t = 0.5 in a.toml; \
         see “fine” (Scene tab, mesh)."
    );
    let mut window = Window::after_one_step();
    window.perform(Command::set("interface.width", 0.01));
    assert!(window.shows("“fine” (Scene tab, mesh)") && !window.shows("mesh.fine"));
}

#[test]
fn a_shrinking_drawing_is_explained_and_a_button_selects_the_sharp_interface() {
    let mut window = Window::on(&CHANNEL.replace("step = 0.04", "step = 0.04, end = 0.6"));
    window.perform(Command::DismissMessage);
    (0..3).for_each(|_| window.perform(Command::StepForward));
    assert!(window.state().message.is_none());
    window.click("Rectangle");
    window.stroke(PointerButton::Primary, &[[0.8, 0.15], [0.83, 0.35]]);
    window.settle();
    window.choose(&["Play"]);
    assert!(window.shows("Your drawing is shrinking") && !window.is_solid(0.815, 0.25));
    window.choose(&["Use sharp interface"]);
    assert!(
        window.run().shown.constants.model().has_sharp_wall && window.run().cursor > 3 && window.is_solid(0.815, 0.25)
    );
}

#[test]
fn solid_that_appears_by_itself_is_explained() {
    let mut window = Window::empty();
    let changes = [("reaction.rate", "3"), ("reaction.initial_concentration", "1.5"), ("time.end", "0.5")];
    let scene = Scene::open("live-clogging", &changes.map(|(key, value)| (key.into(), value.into()))).unwrap();
    window.perform(Command::Load(scene.into()));
    window.click("Play");
    window.until(|window| {
        let reported = window.state().message.as_ref().map(|message| message.title);
        assert!(reported.is_some() || window.state().session.is_playing());
        reported.is_some()
    });
    assert_eq!(window.state().message.as_ref().unwrap().title, "Solid has formed spontaneously");
    assert!(window.run().history.steps().any(|row| row.grains > Some(2)));
}

#[test]
fn a_new_drawing_keeps_its_colours_and_its_sliders() {
    let mut window = Window::on_channel();
    window.perform(Command::New);
    window.stroke(PointerButton::Primary, &[[0.4, 0.2], [0.4, 0.4]]);
    window.settle();
    assert!(window.is_solid(0.4, 0.3) && window.shows("Rate constant") && window.shows("Press Play"));
    window.perform(Command::WatchSmoothing);
    assert!(window.shows("Smoothing the shapes") && window.shows("Diffuse layer"));
    window.perform(Command::Show(window.state().view_state.views[0].shading));
    assert!(window.shows("Smoothing the shapes") && window.rendering(0).layer.shading.name() == "Concentration");
    assert_eq!(window.shown_at(Point::new(1.0, 0.3)), 1.2);
    window.choose(&["Go to the run"]);
    assert!(window.shows("Rate constant"));
}

#[test]
fn help_has_the_manual_the_keys_a_search_and_the_paper() {
    let mut window = Window::after_one_step();
    window.choose(&["Help", "Manual", "The laboratory"]);
    assert!(window.shows("Inert solid") && !window.shows("]("));
    window.choose(&["Close", "Help", "Keyboard shortcuts"]);
    assert!(window.shows("Ctrl+K") && window.shows("Step forward"));
    window.choose(&["Close", "Help", "About Dripstone"]);
    assert!(window.shows("2601.09383"));
    window.choose(&["Close", "Help", "Find a command…"]);
    window.enter("Search", "TURNS anticlock");
    assert_eq!(window.rendering(0).layer.shading, Shading::Field(crate::figure::Quantity::Vorticity));
    assert!(!window.state().files.has_dialog());
}

#[test]
fn each_equation_has_a_name_of_its_own() {
    for scene in ["live-clogging", "mixing-line"].map(|name| Scene::built_in(name).unwrap()) {
        let equations = crate::simulation::equations_of(&scene);
        let names: std::collections::BTreeSet<_> =
            equations.iter().map(|item| crate::physics::equation_name(item)).collect();
        assert_eq!(names.len(), equations.len());
    }
    let mut window = Window::after_one_step();
    window.perform(Command::Equations);
    assert!(window.shows("Solute transport"));
}

#[test]
fn the_equations_show_the_free_energy_and_unfold_the_symbols_in_use() {
    let mut window = Window::after_one_step();
    window.perform(Command::Equations);
    assert!(window.shows("Free energy") && window.shows("Double-well potential") && !window.shows("interface width"));
    window.click("Symbols");
    assert!(window.shows("interface width") && window.shows("dynamic viscosity") && !window.shows("molar volume"));
}

#[test]
fn the_timeline_describes_every_key_of_an_edit() {
    let edit = crate::scene::Action::Set(vec![
        ("reaction.rate".into(), 0.5.into()),
        ("interface.mobility".into(), 2.0.into()),
    ]);
    let text = crate::view_state::branches::describe_fully(&Scene::parse(CHANNEL).unwrap(), &edit);
    assert_eq!(text, "rate constant 0.5; mobility 2");
}

#[test]
fn every_slider_has_its_effect_in_plain_words() {
    use crate::view_state::controls::{plain_effect, sliders};
    for built_in in crate::scene::BuiltIn::groups().flat_map(|(_, scenes)| scenes) {
        for (_, key) in sliders(&Scene::built_in(built_in.name).unwrap()) {
            assert!(plain_effect(crate::scene::Parameter::find(&key).unwrap()).is_some(), "{key}");
        }
    }
}

#[test]
fn a_clipped_phase_field_is_explained_and_a_button_raises_the_mobility() {
    let mut scene = Scene::built_in("cavity-reactive").unwrap();
    let changes = "time.scheme=implicit fluid.flow=false interface.width=0.06 mesh.fine=0.016 time.end=0.07";
    changes
        .split(' ')
        .filter_map(|change| change.split_once('='))
        .for_each(|(key, value)| scene.set(key, value).unwrap());
    let (mut window, mobility) = (Window::empty(), scene.interface.mobility);
    window.perform(Command::Load(scene.into()));
    window.perform(Command::DismissMessage);
    window.perform(Command::Play);
    assert!(window.shows("φ was clipped") && window.shows("interface is distorted"));
    window.choose(&["Raise mobility"]);
    assert_eq!(window.value("interface.mobility"), 3.0 * mobility);
}

#[test]
fn a_narrow_window_shortens_the_legend_and_cuts_no_word() {
    let mut window = Window::empty();
    window.perform(Command::Load(Scene::built_in("seeded-pillars").unwrap().into()));
    assert!(window.shows("Glass, which never changes") && window.shows("brighter"));
    window.0.set_size([860.0, 1000.0].into());
    window.settle();
    assert!(!window.shows("brighter"));
    assert!(window.rect("Water").right() < window.rect("→  Flow").left());
    assert!(window.rect("→  Flow").right() < window.rect("Inlet concentration").left());
}
