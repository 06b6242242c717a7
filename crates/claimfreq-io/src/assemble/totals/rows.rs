//! The rows of one piece, as numbers and as what may set a total apart.

use crate::cell::{Reading, mentions_total, open_class};
use crate::options::Decimal;
use crate::piece::Cells;

/// For each column that is followed, its cells if the piece has them.
pub(super) struct Rows<'a> {
    pub(super) columns: Vec<Option<Numbers<'a>>>,
    /// The position of its first row among all the table's.
    pub(super) start: usize,
}

pub(super) struct Numbers<'a> {
    pub(super) cells: &'a Cells,
    /// The number of each different cell, or 0 if it holds none.
    pub(super) values: Vec<f64>,
    pub(super) largest: f64,
    decimal: Decimal,
}

/// What may set a total apart in the column at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Empty(usize),
    /// A label with a word for a sum, one that adds a word to the label above it, as `North Total`
    /// does under `North`, or a word under a number.
    Label(usize),
}

impl<'a> Numbers<'a> {
    pub(super) fn new(cells: &'a Cells, decimal: Decimal) -> Self {
        let readings = cells.readings.iter();
        let values: Vec<_> = readings
            .map(|reading| reading.value(decimal).unwrap_or(0.0))
            .collect();
        let largest = values
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        Self {
            cells,
            values,
            largest,
            decimal,
        }
    }

    fn code(&self, row: usize) -> usize {
        self.cells.codes.get(row)
    }

    fn reading(&self, row: usize) -> Reading {
        self.cells.readings[self.code(row)]
    }
}

impl Rows<'_> {
    pub(super) fn numbers(&self, row: usize) -> impl Iterator<Item = Option<f64>> {
        self.columns.iter().map(move |column| {
            let column = column.as_ref()?;
            column.reading(row).value(column.decimal)
        })
    }

    pub(super) fn marks(&self, row: usize) -> impl Iterator<Item = Mark> {
        let all =
            (0..self.columns.len()).flat_map(|column| [Mark::Label(column), Mark::Empty(column)]);
        all.filter(move |&mark| self.has_mark(row, mark))
    }

    pub(super) fn has_mark(&self, row: usize, mark: Mark) -> bool {
        let (Mark::Empty(column) | Mark::Label(column)) = mark;
        let Some(column) = &self.columns[column] else {
            return false;
        };
        let text = |row: usize| column.cells.text(column.code(row));
        match (mark, column.reading(row)) {
            (Mark::Empty(_), reading) => reading == Reading::Missing,
            (Mark::Label(_), Reading::Word) => {
                let breaks_with = |above: usize| {
                    extends(&text(row), &text(above))
                        || column.reading(above).is_number() && open_class(&text(row)).is_none()
                };
                mentions_total(&text(row)) || row.checked_sub(1).is_some_and(breaks_with)
            }
            _ => false,
        }
    }
}

fn extends(label: &str, above: &str) -> bool {
    !above.is_empty()
        && (label
            .strip_prefix(above)
            .is_some_and(|rest| rest.starts_with(' '))
            || label
                .strip_suffix(above)
                .is_some_and(|rest| rest.ends_with(' ')))
}
