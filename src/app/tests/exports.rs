//! Export options and parameter studies.

use super::*;
use crate::app::command::Format;
use crate::simulation::Simulation;
use crate::view_state::branches;

#[test]
fn a_picture_has_the_size_and_theme_and_plots_the_caption_that_were_chosen() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::after_one_step());
    let [picture, plots] = ["own.png", "own.svg"].map(|name| folder.path().join(name));
    window.perform(Command::StepForward);
    window.choose_file(&["Export", "Picture (PNG)…", "720", "Light"], &picture, "Save");
    let image = image::open(picture).unwrap().into_rgb8();
    assert_eq!((image.width(), image.get_pixel(0, 0).0), (720, [255; 3]));

    window.perform(Command::AskToWrite(Format::Svg));
    window.fill("Caption text", "<b> & 'φ'");
    window.fill("Path", plots.to_str().unwrap());
    window.choose(&["Save"]);
    let text = std::fs::read_to_string(plots).unwrap();
    assert!(text.contains(">&lt;b&gt; &amp; 'φ'</text>") && text.contains(">Porosity</text>") && !text.contains("NaN"));
    let first_curve = text.lines().find(|line| line.contains("stroke-width='1.8'")).unwrap();
    assert_eq!(first_curve.matches(',').count(), 3);
}

#[test]
fn a_video_is_written_or_refused_if_ffmpeg_is_missing() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::after_one_step());
    window.perform(Command::ExportAs(crate::app::command::Export { width: Some(301), ..Default::default() }));
    for (format, signature) in [(Format::Mp4, &b"ftyp"[..]), (Format::WebM, b"webm")] {
        let path = folder.path().join("-a b").with_extension(format.extension());
        assert_eq!(window.state().can(&Command::AskToWrite(format)), crate::figure::has_ffmpeg());
        window.perform(Command::Write(format, path.clone()));
        match std::fs::read(path) {
            Ok(bytes) => assert!(bytes[..64].windows(4).any(|word| word == signature)),
            Err(_) => assert!(!crate::figure::has_ffmpeg() && window.shows("need the program ffmpeg")),
        }
    }
    assert!(
        std::fs::read_dir(folder.path())
            .unwrap()
            .all(|item| !crate::platform::AtomicFile::is_temporary(&item.unwrap().path()))
    );
}

#[test]
fn a_study_gives_a_branch_for_each_value_that_matches_a_separate_run() {
    let mut window = Window::after_one_step();
    window.perform(Command::set("reaction.rate", 0.25));
    window.choose(&["Run", "Compare values…"]);
    window.fill("Values field", "0,1 -1");
    assert!(window.shows("“Rate constant”"));
    window.fill("Values field", "0,1, 0.4");
    window.fill("Until t = field", "0.2");
    window.click("Run all");
    window.until(|window| window.state().study.is_none());
    let history = &window.run().history;
    assert_eq!([1, 2].map(|branch| branches::name(history, branch)), ["2: rate constant 0.1", "3: rate constant 0.4"]);
    for (branch, rate) in [(1, "rate = 0.1"), (2, "rate = 0.4")] {
        let mut alone = Simulation::new(Scene::parse(&CHANNEL.replace("rate = 0.2", rate)).unwrap()).unwrap();
        (0..4).for_each(|_| alone.advance().unwrap());
        assert!(
            (history.frame_on(branch, 4).measurements.porosity - alone.state().measurements().porosity).abs() < 1e-8
        );
        assert!(history.frame_on(branch, usize::MAX).measurements.time > 0.199);
    }
}
