//! Drawing a snapshot with wgpu. Nothing here knows of the window, so a picture can go to any render pass.

mod arrows;
mod camera;
mod colormap;
mod layer;
mod pipelines;
mod quantity;
mod range;
mod renderer;
#[cfg(test)]
mod tests;

pub use arrows::{Arrow, arrows};
pub use camera::{Camera, Projection};
pub use colormap::ColorMap;
pub use layer::Layer;
pub use quantity::Quantity;
pub use range::Range;
pub use renderer::{Inks, Picture, Renderer};
