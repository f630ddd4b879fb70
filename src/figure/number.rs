//! Formatting and parsing of numbers of any magnitude, for display.

/// Formats a number with `digits` significant digits. Trailing zeros stay, so that a changing value keeps its width.
pub fn fixed_digits(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return if value == 0.0 { "0" } else { "–" }.into();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let exponent: i32 = scientific.rsplit('e').next().and_then(|exponent| exponent.parse().ok()).unwrap_or(0);
    let decimals: usize = (digits as i32 - 1 - exponent).max(0) as usize;
    if (-3..digits.max(5) as i32).contains(&exponent) { format!("{value:.decimals$}") } else { scientific }
        .replace('-', "−")
}

/// Formats a number with at most `digits` significant digits, without trailing zeros.
pub fn brief(value: f64, digits: usize) -> String {
    let text = fixed_digits(value, digits);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let trimmed = if mantissa.contains('.') { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa };
    [trimmed, exponent].concat()
}

/// Formats a tick label, with enough digits to distinguish it from a neighbour one `step` away.
pub fn on_scale(value: f64, step: f64) -> String {
    let digits = (value.abs() / step).log10().ceil() + 2.0;
    if value.abs() < 1e-6 * step { "0".into() } else { brief(value, (digits as usize).clamp(2, 15)) }
}

/// Parses the output of the functions in this module. It also accepts a decimal comma.
pub fn parse(text: &str) -> Option<f64> {
    crate::scene::units::plain_number(&text.replace(',', ".")).filter(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_at_any_magnitude_and_read_back() {
        for (value, text) in [(0.15, "0.15"), (1200.0, "1200"), (-2.5e-9, "−2.5e−9"), (1e10, "1e10"), (0.0, "0")] {
            assert_eq!(brief(value, 3), text);
            assert_eq!(parse(text), Some(value));
        }
        assert_eq!([fixed_digits(0.9999, 3), fixed_digits(0.5, 3), fixed_digits(f64::NAN, 3)], ["1.00", "0.500", "–"]);
        assert_eq!([on_scale(101325.02, 0.02), on_scale(1e-17, 0.1)], ["101325.02", "0"]);
        assert_eq!([parse("0,5"), parse("inf")], [Some(0.5), None]);
    }
}
