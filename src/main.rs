//! The `dripstone` program.

use std::path::Path;
use std::process::ExitCode;

/// A step takes and frees many large buffers. This allocator keeps them, where the system's would fault them in anew.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    dripstone::command_line(open_window)
}

#[cfg(feature = "gui")]
fn open_window(scene: Option<&Path>) -> Result<(), String> {
    dripstone::open_window(scene).map_err(|error| error.to_string())
}

#[cfg(not(feature = "gui"))]
fn open_window(_scene: Option<&Path>) -> Result<(), String> {
    Err("this build has no window; use `dripstone run SCENE --out DIR`, or build with the feature `gui`".into())
}
