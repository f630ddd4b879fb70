//! Finds the formulas, pictures and values in the text of a lesson.

use std::sync::Arc;

use super::context::Attachment;
use super::context::Context;
use super::prose::{Part, Prose};
use super::{Expression, Illustration, math};
use crate::figure::number;
use crate::input::SceneError;

/// The decoded pictures of a lesson then take at most about 300 MB.
const MAX_PICTURES: usize = 32;

/// A part, and the length of its source.
type Found = Option<(Part, usize)>;

/// Parses numbered lines of text.
pub fn prose(lines: &[(usize, &str)], context: &mut Context) -> Result<Prose, SceneError> {
    let mut parts: Vec<Part> = Vec::new();
    for paragraph in lines.split_inclusive(|(_, line)| line.trim().is_empty()) {
        let text: String = paragraph.iter().flat_map(|(_, line)| [*line, "\n"]).collect();
        let (mut rest, mut row, mut code_length): (&str, usize, usize) = (&text, 0, 0);
        while let Some(first) = rest.chars().next() {
            let line = paragraph[row].0;
            code_length = if code_length > 0 { code_length } else { code_span(rest) };
            let found: Found = match first {
                '{' if rest.starts_with("{{") => Some(value(rest).map_err(|error| error.on_line(line))?),
                '$' | '\\' | '!' if code_length == 0 => match inset(rest, context) {
                    Ok(found) => found,
                    Err((error, length)) => {
                        context.fault(error.on_line(line))?;
                        Some((Part::Text(rest[..length].into()), length))
                    }
                },
                _ => None,
            };
            // A backslash protects the dollar sign or the backslash after it.
            let plain = if rest.starts_with("\\$") || rest.starts_with("\\\\") { 2 } else { first.len_utf8() };
            let (part, length) = found.unwrap_or_else(|| (Part::Text(rest[..plain].into()), plain));
            push(&mut parts, part);
            row += rest[..length].matches('\n').count();
            (rest, code_length) = (&rest[length..], code_length.saturating_sub(length));
        }
    }
    Ok(Prose(parts))
}

/// Parses a line in which formats 1 and 2 allowed any text, such as a title or an answer to choose.
pub fn phrase(number: usize, text: &str, context: &mut Context) -> Result<Prose, SceneError> {
    prose(&[(number, text)], context)
        .or_else(|error| context.fault(error).map(|()| Prose(vec![Part::Text(text.into())])))
}

fn push(parts: &mut Vec<Part>, part: Part) {
    match (parts.last_mut(), part) {
        (Some(Part::Text(text)), Part::Text(more)) => *text += &more,
        (_, part) => parts.push(part),
    }
}

/// The length of the code span with which a text begins, or 0.
fn code_span(text: &str) -> usize {
    let (ticks, after) = text.split_at(text.len() - text.trim_start_matches('`').len());
    if ticks.is_empty() { 0 } else { after.find(ticks).map_or(ticks.len(), |inside| inside + 2 * ticks.len()) }
}

/// The value in double braces with which a text begins.
fn value(text: &str) -> Result<(Part, usize), SceneError> {
    let open = || SceneError::new("a {{ is not closed", "end it with }} on the same line");
    let inside = text[2..].split_once("}}").map(|(inside, _)| inside).filter(|inside| !inside.contains('\n'));
    let inside = inside.ok_or_else(open)?;
    let part = match inside.split_once('=') {
        None => Part::Measured(Expression::parse(inside)?),
        Some((stated, formula)) if number::parse(stated).is_some() => {
            Part::Stated(stated.trim().into(), Expression::parse(formula)?)
        }
        Some(_) => return Err(SceneError::new("there is no number before the =", "write it as {{0.5 = porosity}}")),
    };
    Ok((part, inside.len() + 4))
}

/// The formula or picture with which a text begins. An error comes with the length of the faulty source.
fn inset(text: &str, context: &mut Context) -> Result<Found, (SceneError, usize)> {
    let (part, length) = if let Some((description, source, length)) = picture_source(text) {
        (picture(&text[..length], description, source, context), length)
    } else if let Some((latex, is_displayed, length)) = formula_source(text, context.is_strict) {
        (formula(latex, is_displayed), length)
    } else if text.starts_with("$\\") && text[2..].starts_with(char::is_alphabetic) {
        let remedy = "end it with $ in the same paragraph, or write \\$ for a dollar sign";
        (Err(SceneError::new("a formula is not closed", remedy)), 1)
    } else {
        return Ok(None);
    };
    part.map(|part| Some((part, length))).map_err(|error| (error, length))
}

