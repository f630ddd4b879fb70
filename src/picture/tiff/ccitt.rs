//! The CCITT compressions of black and white pictures (TIFF 6.0, sections 10 and 11; ITU-T T.4 and T.6).
//!
//! The crate `fax` supplies the code tables and group 4. It has neither the plain run-length coding nor the
//! two-dimensional rows of group 3.

use fax::decoder::decode_g4;
use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, slice_reader};

use crate::input::SceneError;
use crate::picture::checks::damaged;

#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    /// Modified Huffman run lengths. Each row begins at a whole byte.
    RunLengths,
    /// Each row follows an end-of-line code. With `is_2d`, a further bit says how the row is coded.
    Group3 {
        is_2d: bool,
    },
    Group4,
}

/// Decodes rows of bits, in which black is 1. The caller detects missing rows from the length.
pub fn decode(packed: &[u8], size: [usize; 2], coding: Coding) -> Result<Vec<u8>, SceneError> {
    let [Ok(width), Ok(height)] = size.map(u16::try_from) else { return Err(damaged("it is too large for a fax")) };
    let (mut bytes, stride) = (Vec::new(), size[0].div_ceil(8));
    // A row is given by the columns at which its colour changes. It begins with white.
    let mut append = |changes: &[u16]| {
        let start = bytes.len();
        bytes.resize(start + stride, 0);
        for run in changes.chunks(2) {
            for x in (run[0]..run.get(1).map_or(width, |&end| end.min(width))).map(usize::from) {
                bytes[start + x / 8] |= 0x80 >> (x % 8);
            }
        }
    };
    if coding == Coding::Group4 {
        _ = decode_g4(packed.iter().copied(), width, Some(height), append);
        return Ok(bytes);
    }
    // The code tables look ahead by up to two bytes.
    let padded = [packed, &[0; 2]].concat();
    let (mut bits, mut above) = (slice_reader(&padded), Vec::new());
    for _ in 0..height {
        let Some(changes) = row(&mut bits, coding, &above, width) else { break };
        append(&changes);
        above = changes;
    }
    Ok(bytes)
}

fn row(bits: &mut impl BitReader, coding: Coding, above: &[u16], width: u16) -> Option<Vec<u16>> {
    if let Coding::Group3 { is_2d } = coding {
        while !bit(bits)? {}
        if is_2d && !bit(bits)? {
            return row_from_above(bits, above, width);
        }
    } else {
        bits.consume(bits.bits_to_byte_boundary()).ok()?;
    }
    let (mut changes, mut x) = (Vec::new(), 0);
    while x < width {
        x = push_run(bits, &mut changes, x)?;
    }
    Some(changes)
}

/// Decodes a row that is coded by its differences from the row above.
fn row_from_above(bits: &mut impl BitReader, above: &[u16], width: u16) -> Option<Vec<u16>> {
    let (mut changes, mut position): (Vec<u16>, Option<u16>) = (Vec::new(), None);
    while position < Some(width) {
        // The next change in the row above that leads to the same colour as the next change in this row.
        let next = above.partition_point(|&x| Some(x) <= position);
        let next = next + (next + changes.len()) % 2;
        let change_above = |k: usize| above.get(k).copied().unwrap_or(width);
        position = Some(match mode::decode(bits)? {
            Mode::Pass => change_above(next + 1),
            Mode::Vertical(shift) => {
                changes.push(change_above(next).checked_add_signed(shift.into())?);
                *changes.last()?
            }
            Mode::Horizontal => {
                let middle = push_run(bits, &mut changes, position.unwrap_or(0))?;
                push_run(bits, &mut changes, middle)?
            }
            Mode::Extension | Mode::EOF => return None,
        });
    }
    Some(changes)
}

/// Reads a run that begins at `start`, adds its end to the changes, and returns that end.
fn push_run(bits: &mut impl BitReader, changes: &mut Vec<u16>, start: u16) -> Option<u16> {
    /// A code for this many pixels or more is followed by another code of the same run.
    const MAKE_UP: u16 = 64;
    let mut end = start;
    loop {
        let length = if changes.len().is_multiple_of(2) { white::decode(bits) } else { black::decode(bits) }?;
        end = end.checked_add(length)?;
        if length < MAKE_UP {
            changes.push(end);
            return Some(end);
        }
    }
}

fn bit(bits: &mut impl BitReader) -> Option<bool> {
    let is_set = bits.peek(1)? == 1;
    bits.consume(1).ok().map(|()| is_set)
}
