//! Changes to a scene during a run. They are scripted in the file, or made by the user.

use serde::{Deserialize, Serialize};

use super::{Parameter, Shape, UNSET};
use crate::input::SceneError;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    /// New values for dotted keys such as `reaction.rate`.
    Set(#[serde(with = "as_text")] Vec<(String, toml::Value)>),
    Draw(Shape),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub time: f64,
    pub action: Action,
}

impl Action {
    /// The keys that the action sets, with their values.
    pub(crate) fn values(&self) -> &[(String, toml::Value)] {
        if let Self::Set(values) = self { values } else { &[] }
    }

    /// Sets a key from text.
    pub fn set(key: &str, text: &str) -> Result<Self, SceneError> {
        let parameter = Parameter::named(key)?;
        Ok(Self::Set(vec![(parameter.key.into(), parameter.accept(&text.into())?.unwrap_or_else(|| UNSET.into()))]))
    }
}

/// Stores TOML values as text. A `toml::Value` needs a self-describing format to be deserialised, and postcard is not
/// one.
mod as_text {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};
    use toml::Value;

    pub fn serialize<S: Serializer>(values: &[(String, Value)], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(values.iter().map(|(key, value)| (key, value.to_string())))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(String, Value)>, D::Error> {
        let texts = Vec::<(String, String)>::deserialize(deserializer)?;
        texts.into_iter().map(|(key, text)| Ok((key, text.parse().map_err(D::Error::custom)?))).collect()
    }
}
