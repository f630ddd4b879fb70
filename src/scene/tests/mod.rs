mod changing;
mod files;
mod formulas;
mod properties;
mod reading;
mod reference;

use super::Scene;

const SAMPLE: &str = include_str!("../../../tests/samples/format-1.toml");

fn scene(text: &str) -> Scene {
    Scene::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn message(text: &str) -> String {
    Scene::parse(text).expect_err(text).to_string()
}
