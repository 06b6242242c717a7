//! One column across several pieces.

use std::borrow::Cow;
use std::sync::Arc;

use claimfreq_packed::{Codes, Packed, Whole};

use crate::cell::Reading;
use crate::error::{CellFault, Error};
use crate::piece::{Cells, Piece};
use crate::place::Place;
use crate::values::Series;

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pieces: &'a [Piece],
    column: usize,
}

/// A cell at its first appearance in a piece.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub(super) reading: Reading,
    piece: &'a Piece,
    column: usize,
    code: usize,
    rows_above: usize,
}

/// A bad cell. Its row settles which column's fault is reported.
pub(super) struct Fault {
    pub(super) row: usize,
    place: Place,
    value: String,
    fault: CellFault,
}

impl<'a> View<'a> {
    pub(super) fn new(pieces: &'a [Piece], column: usize) -> Self {
        Self { pieces, column }
    }

    pub(super) fn cells(self) -> impl Iterator<Item = &'a Cells> {
        self.pieces
            .iter()
            .map(move |piece| &piece.columns[self.column])
    }

    /// Every different cell, once for each piece that has it, in the order of the file.
    pub(super) fn distinct(self) -> impl Iterator<Item = Cell<'a>> {
        self.by_piece().flat_map(|(_, distinct)| distinct)
    }

    /// Every row's reading.
    pub(super) fn readings(self) -> impl Iterator<Item = Reading> {
        self.cells()
            .flat_map(|cells| cells.codes.iter().map(|code| cells.readings[code]))
    }

    /// Converts each different cell once, and hands the value to every row that has it.
    pub(super) fn gather<T: Whole + Default>(
        self,
        required: bool,
        mut convert: impl FnMut(Cell<'a>) -> Result<Option<T>, CellFault>,
    ) -> Result<Series<T>, Fault> {
        let (mut runs, mut rows) = (Vec::new(), 0);
        let (mut missing, mut table, mut is_missing) = (Vec::new(), Vec::new(), Vec::new());
        for (codes, distinct) in self.by_piece() {
            is_missing.clear();
            for cell in distinct {
                let value = convert(cell).map_err(|fault| cell.fault(fault))?;
                if required && value.is_none() {
                    return Err(cell.fault(CellFault::Missing));
                }
                table.push(value.unwrap_or_default());
                is_missing.push(value.is_none());
            }
            if is_missing.contains(&true) {
                let rows = (rows..).zip(codes.iter());
                missing.extend(
                    rows.filter(|&(_, code)| is_missing[code])
                        .map(|(row, _)| row),
                );
            }
            runs.push((codes, is_missing.len()));
            rows += codes.rows();
        }
        Ok(Series::new(Packed::joined(&runs, table), missing))
    }

    fn by_piece(self) -> impl Iterator<Item = (&'a Arc<Codes>, impl Iterator<Item = Cell<'a>>)> {
        let (column, mut rows) = (self.column, 0);
        self.pieces.iter().map(move |piece| {
            let (cells, rows_above) = (&piece.columns[column], rows);
            rows += piece.rows;
            let distinct = cells
                .readings
                .iter()
                .enumerate()
                .map(move |(code, &reading)| Cell {
                    reading,
                    piece,
                    column,
                    code,
                    rows_above,
                });
            (&cells.codes, distinct)
        })
    }
}

impl<'a> Cell<'a> {
    pub(super) fn text(self) -> Cow<'a, str> {
        self.piece.columns[self.column].text(self.code)
    }

    /// The rows of its piece that have this cell.
    pub(super) fn rows(self) -> u64 {
        let codes = self.piece.columns[self.column].codes.iter();
        codes.filter(|&code| code == self.code).count() as u64
    }

    pub(super) fn place(self) -> Place {
        self.piece
            .places
            .place(self.piece.first_row(self.column, self.code))
    }

    pub(super) fn fault(self, fault: CellFault) -> Fault {
        Fault {
            row: self.rows_above + self.piece.first_row(self.column, self.code),
            place: self.place(),
            value: self.text().into_owned(),
            fault,
        }
    }
}

impl Fault {
    pub(super) fn into_error(self, column: &str) -> Error {
        Error::cell(self.place, column, &self.value, self.fault)
    }
}
