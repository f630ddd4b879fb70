//! The colour that each value of a shading gets. The window, the exports and `render` all use it.

use super::canvas::Colour;
use super::{Quantity, Range, Scale, Shading, with_second_solute};

/// Positions on a linear scale are limited to this many lengths of the bar beyond its ends, which keeps them finite.
const FARTHEST: f64 = 1e3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColourScale {
    shading: Shading,
    pub scale: Scale,
}

impl ColourScale {
    /// The scale of a ratio is logarithmic, unless the user has chosen a range that reaches 0.
    pub fn new(shading: Shading, range: Range) -> Self {
        Self { shading, scale: Scale { range, is_log: shading.is_ratio() && range.low > 0.0 } }
    }

    /// Where a value lies on the colour bar: 0 at the low end, 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        // A logarithm would spread out the noise near 0, and contours would trace it.
        let beyond = if self.scale.is_log { 0.0 } else { FARTHEST };
        self.scale.share(value).clamp(-beyond, 1.0 + beyond)
    }

    /// The colour at a position on the bar. A diverging map is white at the neutral value even if that is not in the
    /// middle of the range, so that red and blue keep their meanings.
    pub fn colour(self, share: f64) -> Colour {
        let about = |neutral: f64| 0.5 + 0.5 * (share - neutral) / neutral.max(1.0 - neutral);
        let position = self.shading.neutral_value().map_or(share, |neutral| about(self.scale.share(neutral)));
        self.shading.color_map().at(position as f32)
    }

    /// The colour of the bar at a position. With both solutes, the bar's lower half shows the second.
    pub fn bar_colour(self, share: f64, is_lower: bool) -> Colour {
        match self.shading {
            Shading::Field(Quantity::Solutes) if is_lower => with_second_solute(self.colour(0.0), share),
            _ => self.colour(share),
        }
    }

    /// The 256 colours from the low end to the high end.
    pub fn table(self) -> [Colour; 256] {
        std::array::from_fn(|index| self.colour(index as f64 / 255.0))
    }
}
