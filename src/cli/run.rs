//! `dripstone run`: a simulation without a window.

use std::error::Error;
use std::time::Instant;

use super::arguments::Run;
use super::progress::{Progress, moment};
use super::{Failure, console};
use crate::export::Results;
use crate::scene::{Action, Event, Scene};
use crate::simulation::{Measurements, Simulation, SimulationError};

pub(super) fn run(options: &Run) -> Result<(), Failure> {
    let scene: Scene = options.scene.open()?;
    if options.steps.is_none() && !has_end(&scene) {
        return Err(Failure::bad_input("the scene has no time.end; give --steps N, or --set time.end=T"));
    }
    if let (Some(file), false) = (Results::found_in(&options.out).first(), options.force) {
        let file = file.display();
        return Err(Failure::bad_input(format!(
            "{file} already exists; choose another --out, or give --force to replace the results"
        )));
    }
    if let Some(threads) = options.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| {
            Failure::bad_input(format!("{threads} threads cannot be started: {error}; lower --threads"))
        })?;
    }

    // Earlier results are replaced only once the start stands.
    let mut simulation: Simulation = Simulation::new(scene).map_err(|error| match error {
        SimulationError::Scene(_) | SimulationError::Start(_) => Failure::bad_input(error),
        _ => Failure::failed(error),
    })?;
    let began: Instant = Instant::now();
    let mut results: Results = Results::create(&options.out, simulation.scene()).map_err(Failure::bad_input)?;
    let outcome: Result<(), Box<dyn Error>> = march(&mut simulation, &mut results, options, began);
    let outcome: Result<(), Box<dyn Error>> = outcome.and(results.add_fields(simulation.state()).map_err(Box::from));

    let folder = options.out.display();
    outcome.map_err(|error| Failure::failed(format!("{error}\nWhat was computed until then is in {folder}")))?;
    let (last, seconds): (String, f64) = (moment(simulation.state().measurements()), began.elapsed().as_secs_f64());
    console::tell(format_args!("reached {last} in {seconds:.2} s; the results are in {folder}"));
    Ok(())
}

/// Records each state and steps on, until the end or an error.
fn march(
    simulation: &mut Simulation,
    results: &mut Results,
    options: &Run,
    began: Instant,
) -> Result<(), Box<dyn Error>> {
    let mut progress: Progress = Progress::new(options.steps);
    loop {
        let now: &Measurements = simulation.state().measurements();
        results.add_row(now, began.elapsed().as_secs_f64())?;
        if now.step.is_multiple_of(options.every as usize) {
            results.add_fields(simulation.state())?;
        }
        progress.show(now, simulation.constants().time.end);
        if simulation.is_finished() || options.steps.is_some_and(|steps| now.step >= steps) {
            return Ok(());
        }
        simulation.advance()?;
    }
}

/// Whether the run stops by itself; an event may set the end or take it away.
fn has_end(scene: &Scene) -> bool {
    let mut end: Option<f64> = scene.time.end;
    for Event { time, action } in &scene.events {
        if let (Action::Set(values), true) = (action, end.is_none_or(|end| *time < end)) {
            end = values.iter().rfind(|(key, _)| key == "time.end").map_or(end, |(_, value)| value.as_float());
        }
    }
    end.is_some()
}
