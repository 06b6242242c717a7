//! Where the header is, and which columns hold data.

use super::body::{Body, counts_up};
use super::rows::Shape;
use super::sample::{Sample, SampleRow};
use crate::cell::Reading;
use crate::error::shorten;
use crate::header::{Header, is_index_name};
use crate::options::Decimal;

/// An unnamed column that counts this many rows is an index even beside one other column.
const LONG_INDEX: usize = 50;

pub(super) struct Layout {
    pub(super) header: Header,
    pub(super) has_header: bool,
    pub(super) first_line: u64,
    /// Whether an empty line stands between every two rows, and so is no missing value.
    pub(super) is_double_spaced: bool,
    /// The line of a header that could be data.
    pub(super) doubtful_header: Option<u64>,
    /// A name that had to be read as Windows-1252.
    pub(super) legacy_text: Option<String>,
    /// The decimal mark on which the columns of numbers agree.
    pub(super) decimal: Option<Decimal>,
}

impl Layout {
    /// The layout of a sample that has any rows. With `no_titles`, its first row starts the table.
    pub(super) fn find(sample: &Sample, no_titles: bool) -> Option<Self> {
        let body = Body::new(sample);
        let rows = &sample.rows[..];
        let header_index = match rows.first()? {
            first if no_titles => (!body.is_data(first)).then_some(0),
            _ => body.find_header(rows),
        };
        let (header_row, data) = match header_index {
            Some(index) => (Some(&rows[index]), &rows[index + 1..]),
            None => (
                None,
                &rows[rows
                    .iter()
                    .position(|row| no_titles || !body.is_title(row))
                    .unwrap_or(0)..],
            ),
        };

        let units = data
            .first()
            .filter(|row| header_row.is_some() && body.is_units(row));
        let data = &data[usize::from(units.is_some())..];

        let mut names: Vec<_> = match header_row {
            Some(row) => row.cells.iter().map(|cell| cell.text.clone()).collect(),
            None => vec![String::new(); sample.width],
        };
        if header_row.is_some_and(|row| body.has_row_names(row, data, sample.separator)) {
            names.insert(0, String::new());
        }
        let has_data = |field: usize| data.iter().any(|row| !row.text(field).is_empty());
        let mut data_columns: Vec<_> = (0..names.len())
            .filter(|&field| !names[field].is_empty() || has_data(field))
            .collect();
        if let [first, _, rest @ ..] = &data_columns[..]
            && header_row.is_some()
            && is_index_name(&names[*first])
            && (!rest.is_empty()
                || is_quoted_count(data)
                || (data.len() >= LONG_INDEX && counts_up(data)))
        {
            data_columns.remove(0);
        }

        let legacy = header_row.and_then(|row| row.cells.iter().find(|cell| !cell.is_utf8));
        Some(Self {
            decimal: agreed_decimal(data, &body.numeric),
            header: Header {
                names,
                data_columns,
            },
            has_header: header_row.is_some(),
            is_double_spaced: {
                let rows: Vec<_> = header_row.into_iter().chain(data).collect();
                rows.len() > 2 && rows.windows(2).all(|pair| pair[1].line > pair[0].next_line)
            },
            first_line: units
                .or(header_row)
                .map_or_else(|| data[0].line, |row| row.next_line),
            doubtful_header: header_row
                .filter(|row| !no_titles && body.figures(row) > 0)
                .map(|row| row.line),
            legacy_text: legacy.map(|cell| shorten(&cell.text)),
        })
    }

    pub(super) fn shape(&self) -> Shape {
        let Header {
            names,
            data_columns,
        } = &self.header;
        Shape {
            least: data_columns.last().map_or(0, |last| last + 1),
            most: names.len(),
            first: data_columns.first().copied().unwrap_or(0),
        }
    }
}

/// Whether the first field is R's `"1"`, `"2"` and so on beside a column that is not quoted.
fn is_quoted_count(data: &[SampleRow]) -> bool {
    counts_up(data)
        && data[0].text(0) == "1"
        && data
            .iter()
            .all(|row| row.cells[0].is_quoted && !row.cells[row.cells.len() - 1].is_quoted)
}

fn agreed_decimal(data: &[SampleRow], numeric: &[usize]) -> Option<Decimal> {
    let cells = data
        .iter()
        .flat_map(|row| numeric.iter().filter_map(|&field| row.cells.get(field)));
    let mut marks = cells.filter_map(|cell| Reading::decimal(cell.reading));
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}
