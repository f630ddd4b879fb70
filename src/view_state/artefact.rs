//! Detects artefacts of the phase-field model: behaviour that users do not expect of a solid.

use crate::engine::Measurements;
use crate::geometry::Point;
use crate::live::{Run, Snapshot};
use crate::scene::{Action, Material, Scene, Shape};

/// A shape is sampled on a grid with this many points per axis. It has shrunk once `SHRUNK_FRACTION` of the samples
/// inside it are fluid.
const SAMPLES: u32 = 24;
const SHRUNK_FRACTION: f64 = 0.08;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Artefact {
    Shrinks,
    Appears,
    Clipped,
}

impl Artefact {
    /// The artefacts in the frames after index `seen`, up to the displayed one. `opened` is the scene before the user
    /// drew.
    pub fn since(run: &Run, seen: usize, opened: &Scene) -> Vec<Self> {
        let constants = &run.shown.constants;
        if !constants.model().has_phase_field {
            return Vec::new();
        }
        let steps = || (seen + 1..=run.cursor).map(|index| [index - 1, index].map(|index| run.history.frame(index)));
        let appears = steps().any(|[before, after]| {
            before.events_done == after.events_done && solid_appears(&before.measurements, &after.measurements, opened)
        });
        let found = [
            (Self::Clipped, steps().any(|[_, after]| after.measurements.phase_was_raised)),
            (Self::Appears, appears),
            // A scene that extends the phase field is about such shrinking, and cannot have a sharp interface.
            (
                Self::Shrinks,
                constants.phase_field_key().is_none()
                    && last_drawing(&run.shown, opened).is_some_and(|shape| has_shrunk(&run.shown, shape)),
            ),
        ];
        found.into_iter().filter(|(_, holds)| *holds).map(|(artefact, _)| artefact).collect()
    }

    /// A title, and the reason in one sentence.
    pub fn name_and_help(self) -> (&'static str, &'static str) {
        match self {
            Self::Shrinks => (
                "Your drawing is shrinking",
                "In the phase-field model, surface tension rounds off corners and shrinks thin parts.",
            ),
            Self::Appears => (
                "Solid has formed spontaneously",
                "In the phase-field model, a fast reaction can form solid in supersaturated water far from any grain.",
            ),
            Self::Clipped => (
                "The interface is distorted",
                "The flow distorts the interface faster than it relaxes, so φ was clipped and accuracy is reduced.",
            ),
        }
    }
}

/// Whether a grain has formed spontaneously in the phase-field model, in a step without an event. This is false for an
/// initial mixture, which is meant to separate.
pub fn solid_appears(before: &Measurements, after: &Measurements, scene: &Scene) -> bool {
    let grows = after.wall_flux > Some(0.0) && after.porosity < before.porosity;
    scene.model().has_phase_field && after.grains > before.grains && grows && !scene.starts_as_mixture()
}

/// The user's last shape, if it is solid.
fn last_drawing<'a>(shown: &'a Snapshot, opened: &Scene) -> Option<&'a Shape> {
    let mut happened = shown.scene.events.iter().take(shown.state.events_done).rev();
    let stroke = happened.find_map(|event| match &event.action {
        Action::Draw(shape) => Some(Some(shape).filter(|_| !opened.events.contains(event))),
        Action::Set(_) => None,
    });
    let of_start = || shown.scene.shapes.last().filter(|shape| !opened.shapes.contains(shape));
    stroke.unwrap_or_else(of_start).filter(|shape| shape.material == Material::Solid)
}

/// Whether part of a shape has turned into fluid although that fluid is saturated, and so cannot have dissolved it.
fn has_shrunk(shown: &Snapshot, shape: &Shape) -> bool {
    let ([low, high], constants) = (shape.outline.bounds(), &shown.constants);
    let along = |axis: usize, k: u32| low[axis] + (high[axis] - low[axis]) * (f64::from(k) + 0.5) / f64::from(SAMPLES);
    let points = (0..SAMPLES.pow(2)).map(|k| Point::new(along(0, k % SAMPLES), along(1, k / SAMPLES)));
    let inside = points.filter(|point| shape.outline.distance(*point) < -0.25 * constants.interface_width());
    let equilibrium =
        constants.kinetics().filter(|kinetics| kinetics.rate > 0.0).map_or(0.0, |kinetics| kinetics.equilibrium);
    let samples: Vec<bool> =
        inside.filter_map(|at| shown.state.sample(at.x, at.y)).map(|at| at.phi > 0.5 && at.c >= equilibrium).collect();
    samples.iter().filter(|has_shrunk| **has_shrunk).count() as f64 > SHRUNK_FRACTION * samples.len() as f64
}
