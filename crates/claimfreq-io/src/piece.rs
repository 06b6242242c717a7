//! A run of rows as every format delivers it.
//!
//! Each column of a piece is its different cells and a code for each row. Rating variables have
//! few values, so a cell is decoded and parsed once a piece and not once a row, and what a column
//! means can be decided later, when all its pieces are known.

use std::borrow::Cow;
use std::sync::Arc;

use crate::cell::Reading;
use crate::error::Error;
use crate::place::{Origin, Place, Places};
use crate::values::Text;

/// A piece has no more rows than its codes can tell apart, with one code to spare.
pub(crate) const MAX_ROWS: usize = u16::MAX as usize;

#[derive(Debug, Default)]
pub(crate) struct Piece {
    pub(crate) rows: usize,
    pub(crate) columns: Vec<Cells>,
    pub(crate) places: Places,
    /// The last rows, if they may be no part of the table: perhaps a total, then notes.
    pub(crate) footer: Vec<FooterRow>,
    /// The number of rows that start with a word for a sum.
    pub(crate) total_labels: usize,
    /// The first such row that also has empty cells.
    pub(crate) subtotal: Option<Place>,
    /// A cell that had to be read as Windows-1252.
    pub(crate) legacy_text: Option<String>,
}

#[derive(Debug)]
pub(crate) struct FooterRow {
    pub(crate) kind: Footer,
    /// What is wrong with the row if it proves to be data.
    pub(crate) fault: Option<Error>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Footer {
    /// A row with a word for a sum in this field.
    Total(usize),
    /// A row whose first cell is empty, as that of a total may be.
    Unlabelled,
    Note(String),
}

#[derive(Debug)]
pub(crate) struct Cells {
    /// For each row, an index into `texts` and `readings`, which are in order of first appearance.
    pub(crate) codes: Vec<u16>,
    /// Empty for a stored number, which is written out only if its text is asked for.
    texts: Text,
    pub(crate) readings: Vec<Reading>,
}

impl Piece {
    /// Consecutive rows of typed data, the first of which is row `first` of `origin`.
    pub(crate) fn new(rows: usize, columns: Vec<Cells>, origin: &Arc<Origin>, first: u64) -> Self {
        let mut piece = Self {
            rows,
            columns,
            ..Self::default()
        };
        piece.places.push(0, origin, first);
        piece
    }

    pub(crate) fn drop_last_row(&mut self) {
        self.rows -= 1;
        for cells in &mut self.columns {
            if let Some(code) = cells.codes.pop()
                && !cells.codes.contains(&code)
            {
                cells.readings.pop();
            }
        }
    }

    /// Where a column's cell with this code first appears.
    pub(crate) fn first_row(&self, column: usize, code: usize) -> usize {
        let mut codes = self.columns[column].codes.iter();
        codes
            .position(|&other| usize::from(other) == code)
            .unwrap_or(0)
    }
}

impl Cells {
    /// A column whose `distinct` different cells are still to be added.
    pub(crate) fn new(codes: Vec<u16>, distinct: usize) -> Self {
        Self {
            codes,
            texts: Text::with_capacity(distinct),
            readings: Vec::with_capacity(distinct),
        }
    }

    /// The text of the cell with this code.
    pub(crate) fn text(&self, code: usize) -> Cow<'_, str> {
        match (self.texts.get(code), self.readings[code]) {
            // Integers are formatted much faster than floats.
            ("", Reading::Plain(number)) if number == f64::from(number as i32) => {
                (number as i32).to_string().into()
            }
            ("", Reading::Plain(number)) => number.to_string().into(),
            (text, _) => text.into(),
        }
    }

    /// Adds a cell that has not appeared before.
    pub(crate) fn add(&mut self, text: &str, reading: Reading) {
        self.texts.push(text);
        self.readings.push(reading);
    }
}
