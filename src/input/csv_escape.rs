//! Escaping a user's text for a CSV file.

/// Prevents a spreadsheet from reading a user's text as a formula. This includes text after a semicolon or a tab, where
/// a spreadsheet may begin a new cell.
pub fn escape_formulas(value: &str) -> String {
    if value.parse::<f64>().is_ok_and(f64::is_finite) {
        return value.into();
    }
    let is_formula =
        |cell: &str| cell.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) && !begins_with_flag(cell);
    let guarded = |cell: &str| if is_formula(cell) { format!("'{cell}") } else { cell.into() };
    value.split_inclusive([';', '\t', '\r', '\n']).map(guarded).collect()
}

/// Whether text continues a sentence with a flag, as in "…; --page N chooses another". A space comes first, and no
/// operator or bracket follows the flag, so it is not a formula.
fn begins_with_flag(cell: &str) -> bool {
    let Some((flag, rest)) = cell.strip_prefix(" --").and_then(|text| text.split_once(' ')) else { return false };
    flag.starts_with(char::is_alphabetic)
        && flag.chars().all(|letter| letter.is_ascii_lowercase() || letter == '-')
        && rest.starts_with(char::is_alphanumeric)
}
