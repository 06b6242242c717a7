//! Where the table ends: notes under it, and a last row that is labelled as a total but whose
//! arithmetic alone does not prove it one.

use super::builder::Builder;
use super::totals::TotalFinder;
use super::view::View;
use crate::cell::Reading;
use crate::error::{CellFault, Error};
use crate::options::Totals;
use crate::piece::{Cells, Footer, FooterRow, Piece};
use crate::warning::Warning;

/// A last row whose label may be a level leaves a doubt only if it holds a sum of at least this.
const LEAST_SUM: f64 = 10.0;

/// The first piece that may hold part of the footer, should the file end here.
pub(super) fn start(pieces: &[Piece]) -> usize {
    let has_data = |piece: &Piece| piece.footer.len() < piece.rows;
    pieces.iter().rposition(has_data).unwrap_or(0)
}

pub(super) struct End<'a> {
    pub(super) builders: &'a mut [Builder],
    pub(super) fields: &'a [usize],
    pub(super) totals: &'a TotalFinder,
    pub(super) warnings: &'a mut Vec<Warning>,
}

impl End<'_> {
    /// Takes the footer off the last pieces of a file, and gives the error of a wrong total.
    pub(super) fn cut(&mut self, pieces: &mut Vec<Piece>) -> Option<Error> {
        let position = self.warnings.len();
        while let Some(piece) = pieces.last()
            && let Some(FooterRow { kind, .. }) = piece.footer.last()
        {
            let place = piece.places.place(piece.rows - 1);
            match *kind {
                Footer::Blank => {
                    let footer = piece.footer.iter().rev();
                    let blank = footer.take_while(|row| row.kind == Footer::Blank).count();
                    drop_last_rows(pieces, blank);
                }
                Footer::Note(ref text) => {
                    let text = text.clone();
                    self.warnings
                        .insert(position, Warning::NoteLeftOut { place, text });
                    drop_last_rows(pieces, 1);
                }
                Footer::Total { .. } if self.totals.mode == Totals::Keep => break,
                Footer::Total { field, is_bare } => {
                    let (warning, fault) = self.judge_total(pieces, field, is_bare);
                    self.warnings.splice(position..position, warning);
                    return fault;
                }
            }
        }
        None
    }

    /// Deals with a last row whose cell in `field` starts with a word for a sum.
    fn judge_total(
        &mut self,
        pieces: &mut Vec<Piece>,
        field: usize,
        is_bare: bool,
    ) -> (Option<Warning>, Option<Error>) {
        let piece = &pieces[pieces.len() - 1];
        let (row, place) = (piece.rows - 1, piece.places.place(piece.rows - 1));
        let is_missing = |cells: &Cells| cells.readings[cells.codes.get(row)] == Reading::Missing;
        let is_complete = !piece.columns.iter().any(is_missing);
        let uses = self
            .fields
            .iter()
            .zip(&*self.builders)
            .filter(|(read, _)| **read == field);
        // Whether the column takes labels, if it is read at all.
        let takes_words = uses.map(|(_, builder)| builder.kind().takes_words()).min();
        let is_level = match is_bare {
            true => self.totals.named_rows > 1,
            false => is_complete && takes_words != Some(false),
        };
        if is_level {
            return (
                self.adds_up(pieces, LEAST_SUM)
                    .then_some(Warning::TotalKept { place }),
                None,
            );
        }
        let checked = self.adds_up(pieces, f64::MIN_POSITIVE);
        if !checked && is_complete && takes_words == Some(true) {
            return (Some(Warning::TotalKept { place }), None);
        }
        let fault = (!checked)
            .then(|| self.refuse_wrong_total(pieces).err())
            .flatten();
        let last = pieces.len() - 1;
        self.totals.take_out(&mut pieces[last], &[row]);
        pieces.pop_if(|piece| piece.rows == 0);
        (Some(self.totals.left_out(place, checked)), fault)
    }

    /// Whether the last row holds the sum of some column, of at least `least`.
    fn adds_up(&mut self, pieces: &[Piece], least: f64) -> bool {
        (0..self.builders.len()).any(|column| {
            let tolerance = if self.builders[column].kind().is_whole() {
                0.0
            } else {
                1e-4
            };
            self.last_and_sum(pieces, column)
                .is_some_and(|(last, sum)| sum >= least && (last - sum).abs() <= tolerance * sum)
        })
    }

    /// The number in a column's last row, and the sum of all those above it.
    fn last_and_sum(&mut self, pieces: &[Piece], column: usize) -> Option<(f64, f64)> {
        let last = self.builders[column].last(View::new(pieces, column))?;
        Some((last, self.totals.sum(self.fields[column]) - last))
    }

    /// Only counts are held to their total: under other numbers it may well be a mean.
    fn refuse_wrong_total(&mut self, pieces: &[Piece]) -> Result<(), Error> {
        let piece = &pieces[pieces.len() - 1];
        for column in (0..self.builders.len()).rev() {
            if self.builders[column].kind().is_whole()
                && let Some((last, sum)) = self.last_and_sum(pieces, column)
                && last != sum
            {
                let (row, cells) = (piece.rows - 1, &piece.columns[column]);
                let value = &cells.text(cells.codes.get(row));
                let fault = CellFault::WrongTotal { sum };
                return Err(Error::cell(
                    piece.places.place(row),
                    self.builders[column].name(),
                    value,
                    fault,
                ));
            }
        }
        Ok(())
    }
}

fn drop_last_rows(pieces: &mut Vec<Piece>, rows: usize) {
    if let Some(piece) = pieces.last_mut() {
        piece.remove_rows(&Vec::from_iter(piece.rows - rows..piece.rows));
    }
    pieces.pop_if(|piece| piece.rows == 0);
}
