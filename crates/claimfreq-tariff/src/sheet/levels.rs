//! What the levels of one variable mean: labels, bands or points.

use std::collections::HashMap;

use claimfreq_terms::internal::{MISSING, OTHER, parse_band, parse_dates};
use claimfreq_terms::{Band, Error, Value};
use claimfreq_text::level::spelling;
use claimfreq_text::notation::{Decimal, read, read_under};

use crate::level::{Level, LevelKind};
use crate::tables::{band_scale, distinct, other_among_numbers, repeats};

/// A spreadsheet may round a point's value but not its label, so the two may differ by this share.
const VALUE_TOLERANCE: f64 = 1e-6;

/// A level in one row, with the number in its column `value`.
pub(super) struct Entry {
    pub(super) line: u64,
    pub(super) label: String,
    pub(super) value: Option<f64>,
}

/// Each entry's level. If the levels are labels that cannot price a column of numbers, the second
/// result says why.
///
/// In an export, a factor's labels stay labels even if they look like numbers or bands.
pub(super) fn read_levels(
    name: &str,
    entries: &[Entry],
    decimal: Option<Decimal>,
    is_exported: bool,
) -> Result<(Vec<Level>, Option<String>), Error> {
    let ordinary: Vec<&Entry> = entries
        .iter()
        .filter(|entry| special(entry).is_none())
        .collect();
    let has_values = ordinary.iter().any(|entry| entry.value.is_some());
    let are_numbers = ordinary.iter().all(|entry| read(&entry.label).is_some());
    let has_other = entries.iter().any(|entry| entry.label == OTHER);
    let labels = || {
        entries
            .iter()
            .map(|entry| special(entry).unwrap_or_else(|| Level::of_label(&entry.label)))
            .collect()
    };
    if is_exported && !has_values && (are_numbers || has_other) {
        return Ok((labels(), None));
    }

    // A spreadsheet that saves an export with decimal commas changes its numbers, but leaves the
    // decimal points in its labels.
    let is_as_printed = |entry: &&Entry| {
        band_under(entry, Decimal::Point).is_some_and(|band| band.to_string() == entry.label)
    };
    let may_have_points = is_exported && ordinary.iter().all(is_as_printed);
    let decimal = decimal.filter(|&mark| mark == Decimal::Point || !may_have_points);
    let notation = Notation {
        name,
        decimal: likely_decimal_mark(&ordinary).or(decimal),
    };
    let level = |entry: &Entry| match special(entry) {
        Some(level) => Ok(level),
        None if are_numbers => notation.number(entry, has_values),
        None => notation.band(entry),
    };
    let levels = entries.iter().map(level).collect::<Result<Vec<_>, _>>();
    let checked = levels.and_then(|levels| match are_numbers {
        true => Ok(levels),
        false => check_bands(name, entries, &levels).map(|()| levels),
    });
    let has_words = ordinary
        .iter()
        .any(|entry| entry.label.contains(char::is_alphabetic) || notation.ends(entry).is_none());
    match checked {
        Ok(levels) => Ok((levels, None)),
        Err(error) if has_values || !(is_exported || has_words) => Err(error),
        Err(error) => {
            if !is_exported {
                check_spellings(name, &ordinary)?;
            }
            // Among codes such as 2A and 75, a new number is only a new level.
            let bands = ordinary.iter().filter_map(|entry| notation.ends(entry));
            let are_codes =
                bands.clone().count() > 0 && bands.clone().all(|band| band.low == band.high);
            Ok((labels(), (!are_codes).then(|| error.to_string())))
        }
    }
}

/// Each entry's level, if they are points or bands of dates. Single dates without values are labels.
pub(super) fn read_dates(name: &str, entries: &[Entry]) -> Result<Option<Vec<Level>>, Error> {
    let level = |entry: &Entry| {
        if let Some(level) = special(entry) {
            return Some(level).filter(|level| level.kind == LevelKind::Missing);
        }
        let (kind, value) = match Value::of_label(&entry.label) {
            date @ Value::Date(_) => {
                let point = entry.value.and(date.in_years().ok())?;
                (LevelKind::Point(point), Some(point))
            }
            _ => (LevelKind::Band(parse_dates(&entry.label)?), entry.value),
        };
        let label = entry.label.clone();
        Some(Level { label, value, kind })
    };
    let levels: Vec<Level> = entries
        .iter()
        .map(level)
        .collect::<Option<_>>()
        .unwrap_or_default();
    let has_values = levels.iter().any(|level| level.value.is_some());
    if !levels
        .iter()
        .any(|level| matches!(level.kind, LevelKind::Band(_)))
    {
        return Ok(has_values.then_some(levels));
    }
    match check_bands(name, entries, &levels) {
        Ok(()) => Ok(Some(levels)),
        Err(error) if has_values => Err(error),
        // Periods that leave gaps may still be the labels of a factor.
        Err(_) => Ok(None),
    }
}

