//! Which separator a file has.

use super::layout::Layout;
use super::sample::{Sample, SampleCell, Start};
use crate::options::Separator;

/// In order of preference: a file with semicolons may well have commas too, but seldom the reverse.
pub(super) const CANDIDATES: [Separator; 6] = [
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b'|'),
    Separator::Byte(b','),
    Separator::Spaces(2),
    Separator::Spaces(1),
];

/// How well a separator suits a sample. The fields are in order of weight.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    is_even_under_a_header: bool,
    /// Whether the rows of figures have as many fields as the table has columns.
    is_even: bool,
    figures: usize,
    regular_rows: usize,
}

/// The separator that makes an even table, or else the one that yields the most numbers.
pub(super) fn detect(start: &Start) -> Separator {
    let is_present = |separator: &Separator| match *separator {
        Separator::Byte(byte) => start.bytes.contains(&byte),
        Separator::Spaces(_) => start.bytes.contains(&b' '),
    };
    // One column needs a separator that splits none of its cells.
    let absent = CANDIDATES[..4]
        .iter()
        .copied()
        .rfind(|separator| !is_present(separator));
    let best = (CANDIDATES.into_iter().rev().filter(is_present))
        .filter_map(|separator| Some((score(&Sample::new(start, separator))?, separator)))
        .max_by(|(first, _), (second, _)| first.cmp(second));
    match (best, absent) {
        (Some((score, _)), Some(absent))
            if !score.is_even && is_column_of_figures(&Sample::new(start, absent)) =>
        {
            absent
        }
        (Some((_, separator)), _) | (None, Some(separator)) => separator,
        (None, None) => Separator::Byte(b','),
    }
}

fn score(sample: &Sample) -> Option<Score> {
    let cells = || sample.regular().flat_map(|row| &row.cells);
    let figures = cells().filter(|cell| cell.is_figure()).count();
    let regular_rows = sample.regular().count();
    let layout = Layout::find(sample, false)?;
    let is_table = match sample.separator {
        // Under a header of several fields, short rows are faults and not one long column.
        Separator::Byte(_) => {
            sample.width > 1 || (sample.rows.len() <= 3 && sample.rows[0].cells.len() > 1)
        }
        // Spaces also stand inside labels, so they need figures under a header, or nothing else.
        Separator::Spaces(_) => {
            let are_even_words = regular_rows > 1 && regular_rows == sample.rows.len();
            sample.width > 1
                && (figures == cells().count()
                    || (layout.has_header && (figures > 0 || are_even_words)))
        }
    };
    // Notes under the table say nothing either way.
    let end = sample
        .rows
        .iter()
        .rposition(|row| row.cells.iter().any(SampleCell::is_figure));
    let mut data = sample.rows[..end.map_or(0, |last| last + 1)]
        .iter()
        .filter(|row| row.line >= layout.first_line);
    let shape = layout.shape();
    let is_even = figures > 0
        && (shape.least..=shape.most + 1).contains(&sample.width)
        && data.all(|row| row.cells.len() == sample.width && row.text(shape.most).is_empty());
    is_table.then_some(Score {
        is_even_under_a_header: is_even && layout.has_header,
        is_even,
        figures,
        regular_rows,
    })
}

/// Whether there is a name, and under it the likes of `0,5` and `1`.
fn is_column_of_figures(sample: &Sample) -> bool {
    sample.rows.split_first().is_some_and(|(header, rows)| {
        header.cells[0].is_word()
            && !header.text(0).contains([',', ';', '\t', '|'])
            && !rows.is_empty()
            && rows.iter().all(|row| row.cells[0].is_figure())
    })
}
