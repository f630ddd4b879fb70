//! Runs that the import dialog starts on a picture.

use super::*;
use crate::app::plots::span::time_span;

/// A window with the import dialog of a picture of two discs.
fn importing_discs(folder: &Path) -> Window {
    let path = folder.join("discs.png");
    let is_solid = |x: u32, y: u32| (f64::from(x % 24) - 11.5).hypot(f64::from(y) - 11.5) < 9.0;
    image::GrayImage::from_fn(48, 24, |x, y| [if is_solid(x, y) { 0 } else { 255 }].into()).save(&path).unwrap();
    let mut window = Window::empty();
    window.perform(Command::Open(path));
    window
}

#[test]
fn a_picture_runs_with_the_dialog_s_numbers_until_it_is_dissolved_or_clogged() {
    for (button, notice) in [("Dissolve it", "the last of the mineral dissolved"), ("Clog it", "closed the last path")]
    {
        let folder = tempfile::tempdir().unwrap();
        let mut window = importing_discs(folder.path());
        window.choose(&[button]);
        let chosen = window.0.get_by_label_contains("Pe 10 and Da ").value().unwrap();
        let damkoehler = chosen.split_once("and ").unwrap().1.split_once(',').unwrap().0;
        window.click("Start");
        window.until(|window| window.state().session.run().is_some());
        // A coarse mesh keeps the test quick.
        let mut scene = window.run().history.scene().clone();
        (scene.mesh.fine, scene.mesh.max_unknowns) = (Some(0.1), 3000);
        window.perform(Command::Load(scene.into()));
        window.click("Discard");
        window.until(|window| {
            window.state().session.run().is_some_and(|run| run.history.scene().mesh.max_unknowns == 3000)
        });
        window.perform(Command::Play);
        window.until(|window| window.state().session.notice().is_some() && !window.state().session.is_playing());
        assert!(window.shows(notice), "{:?}", window.state().session.notice());
        let share = window.run().shown.measurements().time / time_span(&window.run().history).high;
        let expected =
            window.run().shown.measurements().time / window.run().history.scene().expected_duration().unwrap();
        assert!(share > 0.3 && expected < 3.0, "{button}: {share}, {expected}");

        window.perform(Command::GoTo(0.0));
        window.perform(Command::StepForward);
        assert!(window.0.query_by_label("Pe 10").is_some() && window.0.query_by_label(damkoehler).is_some());
    }
}
