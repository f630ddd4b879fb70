//! The `dripstone` program.

use std::path::Path;
use std::process::ExitCode;

fn main() -> ExitCode {
    dripstone::command_line(open_window)
}

fn open_window(_scene: Option<&Path>) -> Result<(), String> {
    Err("this build has no window; use `dripstone run SCENE --out DIR`, or build with the feature `gui`".into())
}
