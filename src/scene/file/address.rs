//! Links. All that they say is in the fragment of an address, which a browser sends to no server.
//!
//! `#scene=NAME` and `#lesson=NAME` name built-in ones. `#data=` is followed by the number of the link's format, a
//! full stop, and the text of a scene as a zlib stream in base64url. `&embed` may follow any of them.

use std::io::{Read, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::bufread::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::BuiltIn;
use crate::input::{SceneError, excerpt, limits, nearest};
use crate::platform;
use crate::scene::Scene;

const FORMAT: u32 = 1;

/// What errors name as their source, since a link is too long to show.
const SOURCE: &str = "the link";

const KEYS: [&str; 4] = ["scene", "lesson", "data", "embed"];

#[derive(Debug, PartialEq)]
pub struct Address {
    pub target: Target,
    /// Whether the window is a part of another page.
    pub is_embedded: bool,
}

#[derive(Debug, PartialEq)]
pub enum Target {
    BuiltIn(&'static BuiltIn),
    Lesson(String),
    /// The text of a scene file, from anyone.
    Text(String),
}

impl Address {
    /// What a link says; `None` for a file, or for text that is no link.
    pub fn of(source: impl AsRef<Path>) -> Option<Result<Self, SceneError>> {
        let source = source.as_ref();
        let (before, fragment) = source.to_str()?.trim().split_once('#')?;
        // Mail breaks long lines, and a sentence or a bracket may end with the link.
        let fragment: String =
            fragment.trim_end_matches(['.', ',', ';', ')', '>', '"', '\'']).split_whitespace().collect();
        let pairs: Vec<(&str, &str)> =
            fragment.split('&').map(|pair| pair.split_once('=').unwrap_or((pair, ""))).collect();
        let find = |key: &str| pairs.iter().find(|(own, _)| own.eq_ignore_ascii_case(key)).map(|(_, value)| *value);
        // The text of a scene may begin with a comment, but no link has several keys and values in one pair.
        let is_link = !before.contains(['\n', '\r'])
            && KEYS.iter().any(|key| find(key).is_some())
            && pairs.iter().all(|(_, value)| !value.contains('='));
        if !is_link || platform::is_file(source) {
            return None;
        }
        let target = match (find("data"), find("lesson"), find("scene")) {
            (Some(data), ..) => unpack(data).map(Target::Text),
            (None, Some(name), _) => Ok(Target::Lesson(name.to_lowercase())),
            (None, None, name) => built_in(&name.unwrap_or(BuiltIn::FIRST).to_lowercase()).map(Target::BuiltIn),
        };
        let is_embedded = find("embed").is_some_and(|value| !["0", "false"].contains(&value));
        Some(target.map(|target| Self { target, is_embedded }).map_err(|error| error.within(SOURCE)))
    }

    pub fn scene(&self, overrides: &[(String, String)]) -> Result<Scene, SceneError> {
        let scene = match &self.target {
            Target::BuiltIn(scene) => Scene::parse_with(scene.text, None, overrides),
            Target::Text(text) => Scene::parse_with(text, None, overrides),
            Target::Lesson(_) => Err(SceneError::new("it leads to a lesson", "open it in the window")),
        };
        scene.map_err(|error| error.within(SOURCE))
    }
}

impl Scene {
    /// What follows the `#` in a link to this very scene.
    pub(crate) fn to_fragment(&self) -> String {
        let is_this = |own: &&BuiltIn| own.text.contains(&self.title) && Self::parse(own.text).as_ref() == Ok(self);
        if let Some(own) = BuiltIn::all().iter().find(is_this) {
            return format!("scene={}", own.name);
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
        let text = self.text_with(self.fewest_lines());
        let bytes = encoder.write_all(text.as_bytes()).and_then(|()| encoder.finish()).expect("memory takes any write");
        format!("data={FORMAT}.{}", URL_SAFE_NO_PAD.encode(bytes))
    }

    /// Its settings without the lines that change nothing, which halves a link. The format's number stays.
    fn fewest_lines(&self) -> Vec<String> {
        let read = |lines: &[String]| super::read::read_settings(&lines.join("\n")).ok();
        let mut lines = self.settings_lines();
        lines.retain(|line| !line.starts_with('#'));
        let whole = read(&lines);
        for place in (1..lines.len()).rev() {
            let line = lines.remove(place);
            // A port must name its side even where that is none.
            if line.starts_with("\n[[") || read(&lines) != whole {
                lines.insert(place, line);
            }
        }
        lines
    }
}

fn built_in(name: &str) -> Result<&'static BuiltIn, SceneError> {
    BuiltIn::find(name).ok_or_else(|| {
        let near = nearest(name, BuiltIn::all().iter().map(|scene| scene.name)).unwrap_or_default();
        SceneError::new(format!("there is no built-in scene {}", excerpt(name)), format!("did you mean {near}?"))
    })
}

/// Unpacks no more than the largest scene, however well it is compressed.
fn unpack(data: &str) -> Result<String, SceneError> {
    let damaged = || SceneError::new("it is damaged or cut short", "copy all of it, or ask for the scene as a file");
    let (format, packed) = data.split_once('.').ok_or_else(damaged)?;
    let format: u32 = format.parse().map_err(|_| damaged())?;
    if format > FORMAT {
        let problem = format!("it has format {format}, and this Dripstone reads up to {FORMAT}");
        return Err(SceneError::new(problem, "use a newer Dripstone"));
    }
    let (bytes, mut text) = (URL_SAFE_NO_PAD.decode(packed).map_err(|_| damaged())?, Vec::new());
    ZlibDecoder::new(&bytes[..]).take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut text).map_err(|_| damaged())?;
    if text.len() > limits::FILE_BYTES {
        let problem = format!("its scene is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
        return Err(SceneError::new(problem, "ask for one with fewer points or smaller pictures"));
    }
    String::from_utf8(text).map_err(|_| damaged())
}
