//! Where the table ends: notes under it, and a last row that is labelled as a total, or not at
//! all, but whose arithmetic alone does not prove it one.

use super::builder::Builder;
use super::totals::Totals;
use super::view::View;
use crate::cell::Reading;
use crate::error::{CellFault, Error};
use crate::piece::{Footer, FooterRow, Piece};
use crate::warning::Warning;

/// A last row without a label of its own is a total only if it holds a sum of at least this.
const LEAST_SUM: f64 = 10.0;

/// The first piece that may hold part of the footer, should the file end here.
pub(super) fn start(pieces: &[Piece]) -> usize {
    let has_data = |piece: &Piece| piece.footer.len() < piece.rows;
    pieces.iter().rposition(has_data).unwrap_or(0)
}

pub(super) struct End<'a> {
    pub(super) builders: &'a mut [Builder],
    pub(super) fields: &'a [usize],
    pub(super) totals: &'a Totals,
    pub(super) warnings: &'a mut Vec<Warning>,
}

impl End<'_> {
    /// Takes the footer off the last pieces of a file, and gives the error of a wrong total.
    pub(super) fn cut(&mut self, pieces: &mut Vec<Piece>) -> Option<Error> {
        let mut wrong_total = None;
        let position = self.warnings.len();
        let total_is_a_level = self.totals.labelled_rows > 1;
        let least = if total_is_a_level {
            LEAST_SUM
        } else {
            f64::MIN_POSITIVE
        };
        while let Some(piece) = pieces.last()
            && let Some(FooterRow { kind, .. }) = piece.footer.last()
        {
            let place = piece.places.place(piece.rows - 1);
            let (warning, is_note) = match kind {
                Footer::Blank => {
                    let blank = piece
                        .footer
                        .iter()
                        .rev()
                        .take_while(|row| row.kind == Footer::Blank)
                        .count();
                    drop_last_rows(pieces, blank);
                    continue;
                }
                Footer::Note(text) => (
                    Warning::NoteLeftOut {
                        place,
                        text: text.clone(),
                    },
                    true,
                ),
                Footer::Unlabelled if self.adds_up(pieces, LEAST_SUM) => (
                    Warning::TotalLeftOut {
                        place,
                        checked: true,
                    },
                    false,
                ),
                Footer::Unlabelled => break,
                Footer::Total(_) if self.adds_up(pieces, least) => (
                    Warning::TotalLeftOut {
                        place,
                        checked: true,
                    },
                    false,
                ),
                Footer::Total(_) if total_is_a_level => break,
                Footer::Total(field) if self.could_be_data(piece, *field) => {
                    self.warnings.insert(position, Warning::TotalKept { place });
                    break;
                }
                Footer::Total(_) => {
                    wrong_total = self.refuse_wrong_total(pieces).err();
                    (
                        Warning::TotalLeftOut {
                            place,
                            checked: false,
                        },
                        false,
                    )
                }
            };
            self.warnings.insert(position, warning);
            drop_last_rows(pieces, 1);
            if !is_note {
                break;
            }
        }
        wrong_total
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

    /// Whether the last row is complete, with its word for a sum in a column of labels.
    fn could_be_data(&self, piece: &Piece, field: usize) -> bool {
        let mut columns = self.fields.iter().zip(&*self.builders);
        columns.any(|(&other, builder)| other == field && builder.kind().takes_words())
            && piece
                .columns
                .iter()
                .all(|cells| cells.readings[cells.codes.get(piece.rows - 1)] != Reading::Missing)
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
