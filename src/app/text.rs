//! Turning keys and clauses into labels and sentences.

/// Turns a key such as `drag_cutoff` into a label such as "Drag cutoff".
pub fn capitalised(words: &str) -> String {
    let mut text = words.replace('_', " ");
    text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    text
}

/// Turns a clause into a sentence. A key at its start is not capitalised.
pub fn sentence(clause: &str) -> String {
    let starts_with_key = clause.split(' ').next().is_some_and(|word| word.contains(['.', '_']));
    let mut text = clause.trim_end_matches('.').to_owned() + ".";
    text.get_mut(..1).filter(|_| !starts_with_key).into_iter().for_each(str::make_ascii_uppercase);
    text
}
