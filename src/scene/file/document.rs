//! A TOML document as a tree with line numbers. Keys are normalised, and keep the order of the file.

use toml::de::{DeTable, DeValue};
use toml::{Spanned, Value};

use crate::input::{SceneError, excerpt};
use crate::scene::kind::DECIMAL_COMMA;
use crate::scene::parameter::{NAMED_TABLE, normalize_key};

pub(super) type Entries = [(String, Node)];

pub(super) struct Node {
    pub line: usize,
    pub content: Content,
}

pub(super) enum Content {
    Single(Value),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

impl Node {
    /// The node as a plain value, to be checked against the kind of its key.
    pub fn value(&self) -> Value {
        match &self.content {
            Content::Single(value) => value.clone(),
            Content::List(items) => Value::Array(items.iter().map(Self::value).collect()),
            Content::Table(entries) => {
                Value::Table(entries.iter().map(|(k, node)| (k.clone(), node.value())).collect())
            }
        }
    }

    pub fn entries(&self) -> Option<&Entries> {
        if let Content::Table(entries) = &self.content { Some(entries) } else { None }
    }

    pub fn items(&self) -> Option<&[Node]> {
        if let Content::List(items) = &self.content { Some(items) } else { None }
    }

    /// Adds the given key and the line of this node to an error.
    pub fn locate(&self, key: &str, error: SceneError) -> SceneError {
        error.about(key).on_line(self.line)
    }
}

pub(super) fn parse(text: &str) -> Result<Vec<(String, Node)>, SceneError> {
    let source: Source = Source { text, line_breaks: text.match_indices('\n').map(|(at, _)| at).collect() };
    source.table(DeTable::parse(text).map_err(|error| source.syntax_error(&error))?.into_inner(), "")
}

struct Source<'a> {
    text: &'a str,
    line_breaks: Vec<usize>,
}

impl Source<'_> {
    fn line(&self, offset: usize) -> usize {
        1 + self.line_breaks.partition_point(|at| *at < offset)
    }

    fn table(&self, table: DeTable, name: &str) -> Result<Vec<(String, Node)>, SceneError> {
        let mut pairs: Vec<_> = table.into_iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        let entry = |(key, value): (Spanned<std::borrow::Cow<str>>, _)| {
            let key = if name == NAMED_TABLE { key.get_ref().trim().to_owned() } else { normalize_key(key.get_ref()) };
            self.node(value, &key).map(|node| (key, node))
        };
        pairs.into_iter().map(entry).collect()
    }

    fn node(&self, value: Spanned<DeValue>, key: &str) -> Result<Node, SceneError> {
        let line = self.line(value.span().start);
        let too_long =
            || SceneError::new("the number has too many digits", "write it as in 1e20").about(key).on_line(line);
        let content: Content = match value.into_inner() {
            DeValue::String(text) => Content::Single(Value::String(text.into_owned())),
            DeValue::Integer(n) => {
                Content::Single(i64::from_str_radix(n.as_str(), n.radix()).map_err(|_| too_long())?.into())
            }
            DeValue::Float(number) => Content::Single(number.as_str().parse::<f64>().map_err(|_| too_long())?.into()),
            DeValue::Boolean(switch) => Content::Single(switch.into()),
            DeValue::Datetime(date) => Content::Single(date.to_string().into()),
            DeValue::Array(items) => {
                Content::List(items.into_iter().map(|item| self.node(item, key)).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => Content::Table(self.table(table, key)?),
        };
        Ok(Node { line, content })
    }

    /// Turns a TOML syntax error into a message with a remedy.
    fn syntax_error(&self, error: &toml::de::Error) -> SceneError {
        let problem = error.message().trim().replace('\n', ", ");
        let Some(span) = error.span() else { return SceneError::new(problem, "write the scene as TOML") };
        let line = self.line(span.start);
        let written = self.text.split('\n').nth(line - 1).unwrap_or_default().trim();
        let error = match decimal_comma(written) {
            Some((key, number)) => {
                return SceneError::new(format!("{} has a decimal comma", excerpt(number)), DECIMAL_COMMA)
                    .about(key)
                    .on_line(line);
            }
            None if problem.contains("duplicate") => SceneError::new(
                format!("`{}` repeats an earlier key or table", excerpt(written)),
                "keep one of the two",
            ),
            None => SceneError::new(
                format!("`{}` is not valid TOML ({problem})", excerpt(written)),
                "write key = value, with text in \"quotes\" and numbers as in 0.5 or 1e-3",
            ),
        };
        error.on_line(line)
    }
}

/// The first key in a line whose value is a number with a comma, and that number.
fn decimal_comma(line: &str) -> Option<(&str, &str)> {
    let code = line.split('#').next()?;
    code.split('=').zip(code.split('=').skip(1)).find_map(|(before, after)| {
        let number = after.split_whitespace().next()?.trim_end_matches([',', '}']);
        let key = before.trim_end().rsplit([' ', '{', ',']).next()?.trim_matches('"');
        (number.contains(',') && number.replacen(',', ".", 1).parse::<f64>().is_ok()).then_some((key, number))
    })
}
