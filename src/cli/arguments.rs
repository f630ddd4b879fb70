//! The commands and their flags.

use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};

use super::{Failure, console};
use crate::scene::Scene;

/// A laboratory for flow past solids that grow, dissolve and clog. Without a command, it opens the window.
#[derive(Debug, Parser)]
#[command(name = "dripstone", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "Exit status: 0 done, 1 the run failed, 2 bad input.")]
pub(super) struct Arguments {
    /// A built-in scene or a scene file to open in the window
    pub scene: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

impl Arguments {
    /// Reads the arguments of the process. clap alone would take a mistyped command for the name of a scene.
    pub fn read() -> Result<Self, Failure> {
        let first: String = std::env::args_os().nth(1).unwrap_or_default().to_string_lossy().into_owned();
        let is_slip = |name: &&str| *name != first && strsim::damerau_levenshtein(name, &first.to_lowercase()) <= 1;
        match Self::command().get_subcommands().map(clap::Command::get_name).find(is_slip) {
            Some(name) if !Path::new(&first).is_file() => Err(Failure::bad_input(format!(
                "there is no command or scene {first}; did you mean `dripstone {name}`?"
            ))),
            _ => Ok(Self::parse()),
        }
    }
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Run a scene without a window, and write its series and fields
    Run(Run),
    /// Validate a scene, and print it with every default filled in
    Check(SceneChoice),
    /// List the built-in scenes
    Scenes,
}

#[derive(Debug, Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub scene: SceneChoice,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Stop after N steps, or at the scene's end if that comes first
    #[arg(long, value_name = "N")]
    pub steps: Option<usize>,
    /// Write the fields of every Nth step, and always the first and last
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u32).range(1..))]
    pub every: u32,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Replace results that are already in the folder
    #[arg(long)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub(super) struct SceneChoice {
    /// A built-in scene or a scene file
    scene: PathBuf,
    /// Change a key, as in --set reaction.rate=0.5; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

impl SceneChoice {
    /// Reads the scene and tells the user of its warnings.
    pub fn open(&self) -> Result<Scene, Failure> {
        let scene: Scene = Scene::open(&self.scene, &self.set).map_err(Failure::bad_input)?;
        scene.warnings().iter().for_each(|warning| console::tell(format_args!("warning: {warning}")));
        Ok(scene)
    }
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value): (&str, &str) = text.split_once('=').ok_or("write it as section.key=value")?;
    Ok((key.into(), value.into()))
}
