//! Checks and error messages that all picture formats share.

use std::fmt::Display;
use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use crate::input::{SceneError, limits};

pub(super) fn check_size([width, height]: [usize; 2]) -> Result<(), SceneError> {
    if (1..=limits::PIXELS).contains(&width.saturating_mul(height)) {
        return Ok(());
    }
    let problem = format!("the picture has {width} × {height} pixels, and may have from 1 to {}", limits::PIXELS);
    Err(SceneError::new(problem, "crop it or scale it"))
}

/// `page` counts from 0.
pub(super) fn check_page(page: usize, pages: usize) -> Result<(), SceneError> {
    check_index("slice", page, pages)
}

/// `channel` counts from 0.
pub(super) fn check_channel(channel: usize, channels: usize) -> Result<(), SceneError> {
    check_index("channel", channel, channels)
}

fn check_index(name: &str, index: usize, count: usize) -> Result<(), SceneError> {
    let missing =
        || SceneError::new(format!("there is no {name} {}", index + 1), format!("choose one from 1 to {count}"));
    (index < count).then_some(()).ok_or_else(missing)
}

pub(super) fn damaged(cause: impl Display) -> SceneError {
    SceneError::new(format!("the picture cannot be read ({})", cause.to_string().trim()), "save it again, as PNG")
}

/// Decodes a picture with the crate `image`. The size is checked before any pixel is decoded.
pub(super) fn pixels(bytes: &[u8], format: ImageFormat) -> Result<(DynamicImage, Orientation), SceneError> {
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(damaged)?;
    check_size(<[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize))?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((DynamicImage::from_decoder(decoder).map_err(damaged)?, orientation))
}
