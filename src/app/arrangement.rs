//! Which layout suits the size of the window.

use egui::{Context, Vec2};

/// The size that the desktop layout needs, in points.
const DESKTOP: Vec2 = Vec2::new(860.0, 540.0);

/// The shorter side that the compact layouts need, in points. The smallest phones have it.
const SHORTEST_SIDE: f32 = 320.0;

/// Beyond this ratio of height to width, a side panel would leave the picture a narrow strip.
const TALL: f32 = 1.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrangement {
    Desktop,
    /// A phone or a tablet held upright: the panel is under the picture.
    Portrait,
    /// A phone on its side: the panel is beside the picture.
    Landscape,
}

impl Arrangement {
    pub fn of(context: &Context) -> Self {
        Self::for_size(context.content_rect().size())
    }

    fn for_size(size: Vec2) -> Self {
        // Dividing by the zoom factor can round a size down a little.
        if (size + Vec2::splat(1.0)).min(DESKTOP) == DESKTOP && size.y <= TALL * size.x {
            Self::Desktop
        } else if size.x > TALL * size.y && size.x >= 1.75 * SHORTEST_SIDE {
            Self::Landscape
        } else {
            Self::Portrait
        }
    }
}

/// Whether the window has a layout for small screens, whose controls are large enough for a finger.
pub fn is_compact(context: &Context) -> bool {
    Arrangement::of(context) != Arrangement::Desktop
}

/// The largest zoom factor at which the layout of a window still fits. `size` is measured at a zoom factor of 1.
pub fn largest_zoom(size: Vec2) -> f32 {
    match Arrangement::for_size(size) {
        Arrangement::Desktop => (size / DESKTOP).min_elem(),
        // The keyboard of a phone can take most of the height, and the text must not shrink while it is open.
        _ => (size.min_elem() / SHORTEST_SIDE).max((size.x / SHORTEST_SIDE).min(1.0)),
    }
}
