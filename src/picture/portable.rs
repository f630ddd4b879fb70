//! A picture on its way to or from a Web Worker.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use image::GrayAlphaImage;
use serde::{Deserialize, Serialize};

use super::{Picture, Shade, Shades};
use crate::platform::wire::{Bytes, Part};

#[derive(Serialize, Deserialize)]
pub struct Form {
    size: (u32, u32),
    pixels: Bytes,
    pixel: Option<f64>,
    name: String,
    solid: Shade,
    threshold: f64,
    inert: Option<Vec<bool>>,
}

thread_local! {
    /// A picture comes back with each new branch, and one copy of it is enough.
    static ARRIVED: RefCell<Vec<Weak<Picture>>> = RefCell::default();
}

impl Part for Picture {
    type Form = Form;

    fn to_form(&self) -> Form {
        let Shades { pixels, pixel, name } = Shades::clone(&self.shades);
        let (size, pixels) = (pixels.dimensions(), Bytes(pixels.into_raw()));
        Form { size, pixels, pixel, name, solid: self.solid, threshold: self.threshold, inert: self.inert.clone() }
    }

    fn from_form(Form { size, pixels, pixel, name, solid, threshold, inert }: Form) -> Option<Arc<Self>> {
        let shades = Shades { pixels: GrayAlphaImage::from_raw(size.0, size.1, pixels.0)?, pixel, name };
        let picture = Arc::new(Self { inert, ..Self::new(Arc::new(shades), solid, Some(threshold)) });
        let is_same = |other: &Arc<Self>| {
            *other == picture && (other.shades.pixel, &other.inert) == (picture.shades.pixel, &picture.inert)
        };
        let known = ARRIVED.with_borrow(|arrived| arrived.iter().filter_map(Weak::upgrade).find(is_same));
        Some(known.unwrap_or_else(|| {
            ARRIVED.with_borrow_mut(|arrived| arrived.push(Arc::downgrade(&picture)));
            picture
        }))
    }
}
