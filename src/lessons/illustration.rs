//! The pictures in a lesson's text.

use std::fmt;
use std::io::Cursor;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage};

use super::context::Context;
use crate::input::{SceneError, read_at_most, unreadable};

const MAX_FILE_BYTES: usize = 8 << 20;

/// A picture with a longer side is scaled down. Every graphics card accepts a texture of this size.
const MAX_SIDE: u32 = 1600;

#[derive(PartialEq)]
pub struct Illustration {
    pub description: String,
    pub pixels: RgbaImage,
    /// The checksum of the file, which identifies the picture.
    pub checksum: u32,
    file: Vec<u8>,
    format: ImageFormat,
}

impl fmt::Debug for Illustration {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Illustration({:?}, {:?})", self.description, self.pixels.dimensions())
    }
}

impl Illustration {
    /// Reads a file beside the lesson, or a `data:` URL.
    pub(super) fn load(description: &str, source: &str, context: &Context) -> Result<Self, SceneError> {
        let load = || Self::decode(description, file_of(source, context)?);
        load().map_err(|error| error.about(source))
    }

    fn decode(description: &str, file: Vec<u8>) -> Result<Self, SceneError> {
        let unknown = || SceneError::new("this is not a PNG, JPEG, GIF or BMP picture", "save it as PNG");
        let format = image::guess_format(&file).ok().filter(ImageFormat::reading_enabled).ok_or_else(unknown)?;
        let decode = || -> image::ImageResult<DynamicImage> {
            let mut decoder = ImageReader::with_format(Cursor::new(&file), format).into_decoder()?;
            image::Limits::default().reserve(decoder.total_bytes())?;
            let (orientation, mut picture) = (decoder.orientation()?, DynamicImage::from_decoder(decoder)?);
            if picture.width().max(picture.height()) > MAX_SIDE {
                picture = picture.thumbnail(MAX_SIDE, MAX_SIDE);
            }
            picture.apply_orientation(orientation);
            Ok(picture)
        };
        let damaged = |cause| SceneError::new(format!("the picture cannot be read ({cause})"), "save it again, as PNG");
        let pixels = decode().map_err(damaged)?.into_rgba8();
        if pixels.is_empty() {
            return Err(unknown());
        }
        Ok(Self { description: description.into(), pixels, checksum: crc32fast::hash(&file), file, format })
    }

    pub(super) fn data_url(&self) -> String {
        format!("data:{};base64,{}", self.format.to_mime_type(), STANDARD.encode(&self.file))
    }
}

fn file_of(source: &str, context: &Context) -> Result<Vec<u8>, SceneError> {
    if let Some(data) = source.strip_prefix("data:") {
        let bytes = data.split_once(";base64,").and_then(|(_, data)| STANDARD.decode(data).ok());
        return bytes.ok_or_else(|| SceneError::new("this data is not in base64", "name a picture file instead"));
    }
    if source.contains("://") {
        return Err(SceneError::new("pictures are not downloaded", "save it beside the lesson, and name that file"));
    }
    read_at_most(&context.locate(source)?, MAX_FILE_BYTES).map_err(unreadable)
}
