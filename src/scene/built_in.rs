//! The scenes that ship inside the binary.

use super::Scene;

macro_rules! embed {
    ($($name:literal,)+) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../scenes/", $name, ".toml")) }),+]
    };
}

/// The files of `scenes/`, in the order in which they are listed.
const ALL: &[BuiltIn] = embed! {
    "live-clogging",
    "cavity-one-disc",
};

/// A file of `scenes/`. Its first line is a comment that describes it in one sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BuiltIn {
    pub name: &'static str,
    pub(super) text: &'static str,
}

impl BuiltIn {
    pub fn all() -> &'static [BuiltIn] {
        ALL
    }

    pub fn find(name: &str) -> Option<&'static BuiltIn> {
        ALL.iter().find(|scene| scene.name == name)
    }

    pub fn description(&self) -> &'static str {
        self.text.lines().next().and_then(|line| line.strip_prefix('#')).unwrap_or_default().trim()
    }
}

impl Scene {
    /// The built-in scene of this name, as `dripstone scenes` lists it.
    pub fn built_in(name: &str) -> Option<Self> {
        Self::parse(BuiltIn::find(name)?.text).ok()
    }
}
