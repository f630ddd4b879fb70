//! What a newcomer meets first: the opening scene, the banner, the sliders and the cards of the sides.

use super::*;
use crate::geometry::Side;
use crate::live::Notice;
use crate::scene::{BuiltIn, Parameter};
use crate::simulation::playback_speed;
use crate::view_state::controls::slider_range;

const ADVICE: &str = "To dissolve the solid, drag “Inlet concentration” left of its mark.";

/// A window that is paused at the start of a scene, with these keys changed.
fn changed(text: &str, changes: &[(&str, &str)]) -> Window {
    let mut scene = Scene::parse(text).unwrap();
    changes.iter().for_each(|(key, value)| scene.set(key, value).unwrap());
    let mut window = Window::empty();
    window.perform(Command::Load(scene.into()));
    window.perform(Command::DismissMessage);
    window
}

fn built_in(name: &str, changes: &[(&str, &str)]) -> Window {
    changed(BuiltIn::find(name).unwrap().text, changes)
}

impl Window {
    fn time_shown(&self) -> f64 {
        self.run().shown.measurements().time
    }

    /// Takes steps, and returns the change of porosity in the last one.
    fn take_steps(&mut self, count: usize) -> f64 {
        (1..count).for_each(|_| self.perform(Command::StepForward));
        let before = self.porosity();
        self.perform(Command::StepForward);
        self.porosity() - before
    }

    /// The values that clicks at two places on a slider give.
    fn values_at(&mut self, label: &str, key: &str, shares: [f32; 2]) -> [f64; 2] {
        shares.map(|share| {
            self.slide(label, [share; 2]);
            self.settle();
            self.value(key)
        })
    }
}

#[test]
fn the_first_instruction_works_within_three_seconds_at_any_moment_of_the_opening_run() {
    let mut window = built_in(BuiltIn::FIRST, &[]);
    window.perform(Command::Play);
    assert_eq!(window.state().session.notice(), Some(&Notice::Clogged));
    assert!(window.shows(ADVICE));
    let (end, speed) = (window.time_shown(), playback_speed(&window.run().shown.constants));
    let just_before_the_clog = 0.995;
    for share in [0.1, 0.4, 0.7, just_before_the_clog] {
        window.perform(Command::Branch(0));
        window.perform(Command::GoTo(share * end));
        assert!(window.shows("The solid grows, because") && window.shows(ADVICE), "{share}");
        let began = window.time_shown();
        window.slide("Inlet concentration", [0.35, 0.15]);
        window.settle();
        assert!(window.shows("The solid grows") && window.shows("has not reached"), "{share}");
        let mut gain = 0.0;
        while !window.shows("The solid dissolves, because the water at its surface is undersaturated") {
            gain = window.take_steps(1);
            window.perform(Command::DismissNotice);
            assert!((window.time_shown() - began) / speed < 3.0, "{share}");
        }
        assert!(gain > 0.0, "{share}");
    }
}

/// A window on a small channel that a growing grain is about to close.
fn nearly_clogged() -> Window {
    let text = CHANNEL.replace("center = [0.4, 0.25], radius = 0.12", "center = [0.3, 0.0], radius = 0.4");
    changed(&text, &[("time.end", "5")])
}

#[test]
fn a_slider_continues_a_run_that_a_clog_has_paused() {
    let mut window = nearly_clogged();
    window.perform(Command::Play);
    assert!(window.shows("Clogged") && window.run().shown.is_clogged());
    window.slide("Inlet concentration", [0.8, 0.25]);
    window.settle();
    assert!(window.shows("Finished") && !window.run().shown.is_clogged());
}

#[test]
fn a_clog_does_not_pause_a_run_whose_inlet_was_just_set_to_dissolve() {
    let mut window = nearly_clogged();
    window.perform(Command::Play);
    window.perform(Command::StepBack);
    window.perform(Command::set("boundary.left.concentration", 0.9));
    window.click("Play");
    window.until(|window| window.shows("Finished"));
    assert!(window.run().history.steps().any(|row| row.clogged == Some(true)));
}

#[test]
fn the_banner_follows_the_solid_and_not_the_inlet_in_both_models() {
    for motion in ["advected", "fixed"] {
        let slow = [("solid.motion", motion), ("boundary.left.pressure", "0.01"), ("reaction.diffusivity", "0.003")];
        let mut window = changed(&CHANNEL.replace("[0.4, 0.25]", "[0.7, 0.25]"), &slow);
        assert!(window.take_steps(9) < 0.0 && window.shows("The solid grows, because"), "{motion}");
        assert!(window.shows("takes a long time") && !window.shows(ADVICE), "{motion}");
        let growing = window.time_shown();
        window.perform(Command::set("boundary.left.concentration", 0.2));
        assert!(window.take_steps(2) < 0.0 && window.shows("The solid grows, because"), "{motion}");
        assert!(window.shows("undersaturated water from the inlet spreads slowly"), "{motion}");
        window.perform(Command::set("reaction.diffusivity", 3.0));
        while window.take_steps(1) < 0.0 {
            assert!(!window.shows("The solid dissolves") && window.time_shown() < 1.0, "{motion}");
        }
        assert!(window.take_steps(1) > 0.0 && window.shows("The solid dissolves, because the water"), "{motion}");
        window.perform(Command::GoTo(growing));
        assert!(window.shows("The solid grows, because"), "{motion}");
    }
}

