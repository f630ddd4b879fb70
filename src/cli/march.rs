//! Taking a simulation from its start, or from a checkpoint, to where the user wants it to stop.

use std::sync::{Arc, LazyLock};

use clap::Args;

use super::Failure;
use super::progress::moment;
use crate::export::{Results, RunFolder};
use crate::scene::{Action, Event, Scene};
use crate::simulation::{Measurements, Simulation, SimulationError, State};
use crate::solver::Interrupt;

/// Raised by the first Ctrl-C. The second ends the process at once, which the files survive as well.
pub(super) static CTRL_C: LazyLock<Interrupt> = LazyLock::new(|| {
    // Without a handler, Ctrl-C is just a kill.
    let _ = ctrlc::set_handler(|| {
        if CTRL_C.is_raised() {
            std::process::exit(super::failure::INTERRUPTED.into());
        }
        CTRL_C.raise();
        super::console::tell("\nwriting what was computed; Ctrl-C again ends at once");
    });
    Interrupt::default()
});

#[derive(Clone, Copy, Debug, Args)]
pub(super) struct Stop {
    /// Stop at step N, or at the scene's end if that comes first
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Stop early, once no path joins inlet and outlet
    #[arg(long)]
    until_clogged: bool,
}

impl Stop {
    /// Refuses a run that might never stop.
    pub fn check(self, scene: &Scene) -> Result<(), Failure> {
        if self.steps.is_some() || has_end(scene) {
            return Ok(());
        }
        Err(Failure::bad_input("the scene has no time.end; give --steps N, or --set time.end=T"))
    }

    pub fn is_reached(self, simulation: &Simulation) -> bool {
        let now: &Measurements = simulation.state().measurements();
        simulation.is_finished()
            || self.steps.is_some_and(|steps| now.step >= steps)
            || (self.until_clogged && now.clogged == Some(true))
    }

    /// How far a run has come, from 0 to 1.
    pub fn share(self, simulation: &Simulation) -> f64 {
        let now: &Measurements = simulation.state().measurements();
        let by_steps: f64 = self.steps.map_or(0.0, |steps| now.step as f64 / steps as f64);
        by_steps.max(simulation.constants().time.end.map_or(0.0, |end| now.time / end)).min(1.0)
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

/// The simulation at a checkpoint, or else at its start.
pub(super) fn begin(scene: Scene, checkpoint: Option<State>) -> Result<Simulation, Failure> {
    let begun: Result<Simulation, SimulationError> = match checkpoint {
        Some(state) => Simulation::resume(scene, Arc::new(state), CTRL_C.clone()),
        None => Simulation::start(scene, CTRL_C.clone(), &mut |_| {}),
    };
    begun.map_err(|error| match error {
        SimulationError::Scene(_) | SimulationError::Start(_) => Failure::bad_input(error),
        SimulationError::Interrupted => Failure::interrupted("stopped before the first step"),
        _ => Failure::failed(error),
    })
}

/// Shows `visit` the present state and each one after it.
pub(super) fn march(
    simulation: &mut Simulation,
    stop: Stop,
    mut visit: impl FnMut(&Simulation) -> Result<(), Failure>,
) -> Result<(), Failure> {
    loop {
        visit(simulation)?;
        if stop.is_reached(simulation) {
            return Ok(());
        }
        match if CTRL_C.is_raised() { Err(SimulationError::Interrupted) } else { simulation.advance() } {
            Err(SimulationError::Interrupted) => {
                return Err(Failure::interrupted(format!("stopped at {}", moment(simulation.state().measurements()))));
            }
            outcome => outcome.map_err(Failure::failed)?,
        }
    }
}

/// A simulation with the folder that it writes to.
pub(super) struct Recorded {
    pub simulation: Simulation,
    results: Results,
}

impl Recorded {
    /// Unless it `resumes`, earlier results are replaced, but only once the start stands.
    pub fn begin(scene: Scene, folder: &RunFolder, resumes: bool) -> Result<Self, Failure> {
        let checkpoint: Option<State> =
            if resumes { folder.checkpoint(&scene).map_err(Failure::bad_input)? } else { None };
        let step: Option<usize> = checkpoint.as_ref().map(|state| state.measurements().step);
        let simulation: Simulation = begin(scene, checkpoint)?;
        let results = match step {
            Some(step) => Results::resume(folder, simulation.scene(), step),
            None => Results::create(folder, simulation.scene()),
        };
        Ok(Self { simulation, results: results.map_err(Failure::bad_input)? })
    }

    /// Runs to the stop, with the fields of `every` so many steps. However that ends, the last state is written.
    pub fn finish(self, stop: Stop, every: usize, mut watch: impl FnMut(&Simulation)) -> Result<Measurements, Failure> {
        let Self { mut simulation, mut results } = self;
        let outcome: Result<(), Failure> = march(&mut simulation, stop, |simulation| {
            watch(simulation);
            let state: &State = simulation.state();
            results.add(state, state.measurements().step.is_multiple_of(every)).map_err(Failure::failed)
        });
        outcome.and(results.close(simulation.state()).map_err(Failure::failed))?;
        Ok(simulation.state().measurements().clone())
    }
}
