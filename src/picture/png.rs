//! The chunks of a PNG file that the crate `image` neither reads nor writes: the pixel size and the palette.

use image::GrayImage;
use image::codecs::png::PngEncoder;

use super::pitch::{Pitch, Source};

const SIGNATURE_LENGTH: usize = 8;
/// A chunk has a length, a name and a checksum of four bytes each, besides its data.
const CHUNK_OVERHEAD: usize = 12;
/// The length of the data of the chunk `IHDR`, which comes first.
const HEADER_LENGTH: usize = 13;
/// The code of the metre in the chunks `pHYs` and `sCAL`.
const METRE: u8 = 1;

fn number(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The data of the first chunk with this name.
pub(super) fn chunk<'a>(file: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = file.get(SIGNATURE_LENGTH..)?;
    loop {
        let length = number(rest, 0)? as usize;
        if rest.get(4..8)? == name {
            return rest[8..].get(..length);
        }
        rest = rest.get(length.checked_add(CHUNK_OVERHEAD)?..)?;
    }
}

/// The pixel size from `sCAL`, which gives the scale of the subject, or else from the resolution in `pHYs`.
pub(super) fn pitch(file: &[u8]) -> Option<Pitch> {
    let scale = || {
        let (width, height) = str::from_utf8(chunk(file, b"sCAL")?.strip_prefix(&[METRE])?).ok()?.split_once('\0')?;
        Pitch::new([width.parse().ok()?, height.parse().ok()?], Source::Calibration("physical scale (sCAL)"))
    };
    scale().or_else(|| {
        let data = chunk(file, b"pHYs")?;
        Pitch::of_resolution(
            [number(data, 0)?.into(), number(data, 4)?.into()],
            (*data.get(8)? == METRE).then_some(1.0),
        )
    })
}

/// A PNG file with the solid in black and the fluid in white. `pixel` is the width and height of a pixel in metres.
pub fn mask_file([width, height]: [usize; 2], is_solid: &[bool], pixel: Option<[f64; 2]>) -> Vec<u8> {
    let shade = |x: u32, y: u32| [if is_solid[y as usize * width + x as usize] { 0 } else { 255 }].into();
    let mut file = Vec::new();
    (GrayImage::from_fn(width as u32, height as u32, shade).write_with_encoder(PngEncoder::new(&mut file)))
        .expect("a mask has pixels, and memory takes any write");
    let Some(sides) = pixel else { return file };
    let mut insert = |name: &[u8], data: &[u8]| {
        let (named, at) = ([name, data].concat(), SIGNATURE_LENGTH + CHUNK_OVERHEAD + HEADER_LENGTH);
        let [length, checksum] = [data.len() as u32, crc32fast::hash(&named)].map(u32::to_be_bytes);
        file.splice(at..at, [&length, &named[..], &checksum].concat());
    };
    insert(b"sCAL", &[&[METRE], format!("{:e}\0{:e}", sides[0], sides[1]).as_bytes()].concat());
    // More programs read `pHYs`, but it holds only a whole number of pixels per metre, of at most 31 bits.
    let densities = sides.map(|side| side.recip().round());
    if densities.iter().all(|density| (1.0..=f64::from(i32::MAX)).contains(density)) {
        let [across, down] = densities.map(|density| (density as u32).to_be_bytes());
        insert(b"pHYs", &[&across[..], &down, &[METRE]].concat());
    }
    file
}
