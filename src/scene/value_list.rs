//! A list of values for one key, as in `1,2,5 um/s`.

use super::time_formula::has_unit;
use super::{Kind, Parameter, UNSET, units};

impl Parameter {
    /// Splits a list at its commas. If only the last value has a unit, that unit is added to the others.
    ///
    /// Any other mixture of values with and without a unit is refused, because its meaning is unclear.
    pub(crate) fn split_values(&self, list: &str) -> Result<Vec<String>, String> {
        // A comma in brackets belongs to a formula or to a pair.
        let mut depth: i64 = 0;
        let parts = list.split(|letter: char| {
            depth += i64::from("([".contains(letter)) - i64::from(")]".contains(letter));
            letter == ',' && depth <= 0
        });
        let values: Vec<&str> = parts.map(str::trim).filter(|value| !value.is_empty()).collect();
        let is_quantity = |value: &str| matches!(self.kind, Kind::Real(_)) && !value.eq_ignore_ascii_case(UNSET);
        // Zero is the same in every unit.
        let lacks_unit =
            |value: &str| is_quantity(value) && !has_unit(value) && units::plain_number(value) != Some(0.0);
        let first_unit = values.iter().position(|value| is_quantity(value) && has_unit(value));
        let Some((first_unit, bare)) = first_unit.zip(values.iter().find(|value| lacks_unit(value))) else {
            return Ok(values.into_iter().map(String::from).collect());
        };
        let is_last = !values[first_unit + 1..].iter().any(|value| is_quantity(value));
        let Some((_, unit)) = units::split(values[first_unit]).filter(|_| is_last) else {
            return Err(format!(
                "{bare} has no unit, but {} has one; give every value a unit, or only the last, as in 1,2,5 mm",
                values[first_unit]
            ));
        };
        Ok(values
            .iter()
            .map(|&value| if lacks_unit(value) { format!("{value} {unit}") } else { value.into() })
            .collect())
    }
}
