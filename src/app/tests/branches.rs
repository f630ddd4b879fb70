//! Undo, reset and restarts in a run with several branches.

use super::*;
use crate::live::Notice;
use crate::scene::Action;

impl Window {
    fn branch(&self) -> usize {
        self.run().history.branch()
    }

    fn dab(&mut self, x: f64, y: f64) {
        self.stroke(PointerButton::Primary, &[[x, y]]);
        self.settle();
    }

    /// The number of frames of each branch.
    fn lengths(&self) -> Vec<usize> {
        let history = &self.run().history;
        (0..history.branch_count()).map(|branch| history.frames(branch).len()).collect()
    }
}

#[test]
fn undo_removes_the_last_stroke_whichever_branch_is_displayed() {
    let mut window = Window::after_one_step();
    window.dab(0.8, 0.1);
    window.choose(&["Step back"]);
    window.dab(0.8, 0.4);
    window.perform(Command::Branch(0));
    window.choose(&["Undo"]);
    assert!(!window.is_solid(0.8, 0.4) && !window.is_solid(0.8, 0.1));
    window.perform(Command::Branch(0));
    window.choose(&["Redo"]);
    assert!(window.branch() == 1 && window.is_solid(0.8, 0.4) && !window.is_solid(0.8, 0.1));
}

#[test]
fn undo_restores_a_value_only_on_the_branch_where_it_was_changed() {
    let mut window = Window::after_one_step();
    window.perform(Command::set("reaction.rate", 0.5));
    window.choose(&["Step back"]);
    window.perform(Command::set("reaction.rate", 0.7));
    window.perform(Command::Branch(0));
    window.choose(&["Undo"]);
    assert_eq!((window.branch(), window.value("reaction.rate"), window.lengths()), (1, 0.2, vec![3, 4]));
    window.perform(Command::Branch(0));
    assert_eq!(window.value("reaction.rate"), 0.5);
    window.choose(&["Redo"]);
    assert_eq!((window.branch(), window.value("reaction.rate"), window.lengths()), (1, 0.7, vec![3, 5]));

    // After rewinding, the change lies ahead.
    window.perform(Command::GoToStart);
    window.choose(&["Undo"]);
    assert_eq!((window.value("reaction.rate"), window.lengths()), (0.2, vec![3, 6]));
}

#[test]
fn reset_drops_changes_to_the_start_too_and_undo_brings_all_back() {
    let mut window = Window::on_channel();
    window.dab(0.8, 0.1);
    window.perform(Command::set("reaction.rate", 0.5));
    window.perform(Command::StepForward);
    window.dab(0.8, 0.4);
    window.choose(&["Reset"]);
    assert_eq!((window.run().history.scene(), window.run().cursor), (&Scene::parse(CHANNEL).unwrap(), 0));
    window.choose(&["Undo"]);
    assert!(window.is_solid(0.8, 0.1) && window.is_solid(0.8, 0.4) && window.value("reaction.rate") == 0.5);
}

#[test]
fn a_change_that_restarts_the_run_repeats_its_edits() {
    for change in [Command::set("solid.motion", "fixed"), Command::set("domain.width", 1.1)] {
        let mut window = Window::after_one_step();
        window.dab(0.8, 0.25);
        window.perform(Command::set("reaction.rate", 0.1));
        let events = window.run().history.scene().events.clone();
        window.perform(change);
        assert!(window.branch() == 1 && window.run().history.scene().events == events && events.len() == 2);
        while window.run().shown.state.events_done < 2 {
            window.perform(Command::StepForward);
        }
        assert!(window.is_solid(0.8, 0.25) && window.value("reaction.rate") == 0.1);
        window.choose(&["Undo"]);
        assert!(window.branch() == 0 && window.is_solid(0.8, 0.25));
    }
}

#[test]
fn an_edit_that_the_other_model_lacks_is_left_out_with_a_warning() {
    let mut window = Window::on(&format!("solid.motion = 'fixed'\n{CHANNEL}"));
    window.choose(&["Step forward"]);
    window.dab(0.8, 0.1);
    window.choose(&["Glass"]);
    window.dab(0.8, 0.4);
    let first = window.run().history.scene().events[..1].to_vec();
    window.choose(&["Diffuse (phase field)"]);
    assert!(window.shows("leaves out 1 of the 2 changes") && window.run().history.scene().events == first);
}

#[test]
fn a_link_and_a_replay_play_through_a_clog_to_the_edit_after_it() {
    let mut window = Window::on(&CHANNEL.replace("step = 0.04", "step = 0.04, end = 100"));
    window.perform(Command::Play);
    assert_eq!(window.state().session.notice(), Some(&Notice::Clogged));
    let clogged = window.run().shown.measurements().time;
    window.stroke(PointerButton::Secondary, &[[0.05, 0.25], [0.95, 0.25]]);
    window.settle();
    let scene = window.run().history.scene().clone();
    assert!(!window.run().shown.is_clogged() && matches!(scene.events[0].action, Action::Draw(_)));

    let mut other = Window::empty();
    other.perform(Command::Pasted(format!("dripstone:#{}", scene.to_fragment())));
    window.perform(Command::GoToStart);
    window.perform(Command::Play);
    for window in [window, other] {
        // The channel clogs a second time, and then nothing is ahead.
        assert_eq!(window.state().session.notice(), Some(&Notice::Clogged));
        assert!(window.run().shown.state.events_done == 1 && window.run().shown.measurements().time > clogged);
    }
}

#[test]
fn glass_is_off_in_the_next_scene() {
    let sharp = format!("solid.motion = 'fixed'\n{CHANNEL}");
    let mut window = Window::on(&sharp);
    window.choose(&["Glass"]);
    assert!(window.state().is_chosen(&Command::Inert));
    window.perform(Command::Load(Scene::parse(&sharp).unwrap().into()));
    window.dab(0.8, 0.25);
    assert!(window.is_solid(0.8, 0.25) && !window.run().shown.state.has_inert_solid());
}
