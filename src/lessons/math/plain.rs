//! A formula as plain text, for titles, screen readers and the answer sheet.

use super::{Accent, Class, Face, Node, classes};

const SCRIPT_SIGNS: &str = "0123456789+−";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋";

impl Node {
    pub fn plain(&self) -> String {
        match self {
            Self::Symbol(text, ..) => text.clone(),
            Self::Space(width) => if *width > 0.0 { " " } else { "" }.into(),
            Self::Row(items) => {
                let spaced = |(item, class): (&Node, Class)| match class {
                    Class::Binary | Class::Relation => format!(" {} ", item.plain()),
                    Class::Punctuation => format!("{} ", item.plain()),
                    Class::Function | Class::Limit | Class::Sum | Class::Integral => format!(" {} ", item.plain()),
                    // Without the spaces, a factor beside a fraction would seem to be a part of it.
                    _ if matches!(item, Self::Fraction(..)) => format!(" {} ", item.plain()),
                    _ => item.plain(),
                };
                let text: String = items.iter().zip(classes(items)).map(spaced).collect();
                text.split_whitespace().collect::<Vec<_>>().join(" ")
            }
            Self::Fraction(parts, _) => format!("{}/{}", parts[0].operand(), parts[1].operand()),
            Self::Scripts { base, below, above } => {
                let scripts = [(below, '_', SUBSCRIPTS), (above, '^', SUPERSCRIPTS)];
                let written = scripts.map(|(script, mark, signs)| Some(script.as_ref()?.script(mark, signs)));
                std::iter::once(base.plain()).chain(written.into_iter().flatten()).collect()
            }
            Self::Root { degree: None, radicand } => format!("√{}", radicand.operand()),
            Self::Root { degree: Some(degree), radicand } => format!("{}^(1/{})", radicand.operand(), degree.operand()),
            Self::Accent(accent, base) => {
                let combining = match accent {
                    Accent::Bar => '\u{304}',
                    Accent::Hat => '\u{302}',
                    Accent::Tilde => '\u{303}',
                    Accent::Dot => '\u{307}',
                    Accent::TwoDots => '\u{308}',
                    Accent::Arrow => '\u{20d7}',
                };
                format!("{}{combining}", base.operand())
            }
            Self::Fenced([open, close], inside) => {
                open.iter().copied().chain(inside.plain().chars()).chain(*close).collect()
            }
            Self::Table(rows, _) => {
                let line = |cells: &Vec<Node>| cells.iter().map(Self::plain).collect::<Vec<_>>().join(" ");
                rows.iter().map(line).collect::<Vec<_>>().join("; ")
            }
        }
    }

    /// The text, in brackets unless it is one symbol, one number or one upright word.
    fn operand(&self) -> String {
        let (text, is_word) =
            (self.plain(), |item: &Node| matches!(item, Node::Symbol(_, Class::Ordinary, Face::Upright)));
        let is_single = matches!(self.items(), [Self::Symbol(..) | Self::Scripts { .. } | Self::Fenced(..)]);
        if is_single || (self.items().iter().all(is_word) && !text.contains('/')) { text } else { format!("({text})") }
    }

    fn script(&self, mark: char, signs: &str) -> String {
        let small = |letter: char| signs.chars().nth(SCRIPT_SIGNS.chars().position(|sign| sign == letter)?);
        match self.plain().as_str() {
            "∘" => "°".into(),
            text => {
                text.chars().map(small).collect::<Option<_>>().unwrap_or_else(|| format!("{mark}{}", self.operand()))
            }
        }
    }
}
