use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::Folder;
use crate::run::SMALL;

#[test]
fn a_video_that_does_not_fit_leaves_the_earlier_one() {
    let folder = Folder::with("small.toml", SMALL);
    let has_ffmpeg = Command::new("ffmpeg").arg("-version").output().is_ok();
    for name in ["run.mp4", "run.webm"] {
        folder.write(name, "the earlier video");
        // Beyond this size limit a write fails, as it does on a full disk.
        let render = format!("render small.toml --out {name} --steps 0 --width 320");
        let line = format!("trap '' XFSZ; ulimit -f 2; exec '{}' {render}", env!("CARGO_BIN_EXE_dripstone"));
        let output = Command::new("sh").args(["-c", &line]).current_dir(folder.0.path()).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        let expected = if has_ffmpeg { "free space" } else { "need the program ffmpeg" };
        assert!(!output.status.success() && stderr.contains(expected), "{stderr}");
        assert_eq!(folder.read(name), "the earlier video");
    }
    assert_eq!(folder.list("."), ["run.mp4", "run.webm", "small.toml"]);
}

/// A stand-in for ffmpeg. It sends Ctrl-C to the process group of its parent, as a terminal would, and then stores its
/// input.
const INTERRUPTING_ENCODER: &str = r#"#!/bin/sh
for target; do :; done
kill -s INT -- "-$PPID" && cat > "${target#file:}"
"#;

#[test]
fn ctrl_c_does_not_stop_the_encoder() {
    let folder = Folder::with("small.toml", SMALL);
    folder.write("ffmpeg", INTERRUPTING_ENCODER);
    fs::set_permissions(folder.0.path().join("ffmpeg"), Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:/usr/bin:/bin", folder.0.path().display());
    let mut command = folder.command("render small.toml --out run.mp4 --steps 0 --width 320 --bare");
    let output = command.env("PATH", path).process_group(0).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stderr.contains("writing what was computed") && stderr.contains("shows the run"), "{stderr}");
    // The last frame lasts 1.5 s, which is 38 frames of video.
    assert_eq!(fs::metadata(folder.0.path().join("run.mp4")).unwrap().len(), 38 * 320 * 160 * 3);
}
