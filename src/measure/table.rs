//! The properties of a sample as a JSON object, and as a row of CSV.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::Properties;
use crate::input::escape_formulas;
use crate::scene::units::DARCY;

const COLUMNS: [&str; 20] = [
    "input",
    "page",
    "length_unit",
    "porosity",
    "specific_surface",
    "pore_diameter_10",
    "pore_diameter_50",
    "pore_diameter_90",
    "connected_porosity_x",
    "permeability_x",
    "permeability_darcy_x",
    "permeability_error_x",
    "tortuosity_x",
    "connected_porosity_y",
    "permeability_y",
    "permeability_darcy_y",
    "permeability_error_y",
    "tortuosity_y",
    "notes",
    "permeability_xy",
];

impl Properties {
    /// The header and one row, as `dripstone measure --table` prints them. `page` counts from 0.
    pub(crate) fn to_csv(&self, input: &Path, page: usize, notes: &[String]) -> String {
        header() + &row(&record(input, page, Some(self), notes))
    }
}

pub fn header() -> String {
    COLUMNS.join(",") + "\n"
}

/// The result as a JSON object. Keys without an axis suffix hold the values of the first direction.
pub fn record(path: &Path, page: usize, properties: Option<&Properties>, notes: &[String]) -> Map<String, Value> {
    let mut record = Map::new();
    let mut put = |key: &str, value: Value| record.insert(key.into(), value);
    put("input", path.to_string_lossy().into());
    put("page", (page + 1).into());
    put("notes", json!(notes));
    let Some(properties) = properties else { return record };
    put("length_unit", if properties.is_in_metres { "m" } else { "height" }.into());
    put("porosity", properties.porosity.into());
    put("specific_surface", properties.specific_surface.into());
    put(
        "pore_sizes",
        properties
            .pore_sizes
            .iter()
            .map(|[diameter, share]| json!({ "diameter": diameter, "share_wider": share }))
            .collect(),
    );
    for percent in [10, 50, 90] {
        put(&format!("pore_diameter_{percent}"), properties.pore_diameter(f64::from(percent) / 100.0).into());
    }
    if let Some(tensor) = properties.permeability_tensor() {
        put("permeability_tensor", json!(tensor));
        put("permeability_xy", tensor[0][1].into());
    }
    for (place, (axis, passage)) in properties.passages().enumerate() {
        for (key, value) in [
            ("connected_porosity", Some(passage.connected_porosity)),
            ("permeability", Some(passage.permeability)),
            ("permeability_darcy", properties.is_in_metres.then_some(passage.permeability / DARCY)),
            ("permeability_error", Some(passage.permeability_error)),
            ("pixel_error", Some(passage.pixel_error)),
            ("tortuosity", passage.tortuosity),
        ] {
            put(&format!("{key}_{axis}"), value.into());
            if place == 0 {
                put(key, value.into());
            }
        }
    }
    record
}

pub fn row(record: &Map<String, Value>) -> String {
    let cell = |column: &str| match record.get(column) {
        Some(Value::Number(number)) => number.to_string(),
        Some(Value::String(text)) => format!("\"{}\"", escape_formulas(text).replace('"', "\"\"")),
        Some(Value::Array(notes)) => {
            let notes: Vec<&str> = notes.iter().filter_map(Value::as_str).collect();
            format!("\"{}\"", escape_formulas(&notes.join(" | ")).replace('"', "\"\""))
        }
        _ => String::new(),
    };
    COLUMNS.map(cell).join(",") + "\n"
}
