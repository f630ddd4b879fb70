//! `dripstone run`: a simulation without a window.

use std::time::Instant;

use super::arguments::Run;
use super::march::Recorded;
use super::progress::{Progress, moment};
use super::{Failure, console};
use crate::export::RunFolder;
use crate::figure::number;
use crate::scene::Scene;
use crate::simulation::Measurements;

pub(super) fn run(options: &Run) -> Result<(), Failure> {
    let (scene, folder): (Scene, RunFolder) = (options.scene.open()?, RunFolder(options.out.clone()));
    options.stop.check(&scene)?;
    if let (Some(file), false) = (folder.contents().last(), options.force || options.resume) {
        return Err(Failure::bad_input(format!(
            "{} already exists; give --resume to go on with that run, --force to replace it, or another --out",
            file.display()
        )));
    }
    options.threads.start()?;
    let run: Recorded = Recorded::begin(scene, &folder, options.resume)?;
    let first: &Measurements = run.simulation.state().measurements();
    if first.step > 0 {
        console::tell(format_args!("going on from {}", moment(first)));
    }

    let (began, folder, mut progress) = (Instant::now(), options.out.display(), Progress::new(options.stop));
    let outcome = run.finish(options.stop, options.every as usize, move |simulation| progress.show(simulation));
    let last: Measurements = outcome.map_err(|failure| {
        failure.and(format_args!("What was computed is in {folder}; the same command with --resume goes on from there"))
    })?;
    let seconds: f64 = began.elapsed().as_secs_f64();
    console::tell(format_args!("reached {} in {seconds:.2} s; the results are in {folder}", moment(&last)));
    if let Some(permeability) = last.permeability {
        let permeability: String = number::steady(permeability, 4).replace('−', "-");
        let caveat: &str =
            if last.clogged == Some(true) { " (only seepage through the solid: no path is open)" } else { "" };
        console::tell(format_args!("porosity {:.4}, permeability {permeability}{caveat}", last.porosity));
    }
    Ok(())
}
