//! `dripstone measure`: the steady properties of pictures and scenes, as text, JSON or a table.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::Value;

use super::picture::{Page, one_of};
use super::progress::{TICKS, bar};
use super::scene_args::InputFlags;
use super::threads::Threads;
use super::time_loop::CTRL_C;
use super::{Failure, console};
use crate::engine::SimulationError;
use crate::figure::number;
use crate::geometry::Side;
use crate::measure::table::{header, record, row};
use crate::measure::{Direction, Passage, Properties, Request};
use crate::scene::units::DARCY;

/// An entry of the permeability tensor below this fraction of the diagonal is smaller than any error estimate.
const NEGLIGIBLE_ENTRY: f64 = 1e-4;

#[derive(Debug, Args)]
pub(super) struct Options {
    /// Pictures, scene files or built-in scenes; with several inputs, each gives one row of CSV
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The direction in which the fluid is driven
    #[arg(long, value_parser = one_of::<Direction>(), default_value = "both", ignore_case = true)]
    direction: Direction,
    /// Treat the sample as the unit cell of a pattern that is periodic in x and y
    #[arg(long)]
    periodic: bool,
    /// Refine the mesh until the estimated relative error of the permeability is below this value
    #[arg(long, value_name = "FRACTION", default_value = "0.02", value_parser = accuracy)]
    accuracy: f64,
    /// Print JSON: one object, or a list of objects for several inputs or slices
    #[arg(long)]
    json: bool,
    /// Print CSV even for one input
    #[arg(long, conflicts_with = "json")]
    table: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    changes: InputFlags,
}

/// The properties of a slice, the number of slices in its file, and the notes and warnings about the result.
struct Measured {
    properties: Properties,
    pages: usize,
    notes: Vec<String>,
}

pub(super) fn measure(options: &Options) -> Result<(), Failure> {
    options.threads.start()?;
    let page = options.changes.picture.page.unwrap_or(Page::One(0));
    let first = if let Page::One(page) = page { page } else { 0 };
    if let ([path], Page::One(_), false) = (&options.inputs[..], page, options.table) {
        let measured = options.measure(path, first, "")?;
        let text = if options.json {
            format!("{:#}\n", Value::from(record(path, first, Some(&measured.properties), &measured.notes)))
        } else {
            text(&measured.properties)
        };
        return console::print(&text);
    }
    let (mut records, mut outcome) = (Vec::new(), Ok(()));
    if !options.json {
        console::print(&header())?;
    }
    'inputs: for path in &options.inputs {
        let (mut slice, mut pages) = (first, first + 1);
        while slice < pages {
            let measured = options.measure(path, slice, &format!("{}: ", path.display()));
            let record = match &measured {
                Ok(measured) => record(path, slice, Some(&measured.properties), &measured.notes),
                Err(failure) => record(path, slice, None, &[format!("error: {}", failure.message)]),
            };
            if options.json {
                records.push(Value::from(record))
            } else {
                console::print(&row(&record))?
            }
            match measured {
                Ok(measured) if page == Page::All => pages = measured.pages,
                Ok(_) => {}
                Err(failure) if failure.is_interruption() => {
                    outcome = Err(failure);
                    break 'inputs;
                }
                // One bad file does not stop the others.
                Err(failure) => {
                    console::eprint_line(format_args!("error: {}", failure.message));
                    outcome = Err(Failure::failed("some inputs could not be measured; their notes say why"));
                }
            }
            slice += 1;
        }
    }
    if options.json {
        console::print(&format!("{:#}\n", Value::from(records)))?;
    }
    outcome
}

