//! The rows of one piece, as numbers and as signs of a total.

use super::block::{Block, ROUNDED};
use crate::cell::{Reading, mentions_total, open_class};
use crate::options::Decimal;
use crate::piece::Cells;

/// For each column that is followed, its cells if the piece has them.
pub(super) struct Rows<'a> {
    pub(super) columns: Vec<Option<Numbers<'a>>>,
    /// The rows above any notes and blank lines that end the piece.
    pub(super) end: usize,
}

pub(super) struct Numbers<'a> {
    pub(super) cells: &'a Cells,
    /// The number of each different cell, or 0 if it holds none.
    pub(super) values: Vec<f64>,
    pub(super) largest: f64,
    decimal: Decimal,
}

/// What sets a row apart from the data above it, besides its numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Signs {
    /// A cell has a word for a sum.
    pub(super) is_named: bool,
    /// A label is the one above with another word, as `North Total` under `North`.
    pub(super) extends_label: bool,
    /// A column has its first missing value, or the first word among its numbers.
    pub(super) breaks_column: bool,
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

    /// Whether the piece has a number as large as its column's sum over `block`.
    pub(super) fn reaches(&self, block: &Block) -> bool {
        self.columns
            .iter()
            .zip(&block.columns)
            .any(|(column, summary)| {
                column.as_ref().is_some_and(|column| {
                    column.largest > 0.0 && column.largest >= (1.0 - ROUNDED) * summary.sum.abs()
                })
            })
    }

    /// The signs of a row that stands under the rows of `above`.
    pub(super) fn signs(&self, row: usize, above: &Block) -> Signs {
        let mut signs = Signs::default();
        for (column, summary) in self.columns.iter().zip(&above.columns) {
            let Some(column) = column else { continue };
            match column.reading(row) {
                Reading::Missing => signs.breaks_column |= !summary.has_missing,
                Reading::Word if row == 0 || column.code(row) != column.code(row - 1) => {
                    let label = column.cells.text(column.code(row));
                    signs.is_named |= mentions_total(&label);
                    signs.extends_label |=
                        row > 0 && extends(&label, &column.cells.text(column.code(row - 1)));
                    signs.breaks_column |=
                        summary.terms > 0 && !summary.has_word && open_class(&label).is_none();
                }
                _ => {}
            }
        }
        signs
    }
}

impl Signs {
    pub(super) fn score(self) -> i32 {
        2 * i32::from(self.is_named) + i32::from(self.extends_label) + i32::from(self.breaks_column)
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
