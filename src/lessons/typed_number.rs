//! Reading a number as a student types it.

use crate::geometry::Point;
use crate::scene::{Formula, units};

/// No number needs more characters.
pub const MAX_LENGTH: usize = 60;

/// Reads a number or a short calculation, in the unit of its question. The error says what to type.
///
/// A unit after the number is converted. A single comma is a decimal comma.
pub fn read(text: &str, unit: &str) -> Result<f64, String> {
    let text = text.rsplit(['=', '≈', '~']).next().unwrap_or_default().trim().trim_end_matches('.');
    let ends = text.char_indices().map(|(at, _)| at).chain([text.len()]).rev();
    let found = ends
        .filter(|_| text.chars().count() <= MAX_LENGTH)
        .find_map(|end| Some((calculated(&text[..end])?, text[end..].trim())));
    let unreadable = || "That is not a number. Type one such as 0.25, 0,25 or 2.5e-1.".to_owned();
    let (number, typed_unit) = found.ok_or_else(unreadable)?;
    let factor = match (typed_unit, unit) {
        _ if typed_unit.is_empty() || typed_unit == unit => 1.0,
        ("%", "") => 0.01,
        ("°" | "deg" | "degree" | "degrees", "°" | "deg" | "degrees") => 1.0,
        _ if !typed_unit.starts_with(|first: char| first.is_alphabetic() || "%°".contains(first)) => {
            return Err(unreadable());
        }
        _ if let Some((typed, wanted)) = units::size_of(typed_unit).zip(units::size_of(unit))
            && typed.1 == wanted.1 =>
        {
            typed.0 / wanted.0
        }
        (_, "") => return Err("Type only the number, without a unit.".into()),
        _ => return Err(format!("Type the number in {unit}.")),
    };
    Some(number * factor).filter(|number| number.is_finite()).ok_or_else(unreadable)
}

fn calculated(text: &str) -> Option<f64> {
    let text = with_decimal_points(text.trim())?;
    let calculation = || {
        // A formula would take x and y for coordinates.
        let is_variable = |word: &str| ["x", "y"].contains(&word);
        let text = text.to_lowercase().replace(['×', '·', '⋅'], "*").replace('√', "sqrt");
        let has_variable = text.split(|letter: char| !letter.is_alphabetic()).any(is_variable);
        let has_gap = text.split_whitespace().zip(text.split_whitespace().skip(1)).any(|(left, right)| {
            !left.ends_with(['+', '-', '*', '/', '^', '(']) && !right.starts_with(['+', '-', '*', '/', '^', '(', ')'])
        });
        Formula::parse(&text).ok().filter(|_| !has_variable && !has_gap).map(|formula| formula.at(Point::origin()))
    };
    units::plain_number(&text).or_else(calculation).filter(|number| number.is_finite())
}

/// Removes the separators of thousands from each numeral of a text, and turns a decimal comma into a point. Returns
/// `None` if the separators do not mark groups of three digits.
fn with_decimal_points(text: &str) -> Option<String> {
    let is_separator = |letter: char| ",.'’".contains(letter) || letter.is_whitespace();
    let (mut result, mut rest) = (String::new(), text);
    while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit() || letter == ',') {
        let end = rest[start..].find(|letter: char| !letter.is_ascii_digit() && !is_separator(letter));
        let numeral = rest[start..end.map_or(rest.len(), |end| start + end)].trim_end();
        let mark = numeral.rfind([',', '.']).filter(|&at| numeral.matches(&numeral[at..=at]).count() == 1);
        let (whole, decimals) = mark.map_or((numeral, None), |at| (&numeral[..at], Some(&numeral[at + 1..])));
        let groups: Vec<&str> = whole.split(is_separator).collect();
        let is_grouped = (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && !is_grouped {
            return None;
        }
        result.extend([&rest[..start], &groups.concat(), decimals.map_or("", |_| "."), decimals.unwrap_or_default()]);
        rest = &rest[start + numeral.len()..];
    }
    Some(result + rest)
}
