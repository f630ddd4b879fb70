//! A picture before it is divided into solid and fluid.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::{GrayAlphaImage, ImageFormat};

use super::decode::{damaged, decode, format_of, pixels};
use super::threshold::automatic;
use crate::scene::file::unreadable;
use crate::scene::{SceneError, limits, read_at_most};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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
    /// Whether the file held only the numbers 0 and 1, as segmented scans do.
    pub(super) is_labelled: bool,
    /// The name of the file, without its folder; empty if it came from none.
    pub name: String,
}

/// Whether a file starts as a picture does, or is at least named as one.
pub fn is_picture(path: &Path) -> bool {
    let ending: String = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_named: bool = ImageFormat::from_extension(&ending).is_some() || ["svg", "pdf", "heic"].contains(&&*ending);
    let mut start: Vec<u8> = Vec::new();
    let mut peek = || File::open(path).and_then(|file| file.take(32).read_to_end(&mut start)).is_ok();
    // Looking into a pipe would use it up.
    path.is_file() && (is_named || (peek() && format_of(&start).is_some()))
}

impl Shades {
    pub fn load(path: &Path) -> Result<Self, SceneError> {
        let name: String = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let shades = read_at_most(path, limits::PICTURE_BYTES).map_err(unreadable).and_then(|bytes| decode(&bytes));
        shades.map(|shades| Self { name, ..shades }).map_err(|error| error.within(path.display()))
    }

    /// The width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        [self.pixels.width() as usize, self.pixels.height() as usize]
    }

    /// Dark, unless the picture labels its solid with 1, or is a light drawing on a transparent ground.
    pub fn likely_solid(&self) -> Shade {
        let is_light_drawing: bool =
            self.levels().any(|level| level.is_none()) && self.levels().flatten().all(|level| level > 127);
        if self.is_labelled || is_light_drawing { Shade::Light } else { Shade::Dark }
    }

    /// The share of the way from the darkest shade to the lightest at which the two are best divided.
    pub fn automatic_threshold(&self) -> f64 {
        let mut counts: [f64; 256] = [0.0; 256];
        self.levels().flatten().for_each(|level| counts[usize::from(level)] += 1.0);
        automatic(&counts)
    }

    /// Row by row from the top; `None` is transparent.
    pub(super) fn levels(&self) -> impl Iterator<Item = Option<u8>> {
        self.pixels.pixels().map(|pixel| (pixel[1] > 127).then_some(pixel[0]))
    }

    /// The form in which a scene carries the picture: a PNG file in base64.
    pub fn to_text(&self) -> String {
        let mut file: Cursor<Vec<u8>> = Cursor::default();
        let (effort, filter) = (image::codecs::png::CompressionType::Default, image::codecs::png::FilterType::Up);
        let encoder = image::codecs::png::PngEncoder::new_with_quality(&mut file, effort, filter);
        self.pixels.write_with_encoder(encoder).expect("a picture has pixels, and memory takes any write");
        STANDARD.encode(file.into_inner())
    }

    pub fn from_text(text: &str) -> Result<Self, SceneError> {
        let file: Vec<u8> = STANDARD.decode(text.split_whitespace().collect::<String>()).map_err(damaged)?;
        let pixels: GrayAlphaImage = pixels(&file, ImageFormat::Png, limits::KEPT_SIDE.pow(2))?.0.into_luma_alpha8();
        Ok(Self { pixels, is_labelled: false, name: String::new() })
    }
}

/// Where a picture came from does not matter.
impl PartialEq for Shades {
    fn eq(&self, other: &Self) -> bool {
        self.pixels == other.pixels
    }
}
