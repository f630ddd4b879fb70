//! The command line.

mod arguments;
mod console;
mod failure;
mod progress;
mod run;

use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command};
use failure::Failure;

use crate::scene::{BuiltIn, Scene};

/// Does what the arguments of the process ask for, and returns its exit status.
///
/// Without a command it calls `open_window` with the scene that was named, if any.
pub fn command_line(open_window: impl FnOnce(Option<&Path>) -> Result<(), String>) -> ExitCode {
    let outcome: Result<(), Failure> = Arguments::read().and_then(|arguments| match arguments.command {
        Some(Command::Run(options)) => run::run(&options),
        Some(Command::Check(choice)) => choice.open().and_then(|scene| console::print(&scene.to_toml())),
        Some(Command::Scenes) => console::print(&scene_list()),
        None => {
            let scene: Option<&Path> = arguments.scene.as_deref();
            // A mistyped name or command is answered in the terminal, before any window opens.
            let checked = scene.map(|scene| Scene::open(scene, &[])).transpose().map_err(Failure::bad_input);
            checked.and_then(|_| open_window(scene).map_err(Failure::failed))
        }
    });
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn scene_list() -> String {
    let width: usize = BuiltIn::all().iter().map(|scene| scene.name.len()).max().unwrap_or(0);
    BuiltIn::all().iter().map(|scene| format!("{:width$}  {}\n", scene.name, scene.description())).collect()
}
