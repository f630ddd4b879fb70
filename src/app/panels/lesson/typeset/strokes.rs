//! The signs of a formula that are drawn as lines, so that they can have any size.

use egui::{Vec2, vec2};

use super::Typeset;
use crate::lessons::math::Accent;

/// The number of straight pieces in a curve.
const PIECES: u8 = 12;

fn curve(point: impl Fn(f32) -> [f32; 2]) -> Vec<[f32; 2]> {
    (0..=PIECES).map(|piece| point(f32::from(piece) / f32::from(PIECES))).collect()
}

/// A delimiter that reaches from `top` to `bottom`.
pub fn delimiter(letter: char, [top, bottom]: [f32; 2], size: f32) -> Typeset {
    // The opening forms, in a unit square.
    let lines: Vec<Vec<[f32; 2]>> = match letter {
        '(' | ')' => vec![curve(|y| [(2.0 * y - 1.0).abs().powf(2.5), y])],
        '[' | ']' => vec![vec![[1.0, 0.0], [0.1, 0.0], [0.1, 1.0], [1.0, 1.0]]],
        '⟨' | '⟩' => vec![vec![[1.0, 0.0], [0.0, 0.5], [1.0, 1.0]]],
        '{' | '}' => {
            [-0.5, 0.5].map(|half| curve(|along| [0.5 + 0.6 * (2.0 * along - 1.0).powi(5), 0.5 + half * along])).into()
        }
        '‖' => [0.1, 0.9].map(|x| vec![[x, 0.0], [x, 1.0]]).into(),
        _ => vec![vec![[0.5, 0.0], [0.5, 1.0]]],
    };
    let (margin, width) = (0.12 * size, if "{}".contains(letter) { 0.36 } else { 0.26 } * size);
    let place = |[x, y]: [f32; 2]| {
        vec2(margin + width * if ")]⟩}".contains(letter) { 1.0 - x } else { x }, egui::lerp(top..=bottom, y))
    };
    let mut sign = Typeset { width: width + 2.0 * margin, ..Typeset::default() };
    lines.into_iter().for_each(|line| sign.draw(line.into_iter().map(place)));
    sign
}

pub fn root(radicand: Typeset, size: f32) -> Typeset {
    let (top, bottom) = (-radicand.ascent.max(0.6 * size) - 0.18 * size, radicand.descent.max(0.05 * size));
    let (hook, start) = (bottom - (0.45 * (bottom - top)).min(0.6 * size), 0.62 * size);
    let mut root = Typeset::default();
    let [end, left] = [start + radicand.width + 0.08 * size, 0.05 * size];
    root.draw([vec2(left, hook + 0.08 * size), vec2(0.16 * size, hook), vec2(0.3 * size, bottom)]);
    root.draw([vec2(0.3 * size, bottom), vec2(0.56 * size, top), vec2(end, top)]);
    root.put(vec2(start, 0.0), radicand);
    root.width = end + left;
    root
}

pub fn accented(accent: Accent, mut base: Typeset, size: f32) -> Typeset {
    // The accent is moved to the right, as the top of an italic letter is.
    let middle = vec2(0.5 * base.width + 0.07 * size, -base.ascent - 0.16 * size);
    let (half, rise) = ((0.4 * base.width).max(0.18 * size), 0.07 * size);
    let dot = |x: f32| curve(|turn| (Vec2::angled(turn * std::f32::consts::TAU) * 0.03 * size + vec2(x, 0.0)).into());
    let lines: Vec<Vec<[f32; 2]>> = match accent {
        Accent::Bar => vec![vec![[-half, 0.0], [half, 0.0]]],
        Accent::Hat => vec![vec![[-half, rise], [0.0, -1.5 * rise], [half, rise]]],
        Accent::Tilde => vec![curve(|x| [half * (2.0 * x - 1.0), -0.8 * rise * (x * std::f32::consts::TAU).sin()])],
        Accent::Dot => vec![dot(0.0)],
        Accent::TwoDots => vec![dot(-0.11 * size), dot(0.11 * size)],
        Accent::Arrow => {
            let barb = half - 2.0 * rise;
            vec![vec![[-half, -rise], [half, -rise]], vec![[barb, -2.4 * rise], [half, -rise], [barb, 0.4 * rise]]]
        }
    };
    lines.into_iter().for_each(|line| base.draw(line.into_iter().map(|point| middle + point.into())));
    base
}
