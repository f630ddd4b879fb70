//! What the pointer does on the picture. A tool shows its preview, and returns commands when it is done.

mod draw;
mod gesture;
pub mod navigate;
mod polygon;
pub mod probe;
pub mod select;

use egui::Key;
use gesture::Hand;
use polygon::Polygon;

use super::App;
use super::command::Command;
use super::stage::Canvas;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tool {
    Select,
    #[default]
    Brush,
    Eraser,
    Disc,
    Rectangle,
    Polygon,
    Probe,
    Line,
    Pan,
}

impl Tool {
    pub const ALL: [Tool; 9] = [
        Self::Select,
        Self::Brush,
        Self::Eraser,
        Self::Disc,
        Self::Rectangle,
        Self::Polygon,
        Self::Probe,
        Self::Line,
        Self::Pan,
    ];

    pub fn name(self) -> &'static str {
        ["Select", "Brush", "Eraser", "Disc", "Rectangle", "Polygon", "Point probe", "Line probe", "Pan"][self as usize]
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Select => "Go to the start, and move a shape, resize it by its corners, or delete it",
            Self::Brush => "Drag to paint solid; the right button erases",
            Self::Eraser => "Drag to turn solid into fluid",
            Self::Disc => "Drag from the centre to the rim; the right button erases",
            Self::Rectangle => "Drag from corner to corner; the right button erases",
            Self::Polygon => "Click each corner, then the first again or Enter; the right button erases",
            Self::Probe => "Click to follow the fields at a point; the right button removes a probe",
            Self::Line => "Drag to plot the field along a line",
            Self::Pan => "Drag to move the picture; the middle button does so with every tool",
        }
    }

    pub fn key(self) -> Key {
        [Key::V, Key::B, Key::E, Key::D, Key::R, Key::G, Key::P, Key::L, Key::H][self as usize]
    }

    pub fn draws(self) -> bool {
        matches!(self, Self::Brush | Self::Eraser | Self::Disc | Self::Rectangle | Self::Polygon)
    }

    pub fn measures(self) -> bool {
        matches!(self, Self::Probe | Self::Line)
    }
}

/// The tool in hand, and what it is in the middle of.
#[derive(Default)]
pub struct Tools {
    pub current: Tool,
    /// A shape of the start, by its place.
    pub selected: Option<usize>,
    hand: Hand,
    polygon: Option<Polygon>,
}

impl Tools {
    pub fn take_up(&mut self, tool: Tool) {
        *self = Self { current: tool, ..Self::default() };
    }
}

pub fn apply(canvas: &Canvas, app: &mut App) -> Vec<Command> {
    let Tools { current, selected, hand, polygon } = &mut app.tools;
    let finished: Vec<gesture::Gesture> = hand.follow(canvas);
    let held: Option<&gesture::Gesture> = hand.gesture.as_ref();
    if canvas.pointer().is_some() && *current != Tool::Select {
        canvas.response.ctx.set_cursor_icon(egui::CursorIcon::Crosshair);
    }
    match *current {
        Tool::Brush | Tool::Eraser | Tool::Disc | Tool::Rectangle => {
            draw::apply(canvas, *current, app.settings.brush_width, held, &finished)
        }
        Tool::Polygon => polygon::apply(canvas, polygon, &finished),
        Tool::Select => select::apply(canvas, &app.session, selected, held, &finished),
        Tool::Probe => probe::apply_points(canvas, &app.outlook, &finished),
        Tool::Line => probe::apply_line(canvas, held, &finished),
        Tool::Pan => Vec::new(),
    }
}
