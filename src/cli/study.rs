//! `dripstone study solvers`: the comparison of solver strategies in arXiv:2601.09383, with the strategy `fast` added.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::scene_args::{as_note, key_and_value};
use super::{Failure, console};
use crate::engine::{Measurements, SimulationError};
use crate::physics::Block;
use crate::scene::Scene;
use crate::simulation::Simulation;
use crate::solver::IterationCounts;

const STRATEGIES: [&str; 4] = ["fast", "monolithic", "partitioned-direct", "partitioned-iterative"];

/// The name and the printed width of each column.
const COLUMNS: [(&str, usize); 12] = [
    ("viscosity", 9),
    ("strategy", 21),
    ("unknowns", 8),
    ("seconds", 7),
    ("newton", 6),
    ("coupling", 8),
    ("linear", 6),
    ("time", 6),
    ("energy", 11),
    ("cond_whole", 10),
    ("cond_flow", 9),
    ("cond_phase", 10),
];

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    study: Study,
}

#[derive(Debug, clap::Subcommand)]
enum Study {
    /// Compare the solver strategies over a range of viscosities, on one thread
    Solvers(Solvers),
}

#[derive(Debug, clap::Args)]
struct Solvers {
    /// A built-in scene or a scene file
    #[arg(default_value = "cavity-one-disc")]
    scene: PathBuf,
    /// Change a key, as in --set mesh.fine=0.03; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
    /// The number of steps of each case
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    steps: u32,
    /// The viscosities, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "1e-4,1e-3,1e-2,1e-1,1,10")]
    viscosities: Vec<String>,
    /// The strategies, separated by commas [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = STRATEGIES, ignore_case = true)]
    #[arg(default_values = STRATEGIES, hide_default_value = true)]
    strategies: Vec<String>,
    /// Also save the table as CSV, with full precision
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "solvers.csv")]
    csv: Option<PathBuf>,
    /// Replace the CSV file if it exists
    #[arg(long)]
    force: bool,
}

pub(super) fn run(Args { study: Study::Solvers(options) }: &Args) -> Result<(), Failure> {
    let cases: Vec<Vec<Scene>> = cases(options)?;
    let mut table = Table::open(options.csv.as_deref(), options.force)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(Failure::failed)?;
    let mut failures: usize = 0;
    for scenes in cases {
        let mut condition_numbers = None;
        for (scene, strategy) in scenes.into_iter().zip(&options.strategies) {
            let viscosity = scene.viscosity();
            let mut simulation = Simulation::new(scene).map_err(Failure::bad_input)?;
            let condition_numbers = *condition_numbers.get_or_insert_with(|| estimate_condition_numbers(&simulation));
            let began = Instant::now();
            let outcome: Result<(), SimulationError> = pool.install(|| advance_steps(&mut simulation, options.steps));
            let seconds = began.elapsed().as_secs_f64();
            let IterationCounts { nonlinear, coupling, linear, .. } = simulation.effort();
            let Measurements { unknowns, time, energy, .. } = *simulation.state().measurements();
            let mut row: Vec<Cell> = vec![
                Cell::number(viscosity, format!("{viscosity:e}")),
                Cell::plain(strategy.to_lowercase()),
                Cell::plain(unknowns),
                Cell::number(seconds, format!("{seconds:.2}")),
                Cell::plain(nonlinear),
                Cell::plain(coupling),
                Cell::plain(linear),
                Cell::number(time, format!("{:?}", format!("{time:.3e}").parse().unwrap_or(time))),
                Cell::number(energy, format!("{energy:.6e}")),
            ];
            row.extend(condition_numbers.map(|estimate| {
                estimate.map_or(Cell::plain(""), |estimate| Cell::number(estimate, format!("{estimate:.1e}")))
            }));
            table.add(&row)?;
            if let Err(error) = outcome {
                console::eprint_line(format_args!("{strategy} stopped early at a viscosity of {viscosity:e}: {error}"));
                failures += 1;
            }
        }
    }
    if failures > 0 {
        return Err(Failure::failed(format!(
            "{failures} of the cases stopped early; their rows show how far they got"
        )));
    }
    Ok(())
}

/// Builds the scene for each strategy at each viscosity in advance, so that bad input is refused before any work is
/// done.
fn cases(options: &Solvers) -> Result<Vec<Vec<Scene>>, Failure> {
    for (key, flag) in [("fluid.viscosity", "--viscosities"), ("solver.strategy", "--strategies")] {
        if options.set.iter().any(|(set, _)| set.trim().eq_ignore_ascii_case(key)) {
            return Err(Failure::bad_input(format!("the study varies {key}; choose its values with {flag}")));
        }
    }
    let (base, note) = Scene::open_with_note(options.scene.as_ref(), &options.set).map_err(Failure::bad_input)?;
    note.map(as_note).into_iter().for_each(console::eprint_line);
    base.warnings().iter().for_each(|warning| console::eprint_line(format_args!("warning: {warning}")));
    Simulation::new(base.clone()).map_err(Failure::bad_input)?;
    let case = |viscosity: &str, strategy: &str| {
        let mut scene = base.clone();
        let outcome = scene.set("fluid.viscosity", viscosity).and_then(|()| scene.set("solver.strategy", strategy));
        outcome.map(|()| scene).map_err(Failure::bad_input)
    };
    let row = |viscosity: &String| options.strategies.iter().map(|strategy| case(viscosity, strategy)).collect();
    options.viscosities.iter().map(row).collect()
}