/// The description, the source and the length of the `![description](source "title")` with which a text begins.
fn picture_source(text: &str) -> Option<(&str, &str, usize)> {
    let (description, after) = text.strip_prefix("![")?.split_once("](")?;
    let mut depth: usize = 0;
    let end = after.find(|letter: char| {
        depth += usize::from(letter == '(');
        letter == ')' && depth.checked_sub(1).map(|outer| depth = outer).is_none()
    })?;
    let source = after[..end].split(" \"").next()?.trim().trim_matches(['<', '>']);
    Some((description, source, text.len() - after.len() + end + 1))
}

fn picture(markdown: &str, description: &str, source: &str, context: &mut Context) -> Result<Part, SceneError> {
    let pictures = context.attachments.iter().filter(|attachment| matches!(attachment, Attachment::Picture(..)));
    if pictures.count() == MAX_PICTURES {
        return Err(SceneError::new(format!("a lesson may have {MAX_PICTURES} pictures"), "split it into two lessons"));
    }
    let picture = Arc::new(Illustration::load(&caption(description, context.is_strict)?, source, context)?);
    context.attachments.push(Attachment::Picture(markdown.into(), Arc::clone(&picture)));
    Ok(Part::Picture(picture))
}

/// The description of a picture, with its formulas as plain text.
fn caption(description: &str, is_strict: bool) -> Result<String, SceneError> {
    let (mut caption, mut rest) = (String::new(), description);
    while let Some(first) = rest.chars().next() {
        let (text, length) = match formula_source(rest, is_strict) {
            Some((latex, _, length)) => (math::parse(latex)?.plain(), length),
            None => (first.into(), first.len_utf8()),
        };
        caption += &text;
        rest = &rest[length..];
    }
    Ok(caption)
}

/// The LaTeX of the formula with which a text begins, whether it is displayed, and the length with its delimiters.
///
/// Single dollar signs follow the rule of Pandoc, so that prices stay text: they enclose no space at either end, and no
/// digit follows them. Spaces are allowed around what is clearly LaTeX.
fn formula_source(text: &str, is_strict: bool) -> Option<(&str, bool, usize)> {
    // In Markdown, a backslash before a bracket only escapes it. Formats 1 and 2 keep that meaning.
    let delimiters = [("$$", "$$", true), ("$", "$", false), ("\\[", "\\]", true), ("\\(", "\\)", false)];
    let (open, close, is_displayed) =
        delimiters.into_iter().take(if is_strict { 4 } else { 2 }).find(|(open, ..)| text.starts_with(open))?;
    let inside = &text[open.len()..];
    let is_unescaped = |at: &usize| close != "$" || !inside[..*at].ends_with('\\');
    let (latex, after) = inside.split_at(inside.match_indices(close).map(|(at, _)| at).find(is_unescaped)?);
    let next = after[close.len()..].chars().next().unwrap_or(' ');
    let is_tight = latex.trim() == latex && !next.is_ascii_digit() && (is_strict || !next.is_alphabetic());
    let has_command = latex.split('\\').skip(1).any(|rest| rest.starts_with(char::is_alphabetic));
    let is_padded = latex.starts_with(' ') && latex.ends_with(' ');
    let is_symbolic = latex.contains(['^', '_', '=']) || latex.trim().chars().count() == 1;
    let is_formula = open != "$" || is_tight || has_command || (is_strict && is_padded && is_symbolic);
    (is_formula && !latex.trim().is_empty()).then_some((latex, is_displayed, open.len() + latex.len() + close.len()))
}

fn formula(latex: &str, is_displayed: bool) -> Result<Part, SceneError> {
    let (mut parts, mut rest): (Vec<Part>, &str) = (Vec::new(), latex);
    while let Some(first) = rest.chars().next() {
        let plain = || (Part::Text(first.into()), first.len_utf8());
        let (part, length) = if begins_with_value(rest) { value(rest)? } else { plain() };
        push(&mut parts, part);
        rest = &rest[length..];
    }
    let latex = Prose(parts);
    math::parse(&latex.latex(None))?;
    Ok(Part::Math { latex, is_displayed })
}

/// Whether double braces in a formula enclose a value, and are not two groups of LaTeX. The name of a quantity has at
/// least four letters in a row, and a product of symbols hardly ever has.
fn begins_with_value(latex: &str) -> bool {
    let inside = latex.strip_prefix("{{").and_then(|rest| rest.split_once("}}")).map_or("", |(inside, _)| inside);
    !inside.contains(['{', '}', '\\'])
        && inside.split(|letter: char| !letter.is_ascii_alphabetic()).any(|word| word.len() > 3)
}
