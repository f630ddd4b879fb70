//! A grey-level picture, before it is segmented into solid and fluid.

use image::GrayAlphaImage;
use strum::{EnumString, IntoStaticStr, VariantNames};

use super::threshold::{automatic, is_dark};

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    EnumString,
    IntoStaticStr,
    VariantNames,
    serde::Serialize,
    serde::Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Shade {
    #[default]
    Dark,
    Light,
}

/// An upright grey picture, stretched so that its darkest shade is 0 and its lightest 255.
#[derive(Clone)]
pub struct Shades {
    /// A pixel is either opaque or transparent.
    pub(super) pixels: GrayAlphaImage,
    /// The side of a pixel in metres, if known. A scene does not store it, but only the picture's position in the box.
    pub pixel: Option<f64>,
    /// The name of the file, without its folder; empty if it came from none.
    pub name: String,
}

impl Shades {
    /// A black and white picture from a mask that is given row by row from the top.
    pub fn of_mask([width, height]: [usize; 2], is_solid: &[bool], solid: Shade) -> Self {
        let is_white = |x: u32, y: u32| is_solid[y as usize * width + x as usize] == (solid == Shade::Light);
        let pixels =
            GrayAlphaImage::from_fn(width as u32, height as u32, |x, y| [255 * u8::from(is_white(x, y)), 255].into());
        Self { pixels, pixel: None, name: String::new() }
    }

    /// The width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        [self.pixels.width() as usize, self.pixels.height() as usize]
    }

    /// Guesses which shade is solid: dark, unless the picture is a light drawing on a transparent background.
    pub fn likely_solid(&self) -> Shade {
        let is_light_drawing =
            self.levels().any(|level| level.is_none()) && self.levels().flatten().all(|level| level > 127);
        if is_light_drawing { Shade::Light } else { Shade::Dark }
    }

    /// The threshold that best separates dark from light, as a fraction of the way from the darkest shade to the
    /// lightest.
    pub fn automatic_threshold(&self, solid: Shade) -> f64 {
        automatic(&self.levels().flatten().map(f64::from).collect::<Vec<_>>(), solid == Shade::Dark).0
    }

    /// Moves each pixel that is on the wrong side of the threshold to the nearest level on the other side.
    pub(super) fn adjust_to(&mut self, is_solid: &[bool], solid: Shade, threshold: f64) {
        let dark_levels = (0..=u8::MAX).filter(|&level| is_dark(level.into(), threshold)).count();
        let [last_dark, first_light] = [dark_levels.saturating_sub(1), dark_levels.min(255)].map(|level| level as u8);
        for (pixel, &is_solid) in self.pixels.pixels_mut().zip(is_solid) {
            // A transparent pixel is fluid already.
            if is_solid || pixel[1] > 0 {
                let is_dark = is_solid == (solid == Shade::Dark);
                pixel.0 = [if is_dark { pixel[0].min(last_dark) } else { pixel[0].max(first_light) }, 255];
            }
        }
    }

    /// The grey levels, row by row from the top; `None` is transparent.
    pub(super) fn levels(&self) -> impl Iterator<Item = Option<u8>> {
        self.pixels.pixels().map(|pixel| (pixel[1] > 127).then_some(pixel[0]))
    }
}

/// Only the pixels are compared, not the file name or the pixel size.
impl PartialEq for Shades {
    fn eq(&self, other: &Self) -> bool {
        self.pixels == other.pixels
    }
}
