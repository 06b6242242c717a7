//! A run of rows as every format delivers it.
//!
//! Each column of a piece is its different cells and a code for each row. Rating variables have
//! few values, so a cell is decoded and parsed once a piece and not once a row, and what a column
//! means can be decided later, when all its pieces are known.

use std::borrow::Cow;
use std::sync::Arc;

use claimfreq_packed::Codes;

use crate::cell::{Missing, Reading};
use crate::error::Error;
use crate::place::{Origin, Places};
use crate::values::Text;
use crate::warning::Warning;

/// The most different cells that a format delivers in a column, and so the rows of a typed piece.
pub(crate) const MAX_ROWS: usize = u16::MAX as usize;

#[derive(Debug, Default)]
pub(crate) struct Piece {
    pub(crate) rows: usize,
    pub(crate) columns: Vec<Cells>,
    pub(crate) places: Places,
    /// The last rows, if they may be no part of the table: perhaps a total, then notes.
    pub(crate) footer: Vec<FooterRow>,
    /// The fields of any columns after those asked for, which help to recognise totals.
    pub(crate) other_fields: Vec<usize>,
    /// The rows of totals that have kept their places.
    pub(crate) totals: Vec<usize>,
    /// The rows whose first cell is nothing but a word for a sum, and whether each has an empty cell.
    pub(crate) named_rows: Vec<(usize, bool)>,
    /// What the source noticed in these rows. Only the first warning of each kind is passed on.
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Debug)]
pub(crate) struct FooterRow {
    pub(crate) kind: Footer,
    /// What is wrong with the row if it proves to be data.
    pub(crate) fault: Option<Error>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Footer {
    /// A row whose cell in this field starts with a word for a sum, and whether that is all of it.
    Total {
        field: usize,
        is_bare: bool,
    },
    Note(String),
    /// An empty line of a table of one column, which is a missing value if more rows follow.
    Blank,
}

#[derive(Debug)]
pub(crate) struct Cells {
    /// For each row, an index into `texts` and `readings`, which are in order of first appearance.
    /// A cell may stand there twice, where looking for it would not have paid.
    pub(crate) codes: Arc<Codes>,
    /// Empty for a stored number, which is written out only if its text is asked for.
    pub(crate) texts: Text,
    pub(crate) readings: Vec<Reading>,
    /// The categories from the lowest to the highest, if the format gives them an order.
    pub(crate) order: Option<Arc<[String]>>,
}

impl Piece {
    /// Consecutive rows of data, the first of which is row `first` of `origin`.
    pub(crate) fn new(rows: usize, columns: Vec<Cells>, origin: &Arc<Origin>, first: u64) -> Self {
        let mut piece = Self {
            rows,
            columns,
            ..Self::default()
        };
        piece.places.push(0, origin, first);
        piece
    }

    /// Removes these rows, which are in ascending order.
    pub(crate) fn remove_rows(&mut self, rows: &[usize]) {
        if rows.is_empty() {
            return;
        }
        let is_kept = |row: &usize| rows.binary_search(row).is_err();
        let kept: Vec<_> = (0..self.rows).filter(is_kept).collect();
        let mut footer_rows = self.rows - self.footer.len()..;
        self.footer
            .retain(|_| footer_rows.next().as_ref().is_some_and(is_kept));
        for cells in &mut self.columns {
            *cells = cells.select(kept.iter().copied().map(Some));
        }
        (self.rows, self.places) = (kept.len(), self.places.select(kept));
    }

    /// Keeps these rows, which are in ascending order, as totals. In the columns that may hold
    /// numbers their words become missing values.
    pub(crate) fn mark_totals(&mut self, rows: &[usize], takes_numbers: &[bool]) {
        if rows.is_empty() {
            return;
        }
        let is_total = |row: &usize| rows.binary_search(row).is_ok();
        let mut footer_rows = self.rows - self.footer.len()..;
        self.footer
            .retain(|_| !footer_rows.next().as_ref().is_some_and(is_total));
        for (cells, _) in self
            .columns
            .iter_mut()
            .zip(takes_numbers)
            .filter(|column| *column.1)
        {
            let is_word = |row: usize| cells.readings[cells.codes.get(row)] == Reading::Word;
            *cells = cells.select(
                (0..self.rows).map(|row| (!is_word(row) || !is_total(&row)).then_some(row)),
            );
        }
        self.totals.extend(rows);
    }

    /// Where a column's cell with this code first appears.
    pub(crate) fn first_row(&self, column: usize, code: usize) -> usize {
        let mut codes = self.columns[column].codes.iter();
        codes.position(|other| other == code).unwrap_or(0)
    }
}

impl Cells {
    /// A column whose `distinct` different cells are still to be added.
    pub(crate) fn new(codes: Vec<u16>, distinct: usize) -> Self {
        Self {
            codes: Codes::Shorts(codes).into(),
            texts: Text::with_capacity(distinct),
            readings: Vec::with_capacity(distinct),
            order: None,
        }
    }

    /// A column whose rows all have this text.
    pub(crate) fn constant(rows: usize, text: &str, missing: &Missing) -> Self {
        let mut cells = Self::new(vec![0; rows], 1);
        cells.add_text(text, missing);
        cells
    }

    /// The cells of these rows, with a missing value for each `None`.
    fn select(&self, rows: impl Iterator<Item = Option<usize>>) -> Self {
        let (mut new, size) = (Self::new(Vec::new(), 0), self.readings.len());
        let mut positions = vec![None; size + 1];
        let codes = rows.map(|row| {
            let code = row.map(|row| self.codes.get(row));
            *positions[code.unwrap_or(size)].get_or_insert_with(|| {
                match code {
                    Some(code) => new.add(self.texts.get(code), self.readings[code]),
                    None => new.add_null(),
                }
                new.readings.len() as u32 - 1
            })
        });
        new.codes = Codes::new(size + 1, codes).into();
        new.order = self.order.clone();
        new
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
