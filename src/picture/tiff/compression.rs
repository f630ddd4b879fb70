//! Decompression of a strip or tile of a TIFF file.

use std::io::Read;

use image::ImageFormat;

use super::ccitt::{self, Coding};
use super::directory::{COMPRESSION, Directory, FAX_OPTIONS, FILL_ORDER, JPEG_TABLES, PREDICTOR};
use crate::input::SceneError;
use crate::picture::checks::{damaged, pixels};

pub const JPEG: usize = 7;

/// The predictor of a page. Only LZW, Deflate and Zstandard use one. With any other compression the tag is left over
/// from an earlier version of the file.
pub fn predictor(page: &Directory) -> Option<usize> {
    page.number(PREDICTOR).filter(|_| matches!(page.number(COMPRESSION), Some(5 | 8 | 32946 | 50000 | 34926)))
}

/// Decompresses a strip or tile of `size` pixels. It is an error if that gives fewer than `length` bytes.
pub fn decompress(
    page: &Directory,
    mut packed: Vec<u8>,
    size: [usize; 2],
    length: usize,
) -> Result<Vec<u8>, SceneError> {
    let (method, mut bytes) = (page.number(COMPRESSION).unwrap_or(1), Vec::new());
    if page.number(FILL_ORDER) == Some(2) && method != JPEG {
        packed.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
    let mut drain = |source: &mut dyn Read| source.take(length as u64).read_to_end(&mut bytes).map_err(damaged);
    match method {
        1 => bytes = packed,
        2 => bytes = ccitt::decode(&packed, size, Coding::RunLengths)?,
        3 => {
            let is_2d = page.number(FAX_OPTIONS).unwrap_or(0) & 1 == 1;
            bytes = ccitt::decode(&packed, size, Coding::Group3 { is_2d })?;
        }
        4 => bytes = ccitt::decode(&packed, size, Coding::Group4)?,
        5 => bytes = lzw(&packed, length),
        JPEG => bytes = jpeg(page, packed, size, length)?,
        8 | 32946 => _ = drain(&mut flate2::read::ZlibDecoder::new(&packed[..]))?,
        32773 => bytes = pack_bits(&packed, length),
        50000 | 34926 => _ = drain(&mut ruzstd::decoding::StreamingDecoder::new(&packed[..]).map_err(damaged)?)?,
        _ => {
            let problem = format!("this TIFF has the rare compression {method}");
            return Err(SceneError::new(problem, "save it without compression, or with LZW or deflate"));
        }
    }
    if bytes.len() < length { Err(damaged("it is cut off")) } else { Ok(bytes) }
}

fn lzw(mut packed: &[u8], length: usize) -> Vec<u8> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let (mut bytes, mut filled) = (vec![0; length], 0);
    while filled < length {
        let step = decoder.decode_bytes(packed, &mut bytes[filled..]);
        (packed, filled) = (&packed[step.consumed_in..], filled + step.consumed_out);
        if !matches!(step.status, Ok(weezl::LzwStatus::Ok)) {
            break;
        }
    }
    bytes.truncate(filled);
    bytes
}

fn pack_bits(packed: &[u8], length: usize) -> Vec<u8> {
    let (mut bytes, mut source) = (Vec::new(), packed.iter().copied());
    while let Some(code) = source.next().filter(|_| bytes.len() < length) {
        match code {
            0..=127 => bytes.extend(source.by_ref().take(usize::from(code) + 1)),
            128 => {}
            _ => bytes.extend(source.next().into_iter().cycle().take(257 - usize::from(code))),
        }
    }
    bytes
}

fn jpeg(page: &Directory, packed: Vec<u8>, [width, height]: [usize; 2], length: usize) -> Result<Vec<u8>, SceneError> {
    // The tables are stored as a separate JPEG. Joining the two drops the tables' end marker and the data's start
    // marker.
    let tables = page.bytes(JPEG_TABLES);
    let whole = match (tables.split_last_chunk::<2>(), packed.get(2..)) {
        (Some((tables, _)), Some(rest)) => [tables, rest].concat(),
        _ => packed,
    };
    let image = pixels(&whole, ImageFormat::Jpeg)?.0;
    if image.width() as usize != width {
        return Err(damaged("a piece of it has the wrong size"));
    }
    Ok(if length == width * height { image.into_luma8().into_raw() } else { image.into_rgb8().into_raw() })
}
