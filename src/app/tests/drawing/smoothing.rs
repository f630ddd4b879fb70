//! Watching a drawing being smoothed.

use egui::PointerButton::Primary;
use egui::vec2;

use crate::app::command::Command;
use crate::app::state::Smoothing;
use crate::app::tests::Window;
use crate::figure::{Overlay, Shading};
use crate::geometry::Point;

const OFFER: &str = "Watch the smoothing";

impl Window {
    fn smoothing(&self) -> &Smoothing {
        self.state().smoothing.as_ref().unwrap()
    }

    /// Draws a rectangle after the first step, and accepts the offer.
    fn watching_a_rectangle() -> Self {
        let mut window = Self::after_one_step();
        window.click("Rectangle");
        assert!(!window.shows(OFFER));
        window.draw(Primary, &[[0.66, 0.1], [0.91, 0.4]]);
        window.choose(&[OFFER]);
        window.until(|window| window.shows("Replay the smoothing"));
        window
    }
}

#[test]
fn a_stroke_in_mid_run_is_smoothed_from_its_sharp_outline_and_the_run_is_kept() {
    let mut window = Window::watching_a_rectangle();
    let (inside_corner, outside_edge) = (Point::new(0.675, 0.115), Point::new(0.785, 0.425));
    assert!(window.shows("Step 24 of 24") && window.rendering(0).layer.shading == Shading::DiffuseLayer);
    assert!(window.shown_at(inside_corner) > 0.5 && (0.5..0.9).contains(&window.shown_at(outside_edge)));
    let length: f64 = window.smoothing().outline.iter().map(|[a, b]| (b - a).norm()).sum();
    assert!((length - 1.1).abs() < 0.02, "{length}");
    window.perform(Command::SmoothingStage(0));
    assert!(window.shown_at(Point::new(0.69, 0.13)) < 1e-9 && window.shown_at(outside_edge) > 0.95);

    for is_on in [true, false] {
        window.choose(&["Mesh"]);
        assert!(window.shows("The sharp field"));
        assert_eq!(window.rendering(0).overlay_colours.mesh[3] > 0.0, is_on);
        assert_eq!(window.state().view_state.views[0].has(Overlay::Mesh), is_on);
    }
    window.choose(&["Go to the run"]);
    let history = &window.run().history;
    assert_eq!((history.branch_count(), history.head(), window.run().cursor, window.step()), (1, 2, 2, 1));
    assert!(window.is_solid(0.675, 0.115) && !window.state().session.is_playing() && !window.shows(OFFER));
}

#[test]
fn the_cross_section_is_dragged_without_drawing_and_turns_across_the_interface() {
    let mut window = Window::watching_a_rectangle();
    let [from, to] = window.smoothing().section.unwrap();
    window.draw(Primary, &[nalgebra::center(&from, &to).into(), [0.4, 0.37]]);
    let [from, to] = window.smoothing().section.unwrap();
    assert!((from - Point::new(0.4, 0.25)).norm() < 0.01 && (to - Point::new(0.4, 0.49)).norm() < 0.01, "{from} {to}");
    window.draw(Primary, &[to.into(), [0.15, 0.25]]);
    let [fixed, moved] = window.smoothing().section.unwrap();
    assert!(fixed == from && (moved - Point::new(0.15, 0.25)).norm() < 0.005);
    let plotted = &window.state().graphs[0].traces[0].points;
    assert!((plotted[plotted.len() - 1][1] - window.shown_at(moved)).abs() < 1e-9);
    assert_eq!(window.run().history.head(), 2);

    // A stroke beside the line goes into the run, and is smoothed at once.
    window.draw(Primary, &[[0.03, 0.03], [0.2, 0.17]]);
    assert!(window.is_solid(0.1, 0.1) && window.smoothing().outline.iter().any(|[at, _]| at.x < 0.1));
}

#[test]
fn a_quarter_of_the_speed_takes_four_times_as_long_and_the_run_gets_its_speed_back() {
    let mut window = Window::watching_a_rectangle();
    let mut frames_at = |speed: usize| {
        window.perform(Command::Speed(speed));
        window.0.state_mut().state.perform(Command::ReplaySmoothing);
        let is_playing = |_: &u32| {
            window.0.step();
            window.smoothing().is_playing()
        };
        (0..1000).take_while(is_playing).count() as f64
    };
    let ratio = frames_at(0) / frames_at(2);
    assert!((ratio - 4.0).abs() < 0.3, "{ratio}");
    window.choose(&["Go to the run"]);
    assert_eq!(window.state().session.speed(), f64::INFINITY);
}

#[test]
fn on_a_phone_a_playing_run_waits_for_the_smoothing_and_then_plays_on() {
    let mut window = Window::after_one_step();
    window.0.set_size(vec2(390.0, 844.0));
    window.0.run_steps(5);
    window.draw(Primary, &[[0.75, 0.15], [0.75, 0.35]]);
    window.0.state_mut().state.perform(Command::Play);
    window.choose(&[OFFER]);
    window.until(|window| window.shows("Replay the smoothing"));
    let screen = window.0.ctx.content_rect();
    for label in ["Replay the smoothing", "Stage of the smoothing", "Mesh", "Plot of cross-section", "Go to the run"] {
        assert!(screen.contains_rect(window.rect(label)), "{label}");
    }
    assert!(window.rect("Plot of cross-section").bottom() < window.rect("Timeline").top());
    window.click("Go to the run");
    assert!(window.state().smoothing.is_none() && window.state().session.is_playing());
}

#[test]
fn a_sharp_interface_has_no_offer() {
    let mut window = Window::on("solid.motion = \"fixed\"\nmesh.fine = 0.1");
    window.draw(Primary, &[[0.5, 0.3], [0.5, 0.6]]);
    assert!(window.is_solid(0.5, 0.45) && !window.shows(OFFER));
}
