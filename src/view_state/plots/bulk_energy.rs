//! The bulk free energy W(φ), with its common tangent, its spinodal points and the mean composition.

use super::page::PlotPage;
use crate::figure::graph::{Ink, Trace};
use crate::figure::{Graph, Range};
use crate::phase_field::ModelConstants;
use crate::scene::{Dynamics, Scene};
use crate::view_state::pages::forms_pattern;

pub const TITLE: &str = "Bulk free energy";

const SAMPLES: u32 = 240;

/// The axis of φ reaches this fraction of its range beyond the phases. There W is drawn until it has risen by `RISE` times
/// its range between them, because a limiter or the end of a formula's domain makes it very steep.
const MARGIN: f64 = 0.1;
const RISE: f64 = 0.15;

pub fn graph(page: &PlotPage) -> Graph {
    let (scene, mean) = (&*page.constants, page.run.shown.state.mean_phase());
    let (well, coexistence) = (ModelConstants::new(scene).well, scene.free_energy().coexistence.as_ref());
    let point = |phi: f64| [phi, well.value(phi)];
    let inner = Range::of([0.0, 1.0, mean].into_iter().chain(scene.phases()));
    let across = Range { low: inner.low - MARGIN * inner.span(), high: inner.high + MARGIN * inner.span() };
    let samples =
        |range: Range| (0..=SAMPLES).map(move |k| point(range.low + range.span() * f64::from(k) / f64::from(SAMPLES)));
    let seen = Range::of(samples(inner).map(|[_, energy]| energy));
    let rise = |&[phi, energy]: &[f64; 2]| energy - well.value(phi.clamp(inner.low, inner.high));
    let curve = samples(across).filter(|point| rise(point) <= RISE * seen.span());

    let mut traces = vec![Trace::new("W", Ink::Curve(0), curve).unlisted()];
    traces.push(Trace::new(&named("mean", &[mean]), Ink::Text, [point(mean)]).dotted());
    if let Some(coexistence) = coexistence {
        let (phases, spinodal) = (coexistence.phases, coexistence.spinodal);
        traces.extend([
            Trace::new(&named("spinodal", &spinodal), Ink::Curve(2), spinodal.map(point)).dotted(),
            Trace::new("common tangent", Ink::Curve(1), phases.map(point)).dashed(),
            Trace::new(&named("phases", &phases), Ink::Curve(1), phases.map(point)).dotted(),
        ]);
    }
    let help = "W against φ. The common tangent touches W at the two phases that can coexist. A uniform mixture is \
        unstable between the spinodal points, where W″ < 0, and metastable between a spinodal point and its phase";
    Graph::new(TITLE, help, "φ", across, traces).note(stability(scene, mean))
}

/// A name with values of φ.
fn named(name: &str, values: &[f64]) -> String {
    // Adding 0 turns −0 into 0.
    let texts: Vec<String> = values.iter().map(|phi| ((1e3 * phi).round() / 1e3 + 0.0).to_string()).collect();
    format!("{name} {}", texts.join(", ").replace('-', "−"))
}

/// What becomes of a uniform mixture with this mean, if the scene is about one.
fn stability(scene: &Scene, mean: f64) -> &'static str {
    let Some(coexistence) = &scene.free_energy().coexistence else { return "one phase" };
    match coexistence.phases {
        _ if !forms_pattern(scene) || scene.interface.dynamics != Dynamics::Conserved => "W(φ)",
        _ if scene.fastest_wavenumber(mean).is_some() => "unstable",
        [solid, fluid] if solid < mean && mean < fluid => "metastable",
        _ => "stable",
    }
}
