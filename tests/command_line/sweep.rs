use crate::Folder;

/// A grain that grows across a channel.
const PLUG: &str = "
    domain = { width = 0.6, height = 0.3 }
    fluid.viscosity = 0.1
    interface = { well = 'quartic', width = 0.03, mobility = 0.02 }
    reaction = { initial_concentration = 1.5, curvature = 0.002 }
    boundary = { left = { kind = 'open', concentration = 1.5 }, right.kind = 'open' }
    time = { step = 0.05, end = 0.2 }
    shape = [{ kind = 'rectangle', min = [0.2, 0], max = [0.4, 0.22] }]";

#[test]
fn shards_add_up_to_the_grid_and_done_cases_are_skipped() {
    let folder = Folder::with("plug.toml", PLUG);
    let command = "sweep plug.toml --out map --vary reaction.diffusivity=1,2 --vary reaction.rate=0,2";
    folder.succeed(&format!("{command} --shard 2/3"));
    assert_eq!(folder.table("map/sweep.csv").len(), 1);
    assert!(folder.succeed(command).err.contains("1 of 4 cases are done already"));

    let rows = folder.table("map/sweep.csv");
    let values: Vec<_> = rows
        .iter()
        .map(|row| format!("{} {} {}", row["reaction.diffusivity"], row["reaction.rate"], row["status"]))
        .collect();
    assert_eq!(values, ["1 0 done", "1 2 done", "2 0 done", "2 2 done"]);
    for row in &rows {
        let series = folder.series(&format!("map/{}", row["folder"]));
        assert!(series.last().unwrap().iter().all(|(column, cell)| row[column] == *cell));
        let first_clogged = series.iter().find(|step| step["clogged"] == "1").map_or("", |step| &step["time"]);
        assert_eq!(row["clogging_time"], first_clogged);
        assert_eq!(first_clogged.is_empty(), row["reaction.rate"] == "0");
    }
    assert!(image::open(folder.0.path().join("map/sweep.png")).unwrap().width() > 720);

    assert!(folder.succeed(command).err.contains("4 of 4 cases are done already"));
    assert_eq!(folder.table("map/sweep.csv"), rows);
    folder.refuse(&format!("{command} --set fluid.density=2"), "--force");
}

#[test]
fn a_bad_case_is_refused_before_any_runs_and_a_failed_one_stops_no_other() {
    let folder = Folder::with("empty.toml", "fluid.flow = false\ninterface.width = 0.2");
    folder.refuse("sweep empty.toml --out map --steps 1 --vary fluid.viscosity=1,-1", "case fluid.viscosity=-1");
    folder.refuse("sweep empty.toml --out map --steps 1 --vary fluid.viscosty=1", "did you mean fluid.viscosity?");
    folder.refuse("sweep empty.toml --out map --steps 1 --vary fluid.density=1 --shard 3/2", "from 1 to N");
    assert_eq!(folder.list("."), ["empty.toml"]);

    let outcome = folder.attempt("sweep empty.toml --out map --steps 1 --vary start.phase=-x,min(1,2)");
    assert_eq!(outcome.status, Some(1), "{}", outcome.err);
    let rows = folder.table("map/sweep.csv");
    let cells: Vec<_> = rows.iter().flat_map(|row| [&row["start.phase"], &row["status"], &row["step"]]).collect();
    assert_eq!(cells, ["'-x", "failed", "", "min(1,2)", "done", "1"]);
}

#[cfg(unix)]
#[test]
fn a_sweep_that_is_terminated_leaves_its_table() {
    let folder = Folder::with("plug.toml", &PLUG.replace(", end = 0.2", ""));
    let mut running =
        folder.command("sweep plug.toml --out map --steps 1000000 --vary reaction.rate=0").spawn().unwrap();
    let has_steps = |case: std::fs::DirEntry| {
        std::fs::read_to_string(case.path().join("series.csv")).is_ok_and(|text| text.lines().count() > 3)
    };
    while !std::fs::read_dir(folder.0.path().join("map")).is_ok_and(|cases| cases.flatten().any(has_steps)) {
        assert!(running.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -TERM {0}; kill -TERM {0}", running.id())])
        .status()
        .unwrap();
    assert_eq!(running.wait().unwrap().code(), Some(130));
    assert_eq!(folder.table("map/sweep.csv")[0]["status"], "unfinished");
}

#[test]
fn every_case_has_the_unit_of_the_last_value() {
    let folder = Folder::new();
    folder.succeed("sweep calcite-grain --out map --steps 0 --vary reaction.rate=1,5um/s");
    let rate = |case: &str| {
        folder.read(&format!("map/{case}/scene.toml")).parse::<toml::Table>().unwrap()["reaction"]["rate"].as_float()
    };
    let rates: Vec<_> = folder.table("map/sweep.csv").iter().map(|row| rate(&row["folder"])).collect();
    assert_eq!(rates, [Some(1e-6), Some(5e-6)]);
    folder.refuse("sweep calcite-grain --out other --vary reaction.rate=1um/s,5", "5 has no unit");
}
