//! What happens during a run: scripted in the file, or done by the user.

use super::Shape;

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
