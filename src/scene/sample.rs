//! The scales of a porous sample, which is a picture that spans the box: its pore width, and the time in which a
//! reaction dissolves or clogs it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::{Image, Material, Outline, Scene};
use crate::chemistry::Solute;
use crate::picture::{Picture, Shade, Shades};

/// The Sherwood number of a pore: its width divided by the distance over which solute diffuses to the wall.
pub const SHERWOOD: f64 = 4.0;

/// A sample is at least this fraction of the box's height.
const MIN_HEIGHT: f64 = 0.99;

/// The geometry of a sample. Lengths are in pixels.
#[derive(Clone, Copy)]
struct Texture {
    pore: f64,
    /// The typical width of a grain of the solid that reacts.
    grain: f64,
    /// The area of the solid that reacts.
    mineral_area: f64,
}

impl Texture {
    /// The window asks for this in every frame, and it visits every pixel, so the last result is kept.
    fn of(pictures: &[&Arc<Picture>]) -> Self {
        static LAST: Mutex<Option<(Vec<Weak<Picture>>, Texture)>> = Mutex::new(None);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|(known, _)| !known.iter().map(Weak::as_ptr).eq(pictures.iter().copied().map(Arc::as_ptr)));
        last.get_or_insert_with(|| (pictures.iter().copied().map(Arc::downgrade).collect(), Self::measure(pictures))).1
    }

    /// The first picture is the mineral, and a second one is the inert solid.
    fn measure(pictures: &[&Arc<Picture>]) -> Self {
        let mineral: &Picture = pictures[0];
        let joined = pictures.get(1).map(|inert| {
            let is_solid: Vec<bool> =
                mineral.solid_pixels().iter().zip(inert.solid_pixels()).map(|(a, b)| a | b).collect();
            Picture::new(Arc::new(Shades::of_mask(mineral.size(), &is_solid, Shade::Dark)), Shade::Dark, None)
        });
        let whole = joined.as_ref().unwrap_or(mineral);
        let mineral_area = (1.0 - mineral.porosity()) * mineral.solid_pixels().len() as f64;
        Self { pore: whole.pore_width() / whole.pitch(), grain: mineral.widths()[1], mineral_area }
    }
}

impl Scene {
    /// The texture of the sample and the size of its pixels, if the first shape is a picture that spans the height.
    fn sample(&self) -> Option<(Texture, f64)> {
        let image = |index: usize, material: Material| match self
            .shapes
            .get(index)
            .filter(|shape| shape.material == material)?
            .outline
        {
            Outline::Image(ref image) => Some::<&Image>(image),
            _ => None,
        };
        let mineral = image(0, Material::Solid)?;
        let [min, max] = mineral.corners();
        if max.y - min.y < MIN_HEIGHT * self.domain.height {
            return None;
        }
        let inert = image(1, Material::Inert)
            .filter(|inert| inert.corners() == [min, max] && inert.picture.size() == mineral.picture.size());
        let pictures: Vec<&Arc<Picture>> = [mineral].into_iter().chain(inert).map(|image| &image.picture).collect();
        Some((Texture::of(&pictures), mineral.pitch()))
    }

    /// The width of a typical pore of the sample at the start; `None` if the scene is not a sample.
    pub(crate) fn pore_width(&self) -> Option<f64> {
        self.sample().map(|(texture, pixel)| texture.pore * pixel)
    }

    /// An estimate of the time in which the solution that a pump injects dissolves or clogs the sample; `None` if the
    /// scene is not such an experiment.
    ///
    /// A sample is clogged when the walls at the inlet have grown by half a pore. It is dissolved when the walls have
    /// retreated by a grain's width, and advection and diffusion have supplied enough solution for all of the mineral.
    pub(crate) fn expected_duration(&self) -> Option<f64> {
        let (law, (texture, pixel)) = self.wall_reaction().zip(self.sample())?;
        let pump = self.segments().find(|segment| segment.rate.is_some_and(|rate| rate > 0.0))?;
        let inflow =
            Solute::ALL.map(|solute| pump.condition.prescribed(solute).unwrap_or(law.kinetics.initial(solute)));
        let pore = texture.pore * pixel;
        let growth = law.surface_state(inflow, pore / SHERWOOD, 0.0).uptake / law.solute_per_solid();
        let duration = if growth > 0.0 {
            0.5 * pore / growth
        } else {
            let diffusion = 2.0 * law.kinetics.diffusivity(Solute::FIRST) * self.domain.height / self.domain.width;
            let supply = (pump.rate? + diffusion) * (inflow[0] - law.kinetics.equilibrium);
            let demand = texture.mineral_area * pixel * pixel * law.solute_per_solid();
            texture.grain * pixel / growth.abs() + (demand / supply).abs()
        };
        duration.is_normal().then_some(duration)
    }
}
