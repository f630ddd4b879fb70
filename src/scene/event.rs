//! What happens during a run: scripted in the file, or done by the user.

use std::path::Path;

use super::document::{self, Content, Node};
use super::read_image::Surroundings;
use super::read_shape::read_shape;
use super::{Parameter, Scene, SceneError, Shape, UNSET, read, text};

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// New values for dotted keys such as `reaction.rate`.
    Set(Vec<(String, toml::Value)>),
    Draw(Shape),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub time: f64,
    pub action: Action,
}

impl Action {
    /// Sets a key from text.
    pub fn set(key: &str, text: &str) -> Result<Self, SceneError> {
        let parameter: &Parameter = Parameter::named(key)?;
        Ok(Self::Set(vec![(parameter.key.into(), parameter.accept(&text.into())?.unwrap_or_else(|| UNSET.into()))]))
    }

    /// Draws the shape that the lines of a `[[shape]]` table describe, in the box of `scene`.
    pub fn draw(lines: &str, scene: &Scene) -> Result<Self, SceneError> {
        read::check_length(lines)?;
        let table: Node = Node { line: 1, content: Content::Table(document::parse(&text::tidy(lines))?) };
        read_shape(&table, &mut Surroundings::new(Path::new(""), &scene.domain)).map(Self::Draw)
    }
}