/// Estimates the condition numbers of the whole Jacobian, the flow block and the phase block. They are taken at the
/// initial state, which is the same for all strategies.
fn estimate_condition_numbers(start: &Simulation) -> [Option<f64>; 3] {
    let exists = |block: Block| block != Block::Flow || start.scene().fluid.flow;
    [Block::Whole, Block::Flow, Block::Phase].map(|block| exists(block).then(|| start.condition(block)).flatten())
}

fn advance_steps(simulation: &mut Simulation, steps: u32) -> Result<(), SimulationError> {
    (0..steps).try_for_each(|_| if simulation.is_finished() { Ok(()) } else { simulation.advance() })
}

struct Cell {
    shown: String,
    saved: String,
}

impl Cell {
    fn plain(text: impl ToString) -> Self {
        Self { shown: text.to_string(), saved: text.to_string() }
    }

    fn number(value: f64, shown: String) -> Self {
        Self { shown, saved: format!("{value:?}") }
    }
}

/// A table whose rows are written immediately, so that an interrupted study keeps its results.
struct Table<'a> {
    file: Option<(&'a Path, csv::Writer<File>)>,
}

impl<'a> Table<'a> {
    fn open(path: Option<&'a Path>, force: bool) -> Result<Self, Failure> {
        let create = |path: &'a Path| {
            let name = path.display();
            if path.is_file() && !force {
                return Err(format!("{name} already exists; choose another --csv, or give --force to replace it"));
            }
            let writer = csv::Writer::from_path(path);
            Ok((path, writer.map_err(|error| format!("{name} cannot be written: {error}; choose another --csv"))?))
        };
        let mut table = Self { file: path.map(create).transpose().map_err(Failure::bad_input)? };
        table.add(&COLUMNS.map(|(name, _)| Cell::plain(name)))?;
        Ok(table)
    }

    fn add(&mut self, row: &[Cell]) -> Result<(), Failure> {
        let pad = |(Cell { shown, .. }, (name, width)): (&Cell, (&str, usize))| match name {
            "strategy" => format!("{shown:<width$}"),
            _ => format!("{shown:>width$}"),
        };
        console::print(&(row.iter().zip(COLUMNS).map(pad).collect::<Vec<String>>().join(" ") + "\n"))?;
        let Some((path, writer)) = &mut self.file else { return Ok(()) };
        let written = writer.write_record(row.iter().map(|cell| &cell.saved)).and_then(|()| Ok(writer.flush()?));
        written.map_err(|error| Failure::failed(format!("{} cannot be written: {error}", path.display())))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use clap::{Args as _, FromArgMatches};

    use super::*;

    fn study(flags: &str, csv: &Path) -> Result<(), Failure> {
        let words = ["study", "solvers", "--csv", csv.to_str().unwrap()].into_iter().chain(flags.split_whitespace());
        run(&Args::from_arg_matches(&Args::augment_args(clap::Command::new("study")).get_matches_from(words)).unwrap())
    }

    #[test]
    fn every_strategy_reaches_the_same_energy_at_every_viscosity() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("study.csv");
        study("--steps 2 --set interface.width=0.08 --set mesh.fine=0.07 --set mesh.coarse=0.5", &path).unwrap();
        let rows: Vec<HashMap<String, String>> =
            csv::Reader::from_path(&path).unwrap().deserialize().map(Result::unwrap).collect();
        assert_eq!(rows.len(), 6 * STRATEGIES.len());
        let number = |row: usize, column: &str| rows[row][column].parse::<f64>().unwrap();
        for (row, cells) in rows.iter().enumerate() {
            let (strategy, fast) = (cells["strategy"].as_str(), row / 4 * 4);
            assert!((number(row, "energy") / number(fast, "energy") - 1.0).abs() < 1e-7, "{cells:?}");
            assert_eq!(number(row, "time"), 0.04);
            assert_eq!(number(row, "coupling") > 0.0, strategy.starts_with("partitioned"));
            assert_eq!(number(row, "linear") > 0.0, strategy.ends_with("iterative"));
            assert_eq!(number(row, "cond_phase"), number(0, "cond_phase"));
        }
        assert!(number(23, "cond_flow") > 10.0 * number(0, "cond_flow"));
    }

    #[test]
    fn bad_input_is_refused_before_a_file_is_touched() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("study.csv");
        std::fs::write(&path, "kept").unwrap();
        for (flags, remedy) in [
            ("", "--force"),
            ("--force --viscosities 1,-1", "fluid.viscosity"),
            ("--force --set solver.strategy=fast", "--strategies"),
            ("--force --set start.phase=7", "start.phase"),
        ] {
            let failure = format!("{:?}", study(flags, &path).unwrap_err());
            assert!(failure.contains(remedy), "{failure}");
            assert_eq!(std::fs::read_to_string(&path).unwrap(), "kept");
        }
    }
}
