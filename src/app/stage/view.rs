//! What one view shows, and what it remembers so that a frame without news costs nothing.

use std::sync::Arc;

use egui::Color32;

use crate::app::theme;
use crate::live::Snapshot;
use crate::render::{Arrow, ColorMap, Inks, Layer, Picture, Projection, Quantity, Range, arrows};
use crate::scene::Scene;

pub struct View {
    pub quantity: Quantity,
    pub shows_arrows: bool,
    pub shows_mesh: bool,
    /// The range of the colours of each quantity that has been shown.
    ranges: [Option<Range>; Quantity::ALL.len()],
    /// The speed of the longest arrow: the highest so far, so that a dying flow is seen to die.
    full_speed: f64,
    /// The last picture, and whether it was made with arrows.
    last: Option<(Picture, bool)>,
}

impl Default for View {
    fn default() -> Self {
        let quantity: Quantity = Quantity::Concentration;
        Self {
            quantity,
            shows_arrows: true,
            shows_mesh: false,
            ranges: Default::default(),
            full_speed: 0.0,
            last: None,
        }
    }
}

impl View {
    /// Turns to the most telling quantity of a new scene.
    pub fn begin(&mut self, scene: &Scene) {
        self.quantity = first_quantity(scene);
        self.rescale();
    }

    /// Forgets the values seen so far.
    pub fn rescale(&mut self) {
        (self.ranges, self.full_speed, self.last) = (Default::default(), 0.0, None);
    }

    pub fn picture(&mut self, snapshot: &Arc<Snapshot>, projection: Projection, pixels_per_point: f32) -> Picture {
        if !self.quantity.applies_to(&snapshot.constants) {
            self.quantity = first_quantity(&snapshot.constants);
        }
        let last = self.last.take().filter(|(last, _)| Arc::ptr_eq(&last.layer.snapshot, snapshot));
        let layer: Arc<Layer> = match &last {
            Some((last, _)) if last.layer.quantity == self.quantity => Arc::clone(&last.layer),
            _ => Arc::new(Layer::new(Arc::clone(snapshot), self.quantity)),
        };
        let arrows: Arc<[Arrow]> = match last {
            Some((last, had_arrows)) if last.projection == projection && had_arrows == self.shows_arrows => last.arrows,
            _ if self.shows_arrows => self.arrows(snapshot, &projection),
            _ => Arc::new([]),
        };
        let range: Range = self.range_for(&layer);
        let picture: Picture = Picture { layer, range, arrows, projection, pixels_per_point, inks: self.inks() };
        self.last = Some((picture.clone(), self.shows_arrows));
        picture
    }

    fn arrows(&mut self, snapshot: &Arc<Snapshot>, projection: &Projection) -> Arc<[Arrow]> {
        self.full_speed = self.full_speed.max(Layer::new(Arc::clone(snapshot), Quantity::Speed).extent.high);
        arrows(snapshot, projection, self.full_speed).into()
    }

    /// A range that changes seldom, so that a colour keeps its meaning while the run plays.
    fn range_for(&mut self, layer: &Layer) -> Range {
        let (held, extent): (&mut Option<Range>, Range) = (&mut self.ranges[layer.quantity as usize], layer.extent);
        // The others spike at an edit, and would be left pale if their range never narrowed again.
        let only_widens: bool = matches!(layer.quantity, Quantity::Concentration | Quantity::Speed);
        let range: Range = match *held {
            Some(held) if held.covers(extent) && (only_widens || extent.span() > 0.35 * held.span()) => held,
            Some(held) if only_widens => held.union(extent).rounded(),
            _ => extent.rounded(),
        };
        // The range made up for a uniform field says nothing of the values to come.
        if extent.span() > 0.0 {
            *held = Some(range);
        }
        range
    }

    fn inks(&self) -> Inks {
        let ink = |colour: Color32, opacity: f32| {
            let [r, g, b, _] = colour.to_normalized_gamma_f32();
            [r, g, b, opacity]
        };
        let is_pale: bool = self.quantity.color_map() == ColorMap::Balance;
        Inks {
            solid: ink(theme::SOLID, f32::from(self.quantity.is_of_the_fluid())),
            outline: ink(theme::OUTLINE, 1.0),
            mesh: ink(if is_pale { theme::OUTLINE } else { Color32::WHITE }, if self.shows_mesh { 0.45 } else { 0.0 }),
        }
    }
}

fn first_quantity(scene: &Scene) -> Quantity {
    let is_driven: bool = scene.boundary.iter().any(|side| side.speed != 0.0 || side.pressure != 0.0);
    if scene.reaction.is_some() {
        Quantity::Concentration
    } else if scene.fluid.flow && is_driven {
        Quantity::Speed
    } else {
        Quantity::Phase
    }
}
