//! The pictures of two views, joined into one.

use image::{RgbImage, imageops};

use super::Figure;
use super::canvas::Bitmap;
use super::drawing::MARGINS;
use crate::scene::Scene;

/// A box that is wider than this many times its height stands above the other, so that equal x positions line up.
const WIDE: f64 = 1.5;

/// The height of the common caption, and the gap between two pictures without legends, in points.
const CAPTION: f64 = 40.0;
const GAP: f64 = 8.0;

fn is_stacked(scene: &Scene) -> bool {
    scene.domain.width > WIDE * scene.domain.height
}

impl Figure {
    fn gap(&self) -> u32 {
        if self.has_legend { 0 } else { (GAP * self.unit()) as u32 }
    }

    /// The width of each of two pictures that together have this figure's width.
    pub fn width_in_pair(&self, scene: &Scene) -> u32 {
        if is_stacked(scene) { self.width } else { self.width.saturating_sub(self.gap()) / 2 }
    }

    /// Joins two pictures under this figure's caption.
    pub fn pair(&self, scene: &Scene, [first, second]: [&RgbImage; 2]) -> RgbImage {
        let top = if self.has_legend { (CAPTION * self.unit()) as u32 } else { 0 };
        let [x, y] =
            if is_stacked(scene) { [0, top + first.height() + self.gap()] } else { [first.width() + self.gap(), top] };
        let size = [first.width().max(x + second.width()), (top + first.height()).max(y + second.height())];
        let mut canvas = Bitmap::new(size.map(f64::from), self.theme().background);
        if self.has_legend {
            let margin = MARGINS[0] * Figure { width: first.width(), ..self.clone() }.unit();
            self.paint_heading(&mut canvas, margin.round(), self.caption.as_deref().unwrap_or(scene.title()), "");
        }
        imageops::replace(&mut canvas.image, first, 0, top.into());
        imageops::replace(&mut canvas.image, second, x.into(), y.into());
        canvas.image
    }
}
