//! The program for a double-click. Windows gives `dripstone` a console, and this one none, so it has no commands.

#![windows_subsystem = "windows"]

use std::path::PathBuf;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let source: Option<PathBuf> = std::env::args_os().nth(1).map(PathBuf::from);
    let Err(error) = dripstone::open_window(source.as_deref()) else { return ExitCode::SUCCESS };
    // Nobody would see it on the standard error.
    let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("Dripstone");
    dialog.set_description(error.to_string()).show();
    ExitCode::FAILURE
}
