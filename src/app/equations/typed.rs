//! Turns a typed formula into the markup of [`super::typeset`].

/// A line may break inside brackets only after this many bytes of markup, which about fill a narrow panel.
const LONGEST_PART: usize = 60;

/// The markup of a formula, in parts between which a line may break. The names of functions and parameters are upright, so
/// that they cannot be mistaken for the symbols of the model.
pub fn markup(formula: &str) -> Vec<String> {
    let formula = formula.replace("**", "^").replace(['−', '–'], "-");
    let tokens: Vec<&str> = tokens(&formula).collect();
    let (mut parts, mut part, mut index) = (Vec::new(), String::new(), 0);
    while let Some(&token) = tokens.get(index) {
        let is_unary = index == 0 || "(*/,+-".contains(tokens[index - 1]);
        index += 1;
        match token {
            "+" | "-" if !is_unary => {
                let count = |bracket: &str| tokens[..index].iter().filter(|token| **token == bracket).count();
                if count("(") == count(")") || part.len() > LONGEST_PART {
                    parts.push(std::mem::take(&mut part));
                }
                part += &format!(" {} ", plain(token));
            }
            "*" if tokens.get(index).is_some_and(|next| is_number(next) || *next == "-") => part += "·",
            "*" => part += " ",
            "," => part += ", ",
            "^" => {
                let exponent = &tokens[index..][..exponent_length(&tokens[index..])];
                index += exponent.len();
                let inner = if let ["(", inner @ .., ")"] = exponent { inner } else { exponent };
                // An exponent is one line of text, in which the markup has no way to write ^ or _.
                let text: String = inner.iter().map(|token| plain(token)).collect();
                part += &format!("^{{{}}}", text.replace('^', "↑").replace('_', " ").replace('*', "·"));
            }
            _ if plain(token).starts_with(|first: char| first.is_ascii_alphanumeric()) => part += &name(&plain(token)),
            _ => part += &plain(token),
        }
    }
    parts.push(part);
    parts
}

/// The markup of a name. What follows its first underscore is a subscript.
pub fn name(word: &str) -> String {
    match word.split_once('_') {
        Some((base, script)) => format!("{{{base}}}_{{{}}}", script.replace('_', " ")),
        None => format!("{{{word}}}"),
    }
}

fn plain(token: &str) -> String {
    match token.to_lowercase().as_str() {
        "phi" => "φ".into(),
        "pi" => "π".into(),
        _ => token.replace('-', "−"),
    }
}

fn is_number(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_digit() || first == '.')
}

/// The names, the numbers with their exponents, and the other single characters of a formula.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let is_part = |&(at, letter): &(usize, char)| {
            let is_sign = "+-".contains(letter) && is_number(rest) && rest[..at].ends_with(['e', 'E']);
            letter.is_ascii_alphanumeric() || "._".contains(letter) || is_sign
        };
        let length = rest.char_indices().take_while(is_part).count().max(rest.chars().next()?.len_utf8());
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}

/// The number of tokens that form an exponent: its signs, and a number, a name, a call or a bracket.
fn exponent_length(tokens: &[&str]) -> usize {
    let mut depth: usize = 0;
    let is_last = |index: &usize| {
        depth = (depth + usize::from(tokens[*index] == "(")).saturating_sub(usize::from(tokens[*index] == ")"));
        depth == 0 && !"+-".contains(tokens[*index]) && tokens.get(index + 1) != Some(&"(")
    };
    (0..tokens.len()).find(is_last).map_or(tokens.len(), |last| last + 1)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_formula_is_written_as_in_a_textbook() {
        for (typed, parts) in [
            ("T*phi*ln(phi) + 2*(1-Phi)", &["{T} φ {ln}(φ)", " + {2} ({1} − φ)"][..]),
            ("-phi^2*3e-2 - T_c**-1", &["−φ^{2}·{3e−2}", " − {T}_{c}^{−1}"]),
            ("max(0,phi)^(2*n+1)/pi^sqrt(2)", &["{max}({0}, φ)^{2·n+1}/π^{sqrt(2)}"]),
        ] {
            assert_eq!(markup(typed), parts);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn each_part_of_any_text_closes_its_groups(text in "[-+*/^(),. _eE12aφ²]{0,16}") {
            let is_closed = |part: &String| part.matches('{').count() == part.matches('}').count();
            prop_assert!(markup(&text).iter().all(is_closed));
        }
    }
}
