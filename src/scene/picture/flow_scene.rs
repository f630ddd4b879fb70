//! The scene that a picture alone stands for: slow flow from left to right through a solid that holds still.

use std::sync::Arc;

use super::{Image, Picture};
use crate::mesh::{Point, Side};
use crate::scene::error::rounded;
use crate::scene::{Material, Outline, Scene, Shape, SideKind, WellKind};

/// Pores and grains should be this many ε wide.
const WIDTHS: f64 = 8.0;
/// The size of the fine triangles in ε. An interface that holds still needs fewer of them than one that moves.
const FINE: f64 = 0.7;
/// ε is widened until the mesh has about this many vertices.
const VERTICES: f64 = 40_000.0;
/// The width of the band of fine triangles along an interface, in ε.
const BAND: f64 = 9.0;
/// ρ d₀ ε / γ at which the flow feels the wall where φ = ½.
const DRAG: f64 = 12.0;

impl Scene {
    /// The box is 1 high. `has_margins` adds clear fluid before and behind the picture.
    pub(crate) fn from_picture(picture: Arc<Picture>, has_margins: bool) -> Self {
        let pitch: f64 = 1.0 / picture.size()[1] as f64;
        let length: f64 = picture.size()[0] as f64 * pitch;
        let [pore, grain]: [f64; 2] = picture.widths().map(|width| (width * pitch).min(length).min(1.0));
        // Either the bands or, once they overlap, the whole box is fine.
        let in_bands: f64 = BAND * picture.perimeter() * pitch / (FINE * FINE * VERTICES);
        let affordable: f64 = in_bands.min((length / VERTICES).sqrt() / FINE);
        let width: f64 = rounded((pore.min(grain) / WIDTHS).min(0.02).max(affordable));
        let margin: f64 = if has_margins { rounded((2.0 * pore).min(0.25).max(WIDTHS * width)) } else { 0.0 };

        let mut scene: Self = Self { title: picture.shades.name.clone(), ..Self::default() };
        (scene.domain.width, scene.domain.height) = (length + 2.0 * margin, 1.0);
        // Bisections of a coarse cell then give just the fine size.
        let (shorter, fine): (f64, f64) = (scene.domain.width.min(1.0), rounded(FINE * width));
        let wanted: f64 = (shorter / 8.0).max((10.0 * scene.domain.width / VERTICES).sqrt());
        let coarse: f64 = fine * (wanted / fine).log2().floor().max(0.0).exp2();
        (scene.mesh.coarse, scene.mesh.fine) = (Some(coarse), Some(fine));
        scene.mesh.adapt = false;
        (scene.interface.width, scene.interface.well) = (width, Some(WellKind::Quartic));

        // In the ten steps the flow settles, and carries the interface a small share of its width.
        (scene.fluid.viscosity, scene.time.step, scene.time.end) = (1.0, 0.1, Some(1.0));
        let pressure: f64 = rounded(0.3 * width * length / (pore * pore));
        scene.solid.drag = rounded(DRAG / width);
        scene.interface.mobility = rounded(0.01 * width * width);
        scene.interface.surface_tension = rounded(1e-4 * width * width);
        for (side, pressure) in [(Side::Left, pressure), (Side::Right, 0.0)] {
            let boundary = &mut scene.boundary[side as usize];
            (boundary.kind, boundary.pressure) = (SideKind::Open, pressure);
        }
        let image: Image = Image::new(picture, Point::new(margin, 0.0), Point::new(margin + length, 1.0));
        scene.shapes.push(Shape { outline: Outline::Image(image), material: Material::Solid });
        scene
    }
}
