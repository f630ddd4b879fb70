//! Work is not lost without a question.

use std::path::PathBuf;

use egui::OutputCommand;

use super::persistence::{autosaves, edited};
use super::*;
use crate::app::command::{Format, PendingAction};
use crate::export::recording::Recording;

fn click_beside_the_dialog(window: &mut Window) {
    window.drag(PointerButton::Primary, &[Pos2::new(30.0, 400.0)]);
    window.0.run_steps(3);
}

/// A picture of a slit that takes half of its height.
fn slit(folder: &Path) -> PathBuf {
    let path = folder.join("slit.png");
    image::GrayImage::from_fn(40, 40, |_, y| [if (10..30).contains(&y) { 255 } else { 0 }].into()).save(&path).unwrap();
    path
}

#[test]
fn every_stroke_reaches_the_autosave_and_a_stray_click_does_not_dismiss_its_recovery() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(user_paths(folder.path()));
    for y in [0.05, 0.15, 0.45] {
        window.stroke(PointerButton::Primary, &[[0.65, y]]);
        window.settle();
    }
    let strokes = |path: &PathBuf| Recording::load(path).unwrap().frames.iter().filter(|(row, _)| row.is_edit).count();
    window.until(|_| autosaves(folder.path()).first().map(strokes) == Some(4));
    let path = autosaves(folder.path()).remove(0);
    let bytes = std::fs::read(&path).unwrap();
    drop(window);
    std::fs::write(&path, bytes).unwrap();

    let mut again = Window::with_user_paths(user_paths(folder.path()));
    again.0.run_steps(3);
    click_beside_the_dialog(&mut again);
    assert!(again.shows("Recover your work?"));
    again.choose(&["Not now", "File", "Recover work…", "Recover"]);
    assert_eq!(again.run().history.scene().events.len(), 4);
    again.click("File");
    assert!(!again.shows("Recover work…"));
}

#[test]
fn a_run_from_a_picture_is_unsaved_work() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::empty();
    window.perform(Command::Open(slit(folder.path())));
    window.click("Show the flow");
    window.until(|window| window.state().session.run().is_some());
    window.0.state_mut().state.session.pause();
    window.perform(Command::New);
    assert!(window.shows("Save your work?"));
    window.click("Cancel");
    window.perform(Command::Write(Format::Recording, folder.path().join("slit.dripstone")));
    assert!(!window.state().has_unsaved_work());
}

#[test]
fn a_measurement_is_kept_copied_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut window) = (slit(folder.path()), Window::empty());
    window.perform(Command::Open(path.clone()));
    window.fill("Pixel size value", "3");
    window.click("Measure");
    // The permeability is half of (60 µm)²/12.
    let result = "152 darcy ± ";
    window.until(|window| window.shows(result));
    click_beside_the_dialog(&mut window);
    assert!(window.shows(result));
    window.click("Light is solid");
    assert!(!window.shows(result));
    window.choose(&["Dark is solid", "Cancel"]);
    window.perform(Command::Open(path.clone()));
    assert!(window.shows(result));

    window.0.get_by_label("Copy").click();
    window.0.step();
    let [OutputCommand::CopyText(text)] = &window.0.output().platform_output.commands[..] else { panic!("no copy") };
    assert!(text.contains(&format!("\nLeft to right\t{result}")) && text.contains("Porosity\t0.500"), "{text}");

    window.choose(&["Save…", "Save"]);
    assert!(window.shows(result));
    let mut table = csv::Reader::from_path(folder.path().join("slit.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "permeability_x").unwrap();
    let permeability: f64 = table.records().next().unwrap().unwrap()[column].parse().unwrap();
    assert!((permeability / 1.5e-10 - 1.0).abs() < 0.005);

    // Another picture under the same name has no result yet.
    window.click("Cancel");
    image::GrayImage::from_fn(40, 40, |_, y| [if (5..30).contains(&y) { 255 } else { 0 }].into()).save(&path).unwrap();
    window.perform(Command::Open(path));
    assert!(window.shows("Porosity 0.625") && !window.shows("darcy ± "));
}

#[test]
fn a_film_is_finished_and_reported_although_a_recording_is_opened_meanwhile() {
    let folder = tempfile::tempdir().unwrap();
    let (film, mut window) = (folder.path().join("film.gif"), Window::after_one_step());
    let recording = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/format-1.dripstone");
    window.0.state_mut().state.perform(Command::Write(Format::Gif, film.clone()));
    window.perform(Command::Proceed(PendingAction::Recording(recording)));
    let message = window.state().message.as_ref().map(|message| message.text.clone());
    assert_eq!((window.state().session.generation(), message), (2, Some(format!("Saved {}", film.display()))));
    assert!(image::open(film).is_ok());
}

#[test]
fn a_link_that_is_too_long_for_a_browser_is_copied_with_a_warning() {
    // These digits do not compress. The event lies too far ahead to be computed.
    let digits = |k: u32| (f64::from(k).sin() * 1e4).fract().abs() * 0.5;
    let points: Vec<[f64; 2]> = (1..60_000).map(|k| [digits(2 * k), digits(2 * k + 1)]).collect();
    let event = format!("[[event]]\ntime = 50\nshape = {{ kind = 'stroke', radius = 0.1, points = {points:?} }}");
    let mut window = Window::on(&format!("{CHANNEL}\n{event}"));
    window.0.state_mut().state.perform(Command::CopyLink);
    let commands = window.0.ctx.output(|output| output.commands.clone());
    assert!(matches!(&commands[..], [OutputCommand::CopyText(link)] if link.len() > 1 << 20));
    window.settle();
    assert!(window.shows("The link is too long for a browser") && window.shows("Save branch as scene"));
}
