//! Colour maps whose lightness changes evenly with the value.

use std::sync::LazyLock;

use super::canvas::Colour;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorMap {
    Lagoon,
    Ember,
    /// Diverging from blue to red, for a quantity whose sign matters. Where the sign tells what the solid does, red
    /// always means growth.
    Balance,
    /// From the colour of the solid to that of the water, through warm colours that mark the layer between them.
    Dusk,
    /// From red to blue, for a quantity that is negative where the solid grows.
    ReversedBalance,
}

static STOPS: LazyLock<[Vec<[u8; 3]>; 4]> = LazyLock::new(|| {
    let stop = |line: &str| u32::from_str_radix(line, 16).ok().map(u32::to_be_bytes).map(|[_, r, g, b]| [r, g, b]);
    [
        include_str!("../../assets/colormaps/lagoon.txt"),
        include_str!("../../assets/colormaps/ember.txt"),
        include_str!("../../assets/colormaps/balance.txt"),
        include_str!("../../assets/colormaps/dusk.txt"),
    ]
    .map(|text| text.lines().filter_map(stop).collect())
});

impl ColorMap {
    pub fn is_diverging(self) -> bool {
        matches!(self, Self::Balance | Self::ReversedBalance)
    }

    /// The sRGB colour at a fraction of the range, from 0 to 1.
    pub fn at(self, fraction: f32) -> [u8; 3] {
        if self == Self::ReversedBalance {
            return Self::Balance.at(1.0 - fraction);
        }
        let stops: &[[u8; 3]] = &STOPS[self as usize];
        let position = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
        let below = (position as usize).min(stops.len() - 2);
        [0, 1, 2].map(|channel| {
            let [low, high] = [below, below + 1].map(|stop| f32::from(stops[stop][channel]));
            (low + (high - low) * (position - below as f32)).round() as u8
        })
    }
}

/// The colour of the second solute, where both solutes are shown.
pub const SECOND_SOLUTE: Colour = [0xc4, 0x55, 0x70];

/// Adds a fraction of the second solute's colour to a colour, by screen blending.
pub fn with_second_solute(colour: Colour, fraction: f64) -> Colour {
    let lit = |k: usize| f64::from(255 - colour[k]) * f64::from(SECOND_SOLUTE[k]) / 255.0 * fraction.clamp(0.0, 1.0);
    [0, 1, 2].map(|k| colour[k] + lit(k).round() as u8)
}

/// The solid has the colour of limestone in both themes, because the colour maps do not depend on the theme either.
pub const SOLID: Colour = [0xea, 0xdb, 0xbf];
pub const INERT: Colour = [0x9b, 0xa6, 0xb6];
pub const OUTLINE: Colour = [0x2a, 0x20, 0x19];

/// The colours of probes, by their number.
pub const PROBE_COLOURS: [Colour; 6] =
    [[88, 207, 208], [242, 183, 92], [233, 132, 168], [154, 156, 247], [155, 209, 111], [240, 140, 98]];

#[cfg(test)]
mod tests {
    use super::*;

    /// CIE L* of an sRGB colour.
    fn lightness(colour: [u8; 3]) -> f64 {
        let [r, g, b] = colour.map(|channel| ((f64::from(channel) / 255.0 + 0.055) / 1.055).powf(2.4));
        116.0 * (0.2126 * r + 0.7152 * g + 0.0722 * b).cbrt() - 16.0
    }

    #[test]
    fn lightness_changes_evenly_along_every_colour_map() {
        let halves = [(ColorMap::Balance, 0.0, 0.5), (ColorMap::Balance, 1.0, 0.5)];
        for (map, dark, light) in [(ColorMap::Lagoon, 0.0, 1.0), (ColorMap::Ember, 0.0, 1.0)].into_iter().chain(halves)
        {
            let at = |k: u8| lightness(map.at(dark + (light - dark) * f32::from(k) / 8.0));
            let mean = (at(8) - at(0)) / 8.0;
            assert!(mean > 5.0 && (0..8).all(|k| (at(k + 1) - at(k) - mean).abs() < 0.2 * mean), "{map:?}");
        }
    }
}
