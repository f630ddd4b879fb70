//! TIFF as scanners and image analysis write it: any number type, few bits, planes, palettes.

use std::io::Cursor;

use image::metadata::Orientation;
use tiff::ColorType;
use tiff::decoder::{BufferLayoutPreference, Decoder, DecodingResult};
use tiff::tags::Tag;

use super::Shades;
use super::decode::{check_size, damaged};
use super::raster::Raster;
use crate::scene::{SceneError, limits};

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

/// The entry of a directory that says "these are indices into a palette", in both byte orders.
const IS_INDEXED: [[u8; 10]; 2] = [[6, 1, 3, 0, 1, 0, 0, 0, 3, 0], [1, 6, 0, 3, 0, 0, 0, 1, 0, 3]];

/// Reads the first page.
pub(super) fn decode(bytes: &[u8]) -> Result<Shades, SceneError> {
    let mut reader: Reader = Decoder::new(Cursor::new(bytes)).map_err(damaged)?;
    check_size(reader.dimensions().map_err(damaged)?, limits::PIXELS)?;
    let Some(grey) = indices_as_grey(bytes, &mut reader) else { return read(reader, None) };
    let palette: Vec<u16> = reader.get_tag_u16_vec(Tag::ColorMap).map_err(damaged)?;
    read(Decoder::new(Cursor::new(&grey[..])).map_err(damaged)?, Some(&palette))
}

/// The decoder refuses a palette, so it gets a copy of such a file in which the indices pass for shades.
fn indices_as_grey(bytes: &[u8], reader: &mut Reader) -> Option<Vec<u8>> {
    reader.find_tag_unsigned::<u16>(Tag::PhotometricInterpretation).ok()?.filter(|&meaning| meaning == 3)?;
    let (entries, order): (usize, usize) = (reader.ifd_pointer()?.0 as usize + 2, usize::from(bytes[0] == b'M'));
    let entry: usize = bytes.get(entries..)?.chunks(12).position(|entry| entry.starts_with(&IS_INDEXED[order]))?;
    let mut copy: Vec<u8> = bytes.to_vec();
    copy[entries + 12 * entry + 8 + order] = 1;
    Some(copy)
}

fn read(mut reader: Reader, palette: Option<&[u16]>) -> Result<Shades, SceneError> {
    let (width, height): (u32, u32) = reader.dimensions().map_err(damaged)?;
    let turn: Option<u8> = reader.find_tag_unsigned(Tag::Orientation).ok().flatten();
    let kind: ColorType = reader.colortype().map_err(damaged)?;
    let (bits, stored): (usize, usize) = (kind.bit_depth().into(), kind.num_samples().into());
    let mut numbers: DecodingResult = DecodingResult::U8(Vec::new());
    let layout: BufferLayoutPreference = reader.read_image_to_buffer(&mut numbers).map_err(damaged)?;
    if numbers.as_buffer(0).byte_len() < layout.complete_len || !bits.is_power_of_two() {
        return Err(damaged(format_args!("its layout, {kind:?} in {} planes, is not supported", layout.planes)));
    }
    let [row, plane]: [usize; 2] = [layout.row_stride, layout.plane_stride].map(|bytes| bytes.map_or(0, usize::from));
    let (number, white): (Numbers, f64) = by_index(&numbers, bits);
    let stored_at = |x: usize, y: usize, channel: usize| {
        let (start, along) = if layout.planes > 1 { (channel * plane, x) } else { (0, x * stored + channel) };
        number((start + y * row) * 8 / bits + along)
    };
    let sample = |x: usize, y: usize, channel: usize| match (palette, kind) {
        (Some(palette), _) => {
            let entry: Option<&u16> = palette.get(channel * palette.len() / 3 + stored_at(x, y, 0) as usize);
            entry.map_or(0.0, |&entry| f64::from(entry) / 65535.0 * white)
        }
        (_, ColorType::CMYK(_)) => (white - stored_at(x, y, channel)) * (1.0 - stored_at(x, y, 3) / white),
        _ => stored_at(x, y, channel),
    };
    let channels: usize = match kind {
        _ if palette.is_some() => 3,
        ColorType::RGB(_) | ColorType::CMYK(_) => 3,
        ColorType::RGBA(_) => 4,
        ColorType::GrayA(_) | ColorType::Multiband { num_samples: 2, .. } => 2,
        // Of YCbCr and Lab, the first channel is the lightness.
        _ => 1,
    };
    let orientation: Orientation = turn.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms);
    Ok(Raster { size: [width as usize, height as usize], channels, white, orientation, sample: &sample }.shades())
}

type Numbers<'a> = Box<dyn Fn(usize) -> f64 + 'a>;

/// The number at each index, and the one that stands for white.
fn by_index(numbers: &DecodingResult, bits: usize) -> (Numbers<'_>, f64) {
    let most: f64 = (bits as f64).exp2() - 1.0;
    match numbers {
        DecodingResult::U8(all) => {
            (Box::new(move |k| (all[k * bits / 8] << (k * bits % 8) >> (8 - bits)).into()), most)
        }
        DecodingResult::U16(all) => (Box::new(|k| all[k].into()), most),
        DecodingResult::U32(all) => (Box::new(|k| all[k].into()), most),
        DecodingResult::U64(all) => (Box::new(|k| all[k] as f64), most),
        DecodingResult::I8(all) => (Box::new(|k| all[k].into()), most / 2.0),
        DecodingResult::I16(all) => (Box::new(|k| all[k].into()), most / 2.0),
        DecodingResult::I32(all) => (Box::new(|k| all[k].into()), most / 2.0),
        DecodingResult::I64(all) => (Box::new(|k| all[k] as f64), most / 2.0),
        DecodingResult::F16(all) => (Box::new(|k| all[k].into()), 1.0),
        DecodingResult::F32(all) => (Box::new(|k| all[k].into()), 1.0),
        DecodingResult::F64(all) => (Box::new(|k| all[k]), 1.0),
    }
}
