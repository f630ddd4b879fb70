use super::*;

pub(super) fn edited(user_paths: Option<UserPaths>) -> Window {
    let mut window = Window::with_user_paths(user_paths);
    window.perform(Command::Load(Scene::parse(CHANNEL).unwrap().into()));
    window.perform(Command::StepForward);
    window.stroke(PointerButton::Primary, &[[0.8, 0.25]]);
    window.settle();
    window
}

pub(super) fn autosaves(folder: &Path) -> Vec<std::path::PathBuf> {
    let paths = std::fs::read_dir(folder.join("autosave")).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "dripstone")).collect()
}

#[test]
fn unsaved_work_is_dropped_only_when_the_user_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(None);
    window.choose(&["File", "New drawing", "Cancel"]);
    assert!(window.is_solid(0.8, 0.25));

    window.0.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default().events.push(egui::ViewportEvent::Close);
    window.0.step();
    assert!(
        window.0.output().viewport_output[&egui::ViewportId::ROOT]
            .commands
            .contains(&egui::ViewportCommand::CancelClose)
    );
    window.0.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default().events.clear();
    window.0.run_steps(2);
    window.choose(&["Cancel", "File", "New drawing", "Save recording first"]);
    window.fill("Path", folder.path().join("kept").to_str().unwrap());
    window.choose(&["Save"]);
    window.until(|window| window.run().shown.scene.shapes.is_empty());
    assert!(folder.path().join("kept.dripstone").is_file() && !window.state().has_unsaved_work());
}

#[test]
fn the_autosave_of_a_killed_window_is_offered_and_that_of_a_living_one_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(user_paths(folder.path()));
    window.until(|_| autosaves(folder.path()).len() == 1);
    let mut beside = Window::with_user_paths(user_paths(folder.path()));
    beside.0.run_steps(2);
    assert!(!beside.shows("Recover your work?"));

    // A killed window leaves the file without its lock, whereas a normal close removes the file.
    let path = autosaves(folder.path()).remove(0);
    let bytes = std::fs::read(&path).unwrap();
    drop(window);
    assert!(autosaves(folder.path()).is_empty());
    std::fs::write(&path, bytes).unwrap();

    let mut again = Window::with_user_paths(user_paths(folder.path()));
    again.0.run_steps(3);
    again.choose(&["Recover"]);
    assert!(again.is_solid(0.8, 0.25) && again.state().has_unsaved_work());
    again.until(|_| !path.exists());
    assert_eq!(autosaves(folder.path()).len(), 1);
}

#[test]
fn settings_and_recent_files_outlast_the_window_and_damaged_ones_do_no_harm() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(user_paths(folder.path()));
    window.choose(&["Streamlines", "View", "Appearance", "Light theme"]);
    window.choose_file(&["Save recording"], &folder.path().join("mine"), "Save");
    drop(window);

    let mut again = Window::with_user_paths(user_paths(folder.path()));
    again.choose(&["File", "Open recent", "mine.dripstone"]);
    assert!(again.is_solid(0.8, 0.25) && again.0.ctx.theme() == egui::Theme::Light);

    let sample = include_str!("../../../tests/samples/settings-1.toml");
    for (text, width) in [(sample, 8.0), ("brush_width = nan\nscale = inf\nhistory_megabytes = 0", 4.0), ("\0[", 5.0)] {
        std::fs::write(folder.path().join("config/settings.toml"), text).unwrap();
        let mut window = Window::with_user_paths(user_paths(folder.path()));
        window.0.run_steps(2);
        assert_eq!(window.state().settings.brush_width, width);
    }
}
