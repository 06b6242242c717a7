//! Rule files in TOML.

use serde::Deserialize;
use toml::Spanned;

use super::bonus_malus::Scale;
use super::rules;
use crate::Error;
use crate::error::POSITIVE;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    entry: Option<Spanned<LevelNumber>>,
    levels: Vec<Spanned<Row>>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table such as { level = 0, next = [0, 2] }"
)]
struct Row {
    level: LevelNumber,
    premium: Option<f64>,
    next: Vec<LevelNumber>,
}

/// A level's number, whose error message speaks of levels and not of Rust's types.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "toml::Value")]
struct LevelNumber(usize);

impl TryFrom<toml::Value> for LevelNumber {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let number = value
            .as_integer()
            .and_then(|number| usize::try_from(number).ok());
        number
            .map(Self)
            .ok_or_else(|| format!("a level is {value}; it must be a whole number from 0"))
    }
}

impl Scale {
    /// Reads a rule file. `next` is a row as in [`from_transitions`](Self::from_transitions);
    /// `entry` and the premiums are optional, and the levels may come in any order.
    ///
    /// ```
    /// let scale = claimfreq_merit::Scale::from_toml(
    ///     "entry = 2
    ///      levels = [
    ///        { level = 0, premium = 60, next = [0, 1, 2] },
    ///        { level = 1, premium = 80, next = [0, 2] },
    ///        { level = 2, premium = 100, next = [1, 2] },
    ///      ]",
    /// )?;
    /// assert_eq!(scale.premiums(), Some(&[60.0, 80.0, 100.0][..]));
    /// # Ok::<(), claimfreq_merit::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails with [`Error::Rules`], which gives the line where one is at fault.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        parse(text)
    }
}

fn parse(text: &str) -> Result<Scale, Error> {
    // Editors on Windows start a file with a byte-order mark.
    let text = text.trim_start_matches('\u{feff}');
    let file: File = toml::from_str(text).map_err(|error| Error::Rules {
        line: error
            .span()
            .filter(|span| span.end > 0)
            .map(|span| line(text, span.start)),
        reason: error.message().to_owned(),
    })?;
    let rows = in_order(text, &file.levels)?;

    let mut next = Vec::new();
    for (level, row) in rows.iter().enumerate() {
        let targets: Vec<usize> = row.get_ref().next.iter().map(|number| number.0).collect();
        rules::check_row(level, &targets, rows.len())
            .map_err(|error| error_at(text, row, error))?;
        next.push(targets);
    }
    let mut scale = Scale::from_transitions(next)?;
    if let Some(entry) = &file.entry {
        scale = scale
            .with_entry(entry.get_ref().0)
            .map_err(|error| error_at(text, entry, error))?;
    }
    if rows.iter().any(|row| row.get_ref().premium.is_some()) {
        let premiums = rows
            .iter()
            .map(|row| premium(text, row))
            .collect::<Result<_, _>>()?;
        scale = scale.with_premiums(premiums)?;
    }
    Ok(scale)
}

/// The rows by level, if each level from 0 up has exactly one.
fn in_order<'a>(text: &str, rows: &'a [Spanned<Row>]) -> Result<Vec<&'a Spanned<Row>>, Error> {
    rules::check_size(rows.len())?;
    let mut sorted: Vec<_> = rows.iter().collect();
    sorted.sort_by_key(|row| row.get_ref().level.0);
    for (wanted, row) in sorted.iter().enumerate() {
        let level = row.get_ref().level.0;
        if level < wanted {
            let first = line(text, sorted[wanted - 1].span().start);
            return Err(error_at(
                text,
                row,
                format!("level {level} is listed twice, first on line {first}"),
            ));
        }
        if level > wanted {
            let reason = format!(
                "level {wanted} is missing before level {level}; levels are numbered from 0 without gaps"
            );
            return Err(error_at(text, row, reason));
        }
    }
    Ok(sorted)
}

fn premium(text: &str, row: &Spanned<Row>) -> Result<f64, Error> {
    let &Row {
        level: LevelNumber(level),
        premium,
        ..
    } = row.get_ref();
    let missing = || format!("level {level} has no premium; give one for every level or for none");
    let premium = premium.ok_or_else(|| error_at(text, row, missing()))?;
    POSITIVE
        .check("the premium", premium)
        .map_err(|error| error_at(text, row, error))
}

fn error_at<T>(text: &str, place: &Spanned<T>, reason: impl ToString) -> Error {
    Error::Rules {
        line: Some(line(text, place.span().start)),
        reason: reason.to_string(),
    }
}

fn line(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}