/// The level `(missing)` or `(other)`, if the entry is one of them.
fn special(entry: &Entry) -> Option<Level> {
    match &*entry.label {
        MISSING => Some(Level::of_label(MISSING)),
        OTHER => Some(Level::other()),
        _ => None,
    }
}

/// The decimal mark under which more of the levels can be read, and more bands contain their
/// values. It is `None` if both do equally well.
fn likely_decimal_mark(entries: &[&Entry]) -> Option<Decimal> {
    let [with_point, with_comma] = [Decimal::Point, Decimal::Comma].map(|mark| {
        let support = |entry: &&Entry| {
            let band = parse_band(&entry.label, &|text| read_under(mark, text))?;
            Some(1 + usize::from(entry.value.is_some_and(|value| band.contains(value))))
        };
        entries.iter().filter_map(support).sum::<usize>()
    });
    (with_point != with_comma).then_some(if with_point > with_comma {
        Decimal::Point
    } else {
        Decimal::Comma
    })
}

/// How the numbers in one variable's levels are written.
struct Notation<'a> {
    name: &'a str,
    decimal: Option<Decimal>,
}

impl Notation<'_> {
    fn error(&self, entry: &Entry, problem: &str) -> Error {
        Error::table(
            Some(entry.line),
            format!("{} {} {problem}", self.name, entry.label),
        )
    }

    fn ends(&self, entry: &Entry) -> Option<Band> {
        band_under(entry, self.decimal.unwrap_or(Decimal::Point))
    }

    fn band(&self, entry: &Entry) -> Result<Level, Error> {
        let band = self.ends(entry).ok_or_else(|| {
            self.error(
                entry,
                "is no number and no band, such as <=25, (25,40] or 65 and over",
            )
        })?;
        if self.decimal.is_none()
            && band_under(entry, Decimal::Comma).is_some_and(|other| other != band)
        {
            return Err(self.error(entry, "can be read with either decimal mark; leave out any marks of thousands, or add a 0 to a fraction"));
        }
        Ok(Level {
            label: entry.label.clone(),
            value: entry.value,
            kind: LevelKind::Band(band),
        })
    }

    /// The level of an entry that is a number: a point of a grid, or else a label, spelt as the
    /// reader of a data file would spell it.
    fn number(&self, entry: &Entry, is_point: bool) -> Result<Level, Error> {
        let LevelKind::Band(Band { low: number, .. }) = self.band(entry)?.kind else {
            unreachable!("a number is read as the band of itself alone");
        };
        match entry.value {
            Some(value) if (value - number).abs() > VALUE_TOLERANCE * value.abs() => {
                Err(self.error(entry, &format!("has the value {value}; make the two agree")))
            }
            _ if is_point => Ok(Level::of_point(number)),
            _ if entry.label.parse() == Ok(number) => Ok(Level::of_label(&entry.label)),
            _ => Ok(Level::of_label(&number.to_string())),
        }
    }
}

/// The entry as a band, with `decimal` deciding any ambiguous number.
fn band_under(entry: &Entry, decimal: Decimal) -> Option<Band> {
    parse_band(&entry.label, &|text| Some(read(text)?.value(decimal)))
}

/// Checks that the levels are bands without a gap or an overlap, and that none is `(other)`.
fn check_bands(name: &str, entries: &[Entry], levels: &[Level]) -> Result<(), Error> {
    let mut with_lines = distinct(
        levels
            .iter()
            .zip(entries)
            .map(|(level, entry)| (level, Some(entry.line))),
    );
    if let Some(&(other, line)) = with_lines
        .iter()
        .find(|(level, _)| level.kind == LevelKind::Other)
    {
        return Err(other_among_numbers(name, other, line));
    }
    with_lines.retain(|(level, _)| level.kind != LevelKind::Missing);
    band_scale(name, &mut with_lines).map(drop)
}

/// Refuses two spellings of one level, since a policy could be priced by either.
fn check_spellings(name: &str, entries: &[&Entry]) -> Result<(), Error> {
    let mut first_entries = HashMap::new();
    for entry in entries {
        let first = first_entries.entry(spelling(&entry.label)).or_insert(entry);
        if first.label != entry.label {
            let problem = repeats(Some(first.line));
            return Err(Error::table(
                Some(entry.line),
                format!("{name} {} {problem}", entry.label),
            ));
        }
    }
    Ok(())
}
