//! What the pointer does on the picture.

pub mod brush;
pub mod navigate;

use egui::Key;

use super::stage::Canvas;
use crate::scene::{Action, Material};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tool {
    #[default]
    Brush,
    Eraser,
    Pan,
}

impl Tool {
    pub const ALL: [Tool; 3] = [Self::Brush, Self::Eraser, Self::Pan];

    pub fn name(self) -> &'static str {
        ["Brush", "Eraser", "Pan"][self as usize]
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Brush => "Drag to paint solid; the right button erases",
            Self::Eraser => "Drag to turn solid into fluid",
            Self::Pan => "Drag to move the picture; the middle button does so with every tool",
        }
    }

    pub fn key(self) -> Key {
        [Key::B, Key::E, Key::H][self as usize]
    }
}

/// The tool in hand, and the state of each.
#[derive(Default)]
pub struct Tools {
    pub current: Tool,
    pub brush: brush::Brush,
}

impl Tools {
    /// Lets the tool in hand follow the pointer and show its preview. Returns the edits that it has finished.
    pub fn apply(&mut self, canvas: &Canvas) -> Vec<Action> {
        match self.current {
            Tool::Brush => self.brush.apply(canvas, Material::Solid),
            Tool::Eraser => self.brush.apply(canvas, Material::Fluid),
            Tool::Pan => Vec::new(),
        }
    }
}
