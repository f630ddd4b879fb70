use crate::{Folder, SAMPLE};

#[test]
fn check_fills_in_defaults_and_reads_its_own_output() {
    let folder = Folder::with("empty.toml", "");
    let printed = folder.succeed("check empty.toml --set reaction.rate=0 --set interface.width=0.04").out;
    let table: toml::Table = printed.parse().unwrap();
    assert_eq!(table["mesh"]["fine"].as_float(), Some(0.005));
    assert_eq!(table["reaction"]["initial_concentration"].as_float(), Some(1.0));
    folder.write("printed.toml", &printed);
    assert_eq!(folder.succeed("check printed.toml").out, printed);
}

#[test]
fn overrides_are_validated_together() {
    let folder = Folder::with("empty.toml", "");
    folder.refuse("check empty.toml --set boundary.left.kind=inflow", "--set: boundary.left.kind: fluid enters");
    folder.succeed("check empty.toml --set boundary.left.kind=inflow --set boundary.right.kind=open");
}

#[test]
fn bad_input_has_status_2_and_a_remedy() {
    let folder = Folder::with("bad.toml", "[fluid]\nviscosty = 1");
    folder.refuse("check bad.toml", "bad.toml, line 2: fluid.viscosty: unknown key; did you mean fluid.viscosity?");
    folder.refuse("bad.toml", "bad.toml, line 2");
    folder.refuse("rnu live-clogging --out out", "did you mean `dripstone run`?");
    folder.refuse("check live-cloging", "did you mean live-clogging?");
    folder.refuse("check live-clogging --set reaction.rate", "section.key=value");
    folder.refuse("run live-clogging --out out --every 0", "--every");
    folder.refuse("run live-clogging --out out --set time.end=none", "give --steps");
    assert_eq!(folder.list("."), ["bad.toml"]);
}

#[test]
fn warnings_stay_out_of_the_printed_scene() {
    let outcome = Folder::with("sample.toml", SAMPLE).succeed("check sample.toml --set mesh.fine=0.1");
    assert!(outcome.err.starts_with("warning: the mesh is too coarse") && !outcome.out.contains("warning"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    for arguments in ["scenes", "check live-clogging --set mesh.fine=0.1"] {
        let (_, writer) = std::io::pipe().unwrap();
        let status = folder.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{arguments}");
    }
}

#[test]
fn completions_know_the_flags() {
    assert!(Folder::new().succeed("completions bash").out.contains("--until-clogged"));
}

#[test]
fn check_reads_a_recording_of_each_format_and_refuses_a_damaged_one() {
    let folder = Folder::new();
    for bytes in [&include_bytes!("../samples/format-1.dripstone")[..], include_bytes!("../samples/format-2.dripstone")]
    {
        std::fs::write(folder.0.path().join("kept.dripstone"), bytes).unwrap();
        let outcome = folder.succeed("check kept.dripstone");
        assert!(
            outcome.err.starts_with("branch 1") && outcome.err.matches("(printed)").count() == 1,
            "{}",
            outcome.err
        );
        folder.write("branch.toml", &outcome.out);
        assert_eq!(folder.succeed("check branch.toml").out, outcome.out);

        folder.refuse("check kept.dripstone --set fluid.flow=false", "is a recording");
        std::fs::write(folder.0.path().join("kept.dripstone"), &bytes[..bytes.len() - 1]).unwrap();
        folder.refuse("check kept.dripstone", "kept.dripstone: it is damaged");
    }
}

#[test]
fn a_note_says_when_set_puts_a_scene_in_si_units() {
    let folder = Folder::with("empty.toml", "");
    let stderr = folder.succeed("check empty.toml --set time.end=2h").err;
    assert!(
        stderr.starts_with(
            "note: time.end=2h puts the whole scene in SI units, so the box is 2 m × 1 m and the fluid is water"
        ),
        "{stderr}"
    );
    for (arguments, has_note) in [
        ("#scene=poiseuille --set time.end=2h", true),
        ("empty.toml --set solid.motion=fixed --set reaction.mineral=gypsum", true),
        ("empty.toml --set time.end=2", false),
        ("empty.toml --set time.end=2h --set units=si", false),
        ("calcite-grain --set time.end=2h", false),
    ] {
        assert_eq!(folder.succeed(&format!("check {arguments}")).err.contains("in SI units"), has_note, "{arguments}");
    }
}

#[test]
fn a_new_end_frees_the_step_of_a_picture() {
    let folder = Folder::new();
    let slit = image::GrayImage::from_fn(16, 16, |_, y| [if y < 8 { 255 } else { 0 }].into());
    slit.save(folder.0.path().join("slit.png")).unwrap();
    folder.succeed("run slit.png --pixel 2um --out out");
    folder.succeed("run slit.png --pixel 2um --out out --set time.end=2h --resume --steps 100");
    assert_eq!(folder.series("out").pop().unwrap()["time"].parse::<f64>().unwrap(), 7200.0);
    let printed = folder.succeed("check slit.png --pixel 2um --set time.step=3 --set time.end=2h").out;
    assert!(printed.contains("\nstep = 3.0"));

    folder.write("slit.toml", &folder.succeed("check slit.png --pixel 2um").out);
    assert!(folder.succeed("check slit.toml --set time.end=2h").err.contains("leave it out for automatic steps"));
    assert!(!folder.succeed("check slit.toml").err.contains("warning"));
}
