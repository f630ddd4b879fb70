//! The lessons that are built in, and those in files.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::Lesson;
use super::read;
use crate::input::{SceneError, excerpt, nearest, read_text};

const FILE_BYTES: usize = 1 << 20;

pub(super) const BUILT_IN: [&str; 13] = [
    include_str!("../../assets/lessons/01-phase-field.md"),
    include_str!("../../assets/lessons/02-smoothing.md"),
    include_str!("../../assets/lessons/03-energy.md"),
    include_str!("../../assets/lessons/04-ripening.md"),
    include_str!("../../assets/lessons/05-mobility.md"),
    include_str!("../../assets/lessons/06-permeability.md"),
    include_str!("../../assets/lessons/07-growth.md"),
    include_str!("../../assets/lessons/08-clogging.md"),
    include_str!("../../assets/lessons/09-mesh.md"),
    include_str!("../../assets/lessons/10-schemes.md"),
    include_str!("../../assets/lessons/11-two-solids.md"),
    include_str!("../../assets/lessons/12-mixing-line.md"),
    include_str!("../../assets/lessons/13-nucleation.md"),
];

pub(super) const CHALLENGES: [&str; 3] = [
    include_str!("../../assets/challenges/keep-it-open.md"),
    include_str!("../../assets/challenges/seal-it-deep.md"),
    include_str!("../../assets/challenges/eat-the-grain.md"),
];

/// What a link calls each of those, in their order.
pub(super) const NAMES: [&str; BUILT_IN.len() + CHALLENGES.len()] = [
    "phase-field",
    "smoothing",
    "energy",
    "ripening",
    "mobility",
    "permeability",
    "growth",
    "clogging",
    "mesh",
    "schemes",
    "two-solids",
    "mixing-line",
    "nucleation",
    "keep-it-open",
    "seal-it-deep",
    "eat-the-grain",
];

fn named() -> impl Iterator<Item = (&'static str, &'static Arc<Lesson>)> {
    NAMES.into_iter().zip(Lesson::built_in().iter().chain(Lesson::challenges()))
}

fn parse(text: &str) -> Option<Arc<Lesson>> {
    read::lesson(text, Path::new("")).ok().map(Arc::new)
}

impl Lesson {
    pub fn challenges() -> &'static [Arc<Lesson>] {
        static ALL: OnceLock<Vec<Arc<Lesson>>> = OnceLock::new();
        ALL.get_or_init(|| CHALLENGES.into_iter().filter_map(parse).collect())
    }

    pub fn built_in() -> &'static [Arc<Lesson>] {
        static ALL: OnceLock<Vec<Arc<Lesson>>> = OnceLock::new();
        ALL.get_or_init(|| BUILT_IN.into_iter().filter_map(parse).collect())
    }

    /// The built-in lesson or challenge of a name, before which a lesson may have its number.
    pub fn find(name: &str) -> Result<Arc<Self>, SceneError> {
        let name = name.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '-');
        named().find(|(own, _)| *own == name).map(|(_, lesson)| Arc::clone(lesson)).ok_or_else(|| {
            let near = nearest(name, NAMES).unwrap_or_default();
            SceneError::new(format!("there is no lesson {}", excerpt(name)), format!("did you mean {near}?"))
        })
    }

    /// Its name, if it is built in.
    pub fn name(&self) -> Option<&'static str> {
        named().find(|(_, own)| std::ptr::eq(&***own, self)).map(|(name, _)| name)
    }

    pub fn load(path: &Path) -> Result<Self, SceneError> {
        let load = || read::lesson(&read_text(path, FILE_BYTES)?, path.parent().unwrap_or(path));
        load().map_err(|error| error.within(path.display()))
    }

    /// The lesson that follows this one among those that are built in.
    pub fn next(&self) -> Option<&'static Arc<Lesson>> {
        Self::built_in().iter().skip_while(|lesson| !std::ptr::eq(&***lesson, self)).nth(1)
    }
}
