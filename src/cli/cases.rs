//! The cases of a parameter sweep, and their division into shards.

use std::path::Path;
use std::str::FromStr;

use super::Failure;
use crate::export::RunFolder;
use crate::scene::Parameter;

const MAX_CASES: usize = 10_000;
const MAX_NAME_LENGTH: usize = 120;

/// A key with the values that it takes.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub key: &'static str,
    pub values: Vec<String>,
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, list) = text.split_once('=').ok_or("write it as section.key=a,b,c")?;
        let parameter = Parameter::named(key).map_err(|error| error.to_string())?;
        let (key, values) = (parameter.key, parameter.split_values(list)?);
        let mut seen: std::collections::HashSet<String> = Default::default();
        match values.iter().find(|value| !seen.insert(value.to_lowercase())) {
            Some(twice) => {
                Err(format!("{twice} is given twice; commas separate the values, so write numbers as in 0.5"))
            }
            None if values.is_empty() => Err("give one or more values, as in section.key=a,b,c".into()),
            None => Ok(Self { key, values }),
        }
    }
}

/// A subset with every `count`th case. Shard 0 is the same as shard `count`, so that jobs may be counted from 0 or from
/// 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub fn has(self, index: usize) -> bool {
        (index + 1) % self.count == self.number % self.count
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(number, count)| (number.trim().parse(), count.trim().parse())) {
            Some((Ok(number), Ok(count @ 1..))) if number <= count => Ok(Self { number, count }),
            _ => Err("write it as I/N with I from 1 to N, as in 2/8"),
        }
    }
}

/// One point of the grid.
pub(super) struct Case {
    pub values: Vec<(String, String)>,
    /// The name depends only on the values, so that finished cases are reused when values are added to a sweep.
    pub name: String,
    pub folder: RunFolder,
}

/// Every combination, with the last axis changing fastest.
pub(super) fn cases(axes: &[Axis], out: &Path) -> Result<Vec<Case>, Failure> {
    let mut grid: Vec<Vec<(String, String)>> = vec![Vec::new()];
    for (index, Axis { key, values }) in axes.iter().enumerate() {
        if axes[..index].iter().any(|earlier| earlier.key == *key) {
            return Err(Failure::bad_input(format!("--vary: {key} is varied twice; give all its values at once")));
        }
        if grid.len() * values.len() > MAX_CASES {
            return Err(Failure::bad_input(format!("--vary: a sweep may have {MAX_CASES} cases; give fewer values")));
        }
        let extend = |case: &Vec<_>, value: &String| [case.clone(), vec![(key.to_string(), value.clone())]].concat();
        grid = grid.iter().flat_map(|case| values.iter().map(move |value| extend(case, value))).collect();
    }
    let case = |values: Vec<(String, String)>| {
        let name = name(&values);
        Case { folder: RunFolder(out.join(&name)), name, values }
    };
    Ok(grid.into_iter().map(case).collect())
}

/// The values as a file name that is valid on any file system. If characters are replaced or cut, a checksum keeps the
/// name unique.
fn name(values: &[(String, String)]) -> String {
    let whole = values.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<String>>().join(",");
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "._=,+-".contains(letter);
    let safe: String =
        whole.chars().take(MAX_NAME_LENGTH).map(|letter| if is_safe(letter) { letter } else { '_' }).collect();
    if safe == whole && !whole.ends_with('.') {
        safe
    } else {
        format!("{safe}~{:08x}", crc32fast::hash(whole.as_bytes()))
    }
}
