//! A measurement as a service, for a window that must not wait for it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::{Direction, Passage, Properties, Request};
use crate::platform::{Post, Rest, Service, wire};
use crate::scene::Scene;
use crate::solver::Interrupt;

#[derive(Serialize, Deserialize)]
pub struct Specimen {
    #[serde(with = "wire")]
    pub scene: Arc<Scene>,
    pub accuracy: f64,
}

#[derive(Serialize, Deserialize)]
pub enum Progress {
    /// The share that is done, and what is being done.
    Doing(f64, String),
    Done(#[serde(with = "PropertiesForm")] Properties),
    Failed(String),
}

pub struct Gauge {
    post: Post<Progress>,
    interrupt: Interrupt,
    specimen: Option<Specimen>,
}

impl Service for Gauge {
    type Order = Specimen;
    type Report = Progress;
    const NAME: &str = "gauge";

    fn new(post: Post<Progress>, flag: Arc<AtomicBool>) -> Self {
        Self { post, interrupt: flag.into(), specimen: None }
    }

    fn note(&mut self, specimen: Specimen) {
        self.specimen = Some(specimen);
    }

    fn work(&mut self) -> Rest {
        if let Some(Specimen { scene, accuracy }) = self.specimen.take() {
            let report = |share: f64, doing: String| (self.post)(Progress::Doing(share, doing));
            let request = Request { direction: Direction::Both, accuracy, interrupt: &self.interrupt, report: &report };
            (self.post)(
                request.measure(&scene).map_or_else(|error| Progress::Failed(error.to_string()), Progress::Done),
            );
        }
        Rest::Indefinite
    }
}

/// This and the next keep serde out of the public interface.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Properties")]
struct PropertiesForm {
    is_in_metres: bool,
    porosity: f64,
    specific_surface: f64,
    pore_sizes: Vec<[f64; 2]>,
    #[serde(with = "passage")]
    x: Option<Passage>,
    #[serde(with = "passage")]
    y: Option<Passage>,
    depth: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Passage")]
struct PassageForm {
    connected_porosity: f64,
    permeability: f64,
    permeability_error: f64,
    mesh_error: f64,
    pixel_error: f64,
    tortuosity: Option<f64>,
}

mod passage {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Passage, PassageForm};

    #[derive(Serialize, Deserialize)]
    struct Present(#[serde(with = "PassageForm")] Passage);

    pub fn serialize<S: Serializer>(passage: &Option<Passage>, serializer: S) -> Result<S::Ok, S::Error> {
        passage.map(Present).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Passage>, D::Error> {
        Ok(Option::<Present>::deserialize(deserializer)?.map(|present| present.0))
    }
}