impl Options {
    /// Measures one slice. Each line that is printed begins with `prefix`.
    fn measure(&self, path: &Path, page: usize, prefix: &str) -> Result<Measured, Failure> {
        // No margins are added, because they would count as part of the sample.
        let sides = Side::ALL.map(|side| (format!("boundary.{}.kind", side.name()), "periodic".into()));
        let slice = self.changes.read(path, page, false, if self.periodic { &sides } else { &[] })?;
        let mut notes = slice.remarks;
        let picture = slice.scene.sole_picture().map(|picture| format!("picture: {picture}"));
        picture.iter().chain(&notes).for_each(|note| console::eprint_line(format_args!("{prefix}{note}")));
        let bar = bar(TICKS);
        let report = |share: f64, activity: String| {
            bar.set_position((share * TICKS as f64) as u64);
            bar.set_message(format!("{prefix}{activity}"));
        };
        let request =
            Request { direction: self.direction, accuracy: self.accuracy, interrupt: &CTRL_C, report: &report };
        let properties = request.measure(&slice.scene).map_err(|error| match error {
            SimulationError::Interrupted => Failure::interrupted("stopped"),
            SimulationError::Scene(_) | SimulationError::Start(_) => Failure::bad_input(error),
            _ => Failure::failed(format!("{}: {error}", path.display())),
        })?;
        bar.finish_and_clear();
        let of_axis = |(axis, passage): (&str, Passage)| Some(format!("in {axis}, {}", passage.caveat(self.accuracy)?));
        for caveat in properties.passages().filter_map(of_axis).chain(properties.caveat().map(String::from)) {
            console::eprint_line(format_args!("{prefix}warning: {caveat}"));
            notes.push(format!("warning: {caveat}"));
        }
        Ok(Measured { properties, pages: slice.pages, notes })
    }
}

fn text(properties: &Properties) -> String {
    let plain = |value: f64| number::fixed_digits(value, 4).replace('−', "-");
    let (length, area) = if properties.is_in_metres { ("m", "m²") } else { ("height", "heights²") };
    let mut lines = vec![
        ("porosity".to_owned(), format!("{:.4}", properties.porosity)),
        ("specific surface".to_owned(), format!("{} per {length}", plain(properties.specific_surface))),
    ];
    if let [Some(narrow), Some(median), Some(wide)] =
        [0.1, 0.5, 0.9].map(|share| properties.pore_diameter(share).map(plain))
    {
        lines.push(("pore diameter".into(), format!("{median} {length} (the median; 80 % from {narrow} to {wide})")));
    }
    for (axis, passage) in properties.passages() {
        let darcy = properties.is_in_metres.then(|| format!(" or {} darcy", plain(passage.permeability / DARCY)));
        let permeability = match passage.permeability {
            0.0 => "0 (no connected path)".into(),
            value => format!(
                "{} {area}{} ± {:.1} %",
                plain(value),
                darcy.unwrap_or_default(),
                100.0 * passage.permeability_error
            ),
        };
        lines.push((format!("permeability in {axis}"), permeability));
        lines
            .extend(passage.tortuosity.map(|tortuosity| (format!("tortuosity in {axis}"), format!("{tortuosity:.3}"))));
        lines.push((format!("connected porosity in {axis}"), format!("{:.4}", passage.connected_porosity)));
    }
    if let Some([[xx, xy], [_, yy]]) = properties.permeability_tensor() {
        // The solver's round-off is not shown as a tiny entry.
        let xy = if xy.abs() < NEGLIGIBLE_ENTRY * xx.min(yy) { 0.0 } else { xy };
        let [xx, xy, yy] = [xx, xy, yy].map(plain);
        lines.push(("permeability tensor".into(), format!("xx {xx}, xy {xy}, yy {yy} {area}")));
    }
    if let Some(([largest, smallest], angle)) = properties.principal_permeabilities() {
        let [largest, smallest] = [largest, smallest].map(plain);
        let text = format!("{largest} {area} at {}° from the x axis, and {smallest} across", angle.round() as i32);
        lines.push(("principal permeabilities".into(), text));
    }
    lines.into_iter().map(|(name, value)| format!("{name:25} {value}\n")).collect()
}

fn accuracy(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.001..=0.5).contains(share))
        .ok_or("give a fraction from 0.001 to 0.5, as in 0.02")
}
