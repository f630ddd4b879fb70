use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::{Folder, SAMPLE};

pub const SMALL: &str = "
    interface = { width = 0.06, mobility = 0.01 }
    time = { scheme = 'convex-split', step = 0.25 }
    shape = [{ kind = 'disc', center = [1, 0.5], radius = 0.3 }]";

/// The times and files that `fields.pvd` lists.
pub fn collection(folder: &Folder) -> Vec<(f64, String)> {
    let text = folder.read("out/fields.pvd");
    assert!(text.ends_with("</Collection>\n</VTKFile>\n"));
    let entries =
        text.lines().filter(|line| line.starts_with("<DataSet")).map(|line| line.split('"').collect::<Vec<_>>());
    entries.map(|parts| (parts[1].parse().unwrap(), parts[5].into())).collect()
}

#[test]
fn every_file_in_scenes_is_built_in_and_runs() {
    let folder = Folder::new();
    let listing = folder.succeed("scenes").out;
    let mut names: Vec<_> = listing.lines().map(|line| line.split(' ').next().unwrap()).collect();
    names.sort_by_key(|name| format!("{name}.toml"));
    let files = folder.list(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes"));
    assert_eq!(names.iter().map(|name| format!("{name}.toml")).collect::<Vec<_>>(), files);
    for name in names {
        folder.succeed(&format!("run {name} --out {name} --steps 3"));
        let series = folder.series(name);
        assert_eq!(series.len(), 4, "{name}");
        // A typed free energy may be negative.
        let (energy, scene) = (series[3]["energy"].parse::<f64>().unwrap(), folder.read(&format!("{name}/scene.toml")));
        assert!(energy >= 0.0 || (energy.is_finite() && scene.contains("\nfree_energy = ")), "{name}");
    }
}

#[test]
fn a_run_writes_every_row_and_the_first_nth_and_last_fields() {
    let folder = Folder::with("small.toml", SMALL);
    folder.succeed("run small.toml --out out --steps 5 --every 2 --threads 1");
    assert_eq!(folder.list("out"), [".lock", "checkpoint.bin", "fields", "fields.pvd", "scene.toml", "series.csv"]);
    assert_eq!(folder.read("out/scene.toml"), folder.succeed("check small.toml").out);
    assert_eq!(
        collection(&folder),
        [0, 2, 4, 5].map(|step| (0.25 * step as f64, format!("fields/step_{step:06}.vtu")))
    );
    assert_eq!(folder.list("out/fields").len(), 4);
    let series = folder.series("out");
    assert_eq!(series.iter().map(|row| row["step"].as_str()).collect::<Vec<_>>(), ["0", "1", "2", "3", "4", "5"]);
    assert_eq!(series[5]["ions"], "");
    for column in series[0].keys() {
        assert!(
            include_str!("../../docs/commands.md").contains(&format!("`{column}`")),
            "{column} is not in the manual"
        );
    }
}

#[test]
fn the_written_scene_repeats_the_run_to_its_end() {
    let folder = Folder::with("sample.toml", SAMPLE);
    folder.succeed("run sample.toml --out first --threads 1");
    folder.succeed("run first/scene.toml --out second --threads 1");
    let [first, second] = ["first", "second"].map(|out| folder.series(out).pop().unwrap());
    assert_eq!(first["time"], "0.04");
    assert_eq!((&first["energy"], &first["ions"]), (&second["energy"], &second["ions"]));
}

#[test]
fn results_are_replaced_only_by_force_and_other_files_stay() {
    let folder = Folder::with("small.toml", SMALL);
    folder.succeed("run small.toml --out out --steps 2 --every 1");
    folder.write("out/fields/notes.txt", "mine");
    folder.refuse("run small.toml --out out --steps 0", "--force");
    assert_eq!(folder.series("out").len(), 3);
    folder.succeed("run out/scene.toml --out out --steps 0 --force");
    assert_eq!(folder.series("out").len(), 1);
    assert_eq!(folder.list("out/fields"), ["notes.txt", "step_000000.vtu"]);
    folder.refuse("run small.toml --out small.toml --steps 0", "cannot be written");
}

#[test]
fn a_limited_mesh_is_reported_once() {
    let folder = Folder::with("small.toml", SMALL);
    let outcome = folder.succeed("run small.toml --out out --steps 3 --set mesh.max_unknowns=3000");
    assert_eq!(
        ["mesh_is_limited", "phase_was_raised"].map(|column| folder.series("out")[3][column].clone()),
        ["1", "0"]
    );
    assert_eq!(outcome.err.matches("mesh.max_unknowns").count(), 1, "{}", outcome.err);
}

#[test]
fn a_run_that_fails_has_status_1_and_keeps_what_it_computed() {
    let folder = Folder::with("small.toml", SMALL);
    let running = folder
        .command("run small.toml --out out --steps 1000000 --every 1")
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    wait_for(&folder, "out/fields/step_000002.vtu");
    fs::rename(folder.0.path().join("out/fields"), folder.0.path().join("moved")).unwrap();
    let output = running.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot be written"));
    assert!(folder.series("out").len() >= 3 && collection(&folder).len() >= 2);
}

#[test]
fn a_killed_run_leaves_valid_files() {
    let folder = Folder::with("small.toml", SMALL);
    let mut running = folder.command("run small.toml --out out --steps 1000000 --every 1").spawn().unwrap();
    wait_for(&folder, "out/fields/step_000003.vtu");
    running.kill().unwrap();
    running.wait().unwrap();
    let listed = collection(&folder);
    assert!(listed.len() >= 3 && folder.series("out").len() >= listed.len());
    assert!(listed.iter().all(|(_, file)| folder.read(&format!("out/{file}")).ends_with("</VTKFile>\n")));
}

/// Gives up after a minute, so that the caller can end its child process before the test fails.
fn wait_for(folder: &Folder, name: &str) {
    let began = Instant::now();
    while !folder.0.path().join(name).exists() && began.elapsed() < Duration::from_secs(60) {
        thread::sleep(Duration::from_millis(5));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_reported_as_such() {
    let folder = Folder::with("unused.toml", "");
    let run = "run cavity-one-disc --out out --steps 1 --threads 1 --set solver.strategy=monolithic";
    let line = format!("ulimit -v 500000; exec '{}' {run}", env!("CARGO_BIN_EXE_dripstone"));
    let output = std::process::Command::new("sh").args(["-c", &line]).current_dir(folder.0.path()).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && stderr.contains("out of memory") && !stderr.contains("converge"),
        "{stderr}"
    );
}
