use std::path::PathBuf;

use super::*;

#[test]
fn a_saved_scene_opens_and_repeats_its_edits() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(&CHANNEL.replace("step = 0.04", "step = 0.04, end = 0.2"));
    window.click("Step forward");
    window.settle();
    window.stroke(PointerButton::Primary, &[[0.8, 0.0], [0.8, 0.15]]);
    window.click("Play");
    window.settle();
    let porosity = window.run().shown.measurements().porosity;
    window.choose_file("Save scene…", &folder.path().join("mine"), "Save");

    let mut window = Window::empty();
    window.choose_file("Open…", &folder.path().join("mine.toml"), "Open");
    window.settle();
    assert!(window.shows("Finished") && window.is_solid(0.8, 0.1));
    assert!((window.run().shown.measurements().porosity - porosity).abs() < 1e-4);
}

#[test]
fn saving_asks_before_it_replaces_and_says_when_it_cannot() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.toml");
    std::fs::write(&path, "# precious").unwrap();
    let mut window = Window::on_channel();
    window.choose_file("Save scene…", &path, "Save");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "# precious");
    window.click("Replace");
    assert_eq!(Scene::load(&path).unwrap().title(), "Small channel");

    window.choose_file("Save scene…", &folder.path().join("no/such/folder.toml"), "Save");
    assert!(window.shows("cannot be written"));
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

fn drop_scene(window: &mut Window, text: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dropped.toml");
    std::fs::write(&path, text).unwrap();
    window.0.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
    window.settle();
}

#[test]
fn a_wrong_scene_is_named_by_file_line_key_and_remedy_and_the_run_survives() {
    let mut window = Window::on_channel();
    drop_scene(&mut window, "\n[fluid]\nviscosty = 1\n");
    for part in ["The scene cannot be opened", "dropped.toml, line 3", "viscosty", "viscosity"] {
        assert!(window.shows(part), "{part}");
    }
    window.click("Step forward");
    window.settle();
    assert!(window.shows("step 1"));
}

#[test]
fn a_scene_that_cannot_start_leaves_the_run_before_it() {
    let mut window = Window::on_channel();
    window.click("Step forward");
    window.settle();
    drop_scene(&mut window, "time.end = 0.01\nstart.phase = '-5 - x'");
    assert!(window.shows("The scene cannot start") && window.shows("start.phase"));
    window.click("Step forward");
    window.settle();
    assert!(window.shows("step 2") && window.run().shown.scene.title() == "Small channel");
}
