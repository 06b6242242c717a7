//! A table of counts laid across the page: a row of classes over a row of policies.

use super::dialect::CANDIDATES;
use super::sample::{Sample, SampleCell, SampleRow, Start};
use super::scan::count_lines;
use crate::cell::{open_class, starts_total};
use crate::options::Separator;

/// A file of more lines than this is not two rows with titles and notes.
const MAX_LINES: u64 = 20;

/// If the file is such a table: the same in two columns, a number for its first line that gives
/// each class the position of its field, and its separator.
pub(super) fn transpose(
    start: &Start,
    given: Option<Separator>,
) -> Option<(Vec<u8>, u64, Separator)> {
    if !start.is_whole_file || count_lines(&start.bytes) > MAX_LINES {
        return None;
    }
    let separators = given.as_ref().map_or(&CANDIDATES[..], std::slice::from_ref);
    separators.iter().find_map(|&separator| {
        let sample = Sample::new(start, separator);
        let has_figures =
            |row: &&SampleRow| row.cells.iter().filter(|cell| cell.is_figure()).count() > 1;
        let [upper, lower] = sample.rows.iter().filter(has_figures).collect::<Vec<_>>()[..] else {
            return None;
        };
        let is_data = |row: &SampleRow| {
            row.cells.iter().filter(|cell| cell.is_figure()).count() == row.filled()
        };
        let has_other_data = sample
            .rows
            .iter()
            .any(|row| !has_figures(&row) && is_data(row));
        let has_header = sample
            .rows
            .iter()
            .any(|row| row.line < upper.line && row.filled() >= upper.filled());
        if has_other_data || has_header {
            return None;
        }
        let delimiter = match separator {
            Separator::Byte(byte) => byte,
            Separator::Spaces(_) => b'\t',
        };
        let (text, line) = columns(upper, lower, delimiter.into()).or_else(|| {
            columns(lower, upper, delimiter.into()).filter(|_| lower.cells[0].is_word())
        })?;
        Some((text.into_bytes(), line, Separator::Byte(delimiter)))
    })
}

fn columns(classes: &SampleRow, policies: &SampleRow, delimiter: char) -> Option<(String, u64)> {
    let first = classes.cells.iter().position(SampleCell::is_figure)?;
    let end = classes
        .cells
        .iter()
        .rposition(|cell| !cell.text.is_empty())?
        + 1;
    let has_total = starts_total(classes.text(end - 1)).is_some()
        || (policies.cells.get(end).is_some_and(SampleCell::is_figure));
    let last = end - usize::from(starts_total(classes.text(end - 1)).is_some());
    let label = |row: &'_ SampleRow| {
        first
            .checked_sub(1)
            .map_or("", |field| row.text(field))
            .to_owned()
    };
    let labels = [label(classes), label(policies)];
    let is_labelled = first > 0
        && policies
            .cells
            .get(first - 1)
            .is_some_and(SampleCell::is_word);

    let counts: Vec<u64> = (first..last)
        .map(|field| {
            classes
                .text(field)
                .parse()
                .ok()
                .or_else(|| open_class(classes.text(field)))
        })
        .collect::<Option<_>>()?;
    let starts_as_counts = match counts[..] {
        [0, 1, 2, ..] => true,
        [0, 1] | [1, 2, 3, ..] => is_labelled,
        _ => false,
    };
    let end = last + usize::from(has_total);
    let is_table = starts_as_counts
        && counts.is_sorted_by(|a, b| a < b)
        && policies.filled() == end - first + usize::from(is_labelled)
        && policies
            .cells
            .get(first..end)?
            .iter()
            .all(|cell| cell.reading.is_number());
    if !is_table {
        return None;
    }

    let quoted = |text: &str| {
        format!(
            "\"{}\"",
            text.replace('"', "\"\"").replace(['\r', '\n'], " ")
        )
    };
    let [claims, weights] = [(&labels[0], "claims"), (&labels[1], "policies")]
        .map(|(label, usual)| quoted(if label.is_empty() { usual } else { label }));
    let mut text = format!("{claims}{delimiter}{weights}\n");
    for field in first..end {
        let (class, weight) = (quoted(classes.text(field)), quoted(policies.text(field)));
        text.extend([&class, &*delimiter.to_string(), &weight, "\n"]);
    }
    Some((text, first as u64))
}
