//! Decodes a picture file into a [`Scan`]. The format is detected from the content, not from the name.

use std::io::{Read, Seek};

use image::ImageFormat;
use rustc_hash::FxHashMap;

use super::checks::{check_page, pixels};
use super::scan::{Meaning, Raster, Stored};
use super::{Scan, array, png, tiff};
use crate::input::{SceneError, limits, unreadable};

/// The number of bytes at the start of a file that identify its format.
pub(super) const SIGNATURE_LENGTH: u64 = 32;

/// The format of the picture that starts with these bytes, if it is supported.
pub(super) fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    match bytes {
        [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..] => Some(ImageFormat::Tiff),
        // A text may also start with "BM", but it has no zero byte where a BMP stores the size of its header.
        [b'B', b'M', rest @ ..] => (rest.get(14) == Some(&0)).then_some(ImageFormat::Bmp),
        _ => image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled),
    }
}

/// Reads a channel of a slice, both counted from 0. Only a TIFF file can have more than one channel.
pub(super) fn decode(file: &mut (impl Read + Seek), page: usize, channel: usize) -> Result<Scan, SceneError> {
    let mut bytes = Vec::new();
    file.take(SIGNATURE_LENGTH).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.starts_with(array::MAGIC) {
        return array::numpy(file, page);
    }
    let unknown = || {
        SceneError::new(
            "this is not a PNG, JPEG, TIFF, BMP, GIF or NumPy picture",
            "give a raw file's --shape, or save it as PNG",
        )
    };
    let format = format_of(&bytes).ok_or_else(unknown)?;
    if format == ImageFormat::Tiff {
        return tiff::decode(file, page, channel);
    }
    check_page(page, 1)?;
    if file.take(limits::PICTURE_BYTES as u64).read_to_end(&mut bytes).map_err(unreadable)? == limits::PICTURE_BYTES {
        return Err(SceneError::new(
            format!("it is larger than the limit of {} MiB", limits::PICTURE_BYTES >> 20),
            "save it as TIFF",
        ));
    }
    if format == ImageFormat::Jpeg && !is_complete_jpeg(&bytes) {
        return Err(SceneError::new("this JPEG is cut off before its end", "copy or download it again"));
    }
    let (image, orientation) = pixels(&bytes, format)?;
    let size = [image.width() as usize, image.height() as usize];
    let (samples, channels) = (image.as_bytes(), usize::from(image.color().channel_count()));
    let is_wide = usize::from(image.color().bytes_per_pixel()) == 2 * channels;
    let sample = |x: usize, y: usize, channel: usize| {
        let at = (y * size[0] + x) * channels + channel;
        if is_wide { u16::from_ne_bytes([samples[2 * at], samples[2 * at + 1]]).into() } else { samples[at].into() }
    };
    let (white, orientation) = (if is_wide { 65535.0 } else { 255.0 }, orientation.to_exif());
    let pitch = (format == ImageFormat::Png).then(|| png::pitch(&bytes)).flatten();
    let indices = palette_indices(&bytes, format).filter(|_| channels >= 3);
    let index = |x: usize, y: usize| {
        let colour = [0, 1, 2].map(|channel| sample(x, y, channel) as u8);
        indices.as_ref().and_then(|indices| indices.get(&colour)).map_or(f64::NAN, |&index| index as f64)
    };
    let is_indexed = indices.is_some() && (0..size[1]).all(|y| (0..size[0]).all(|x| !index(x, y).is_nan()));
    // With a grey palette, the shades that the user sees serve as the labels.
    let is_coloured = || (0..size[1]).any(|y| (0..size[0]).any(|x| (1..3).any(|k| sample(x, y, k) != sample(x, y, 0))));
    let stored = (is_indexed && is_coloured()).then_some(Stored { number: &index, meaning: Meaning::Unknown });
    Ok(Raster { size, channels, white, is_numeric: false, orientation, pitch, sample: &sample, stored }.scan())
}

/// The first index of each colour in the palette of a PNG, GIF or BMP file. The decoder gives only the colours.
fn palette_indices(file: &[u8], format: ImageFormat) -> Option<FxHashMap<[u8; 3], usize>> {
    let colours: Vec<[u8; 3]> = match format {
        // Colour type 3 is a picture of indices.
        ImageFormat::Png if png::chunk(file, b"IHDR")?.get(9) == Some(&3) => {
            png::chunk(file, b"PLTE")?.as_chunks().0.into()
        }
        // The flags tell whether a table follows the header, and give its size.
        ImageFormat::Gif if file.get(10)? & 0x80 != 0 => file.get(13..13 + (6 << (file[10] & 7)))?.as_chunks().0.into(),
        // With up to 8 bits per pixel, a table of blue, green, red and a spare byte lies between header and pixels.
        ImageFormat::Bmp if *file.get(28)? <= 8 => {
            let number = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
            let table = file.get(number(14)?.checked_add(14)?..number(10)?)?.as_chunks::<4>().0;
            table.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect()
        }
        _ => return None,
    };
    Some(colours.into_iter().enumerate().rev().map(|(index, colour)| (colour, index)).collect())
}

/// Whether an end-of-image marker follows the first start-of-scan marker. The decoder would silently fill the missing
/// part of a truncated file with grey.
fn is_complete_jpeg(bytes: &[u8]) -> bool {
    let mut rest = &bytes[2..];
    loop {
        rest = match rest {
            [0xff, 0xda, ..] => return rest.windows(2).any(|pair| pair == [0xff, 0xd9]),
            [0xff, 0xc0..=0xfe, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
            [] => return false,
        }
    }
}