#[test]
fn the_banner_gives_the_reason_that_applies() {
    let sharp = ("solid.motion", "fixed");
    let saturated = [("reaction.initial_concentration", "1"), ("boundary.left.concentration", "1")];
    let cases: [(&[(&str, &str)], &str); 4] = [
        (&[("reaction.rate", "0")], "Nothing reacts"),
        (&[sharp, saturated[0], saturated[1], ("reaction.curvature", "0")], "is nearly saturated"),
        (&[sharp, ("reaction.rate", "1e-6"), ("reaction.curvature", "0")], "the reaction is slow"),
        (&[sharp, ("reaction.curvature", "0.1")], "dissolves, because its curved surface"),
    ];
    for (changes, words) in cases {
        let mut window = changed(CHANNEL, changes);
        window.take_steps(9);
        assert!(window.shows(words), "{words}");
    }
    for (name, words) in [("blank-canvas", "There is no solid"), ("calcite-grain", "Acid in the water dissolves")] {
        let mut window = built_in(name, &[]);
        window.take_steps(2);
        assert!(window.shows(words), "{words}");
    }
}

#[test]
fn a_mixture_with_a_sharp_interface_is_solid_and_the_banner_says_why() {
    let mut window = built_in("spinodal", &[("mesh.fine", "0.05"), ("interface.width", "0.1")]);
    window.choose(&["Sharp (as drawn)"]);
    window.perform(Command::DismissMessage);
    assert!(window.shows("cannot represent a mixture, so all of it has become solid"));
    assert!(window.run().shown.state.sample(0.8, 0.4).unwrap().phi < 0.01);
    window.take_steps(1);
    assert!(window.shows("cannot represent a mixture"));
    window.choose(&["Diffuse (phase field)"]);
    assert!(!window.shows("cannot represent a mixture"));
}

#[test]
fn a_port_added_during_a_run_gets_a_slider_around_its_speed() {
    let mut window = built_in("blank-chip", &[]);
    window.take_steps(1);
    window.choose(&["Left side", "Add a port"]);
    let speed = window.value("port.1.speed");
    let [middle, further] = window.values_at("Port 1: velocity", "port.1.speed", [0.5, 0.6]);
    assert!((middle / speed - 1.0).abs() < 0.15, "{middle}");
    assert!((2.0..3.5).contains(&(further / middle)), "a tenth of four decades: {further}");
    assert_eq!(window.values_at("Port 1: velocity", "port.1.speed", [0.9, 0.5])[1], middle, "the range stays");
}

#[test]
fn a_slider_at_zero_has_the_scale_of_its_scene() {
    let text = "domain = { width = '2 mm', height = '1 mm' }\nsolid.motion = 'fixed'\n\
                reaction = { rate = 0 }\nboundary.left = { kind = 'inflow', speed = 0 }\nboundary.right.kind = 'open'";
    let scene = Scene::parse(text).unwrap();
    // Water in a gap of 1 mm has Re = 1 at 1 mm/s, which takes 12 Pa/m. Da = 1 at 1 µm/s.
    let ends = [("boundary.left.speed", 4e-3), ("boundary.right.pressure", 0.096), ("fluid.force_x", 48.0)];
    for (key, end) in ends.into_iter().chain([("reaction.rate", 1e-4)]) {
        let range = slider_range(Parameter::find(key).unwrap(), &scene).unwrap();
        assert!((range.end() / end - 1.0).abs() < 1e-9, "{key}: {range:?}");
    }
}

#[test]
fn a_new_port_brings_the_solute_that_is_missing() {
    let mut window = built_in("mixing-line", &[("mesh.fine", "40 um")]);
    let brought = |window: &Window, port: u8| {
        ["concentration", "partner_concentration"].map(|key| window.value(&format!("port.{port}.{key}")))
    };
    let add_port = |window: &mut Window| {
        window.perform(Command::EditSide(Side::Left));
        window.choose(&["Add a port"]);
    };
    window.choose(&["Port 1", "Remove this port"]);
    add_port(&mut window);
    assert_eq!([1, 2].map(|port| brought(&window, port)), [[10.0, 0.0], [0.0, 10.0]]);
    window.choose(&["Port 1", "Remove this port"]);
    window.choose(&["Port 2", "Remove this port"]);
    (0..2).for_each(|_| add_port(&mut window));
    assert_eq!([1, 2].map(|port| brought(&window, port)), [[10.0, 0.0], [0.0, 10.0]]);
}

#[test]
fn the_card_of_a_side_lies_beside_the_picture() {
    let mut window = Window::after_one_step();
    let picture = Rect::from_two_pos(window.rect("Left side").right_top(), window.rect("Bottom side").right_top());
    for side in Side::ALL {
        window.perform(Command::EditSide(side));
        let card = window.0.ctx.layer_id_at(window.rect("Add a port").center()).unwrap();
        let card = window.0.ctx.memory(|memory| memory.area_rect(card.id)).unwrap();
        assert!(!card.intersects(picture) && window.0.ctx.content_rect().contains_rect(card), "{card:?} {picture:?}");
        window.0.key_press(egui::Key::Escape);
        window.settle();
    }
}
