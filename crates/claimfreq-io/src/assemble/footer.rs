//! Where the table ends: notes under it, and a row of totals.

use super::builder::Builder;
use super::view::View;
use crate::cell::Reading;
use crate::error::{CellFault, Error};
use crate::piece::{Footer, FooterRow, Piece};
use crate::warning::Warning;

/// A last row that looks like others is taken for a total only if a sum this large bears it out.
const TELLING_SUM: f64 = 10.0;

/// The first piece that may hold part of the footer, should the file end here.
pub(super) fn start(pieces: &[Piece]) -> usize {
    match pieces {
        [.., _, last] if last.footer.len() == last.rows => pieces.len() - 2,
        _ => pieces.len().saturating_sub(1),
    }
}

pub(super) struct End<'a> {
    pub(super) builders: &'a mut [Builder],
    pub(super) fields: &'a [usize],
    /// Whether other rows too start with a word for a sum.
    pub(super) total_is_a_level: bool,
    pub(super) warnings: &'a mut Vec<Warning>,
}

impl End<'_> {
    /// Takes the footer off the last pieces of a file, and gives the error of a wrong total.
    pub(super) fn cut(&mut self, pieces: &mut Vec<Piece>) -> Option<Error> {
        let mut wrong_total = None;
        let position = self.warnings.len();
        let least = if self.total_is_a_level {
            TELLING_SUM
        } else {
            f64::MIN_POSITIVE
        };
        while let Some(piece) = pieces.last()
            && let Some(FooterRow { kind, .. }) = piece.footer.last()
        {
            let place = piece.places.place(piece.rows - 1);
            let (warning, is_note) = match kind {
                Footer::Note(text) => (
                    Warning::NoteLeftOut {
                        place,
                        text: text.clone(),
                    },
                    true,
                ),
                Footer::Unlabelled if self.adds_up(pieces, TELLING_SUM) => (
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
                Footer::Total(_) if self.total_is_a_level => break,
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
            drop_last_row(pieces);
            if !is_note {
                break;
            }
        }
        wrong_total
    }

    /// Whether the last row holds the sum of some column, of at least `least`.
    fn adds_up(&mut self, pieces: &[Piece], least: f64) -> bool {
        self.builders
            .iter_mut()
            .enumerate()
            .any(|(column, builder)| {
                let tolerance = if builder.kind().is_whole() { 0.0 } else { 1e-4 };
                builder
                    .last_and_sum(View::new(pieces, column))
                    .is_some_and(|(last, sum)| {
                        sum >= least && (last - sum).abs() <= tolerance * sum
                    })
            })
    }

    /// Whether the last row is complete, with its word for a sum in a column of labels.
    fn could_be_data(&self, piece: &Piece, field: usize) -> bool {
        let mut columns = self.fields.iter().zip(&*self.builders);
        columns.any(|(&other, builder)| other == field && builder.kind().takes_words())
            && piece.columns.iter().all(|cells| {
                cells.readings[usize::from(cells.codes[piece.rows - 1])] != Reading::Missing
            })
    }

    /// Only counts are held to their total: under other numbers it may well be a mean.
    fn refuse_wrong_total(&mut self, pieces: &[Piece]) -> Result<(), Error> {
        let piece = &pieces[pieces.len() - 1];
        for (column, builder) in self.builders.iter_mut().enumerate().rev() {
            if builder.kind().is_whole()
                && let Some((last, sum)) = builder.last_and_sum(View::new(pieces, column))
                && last != sum
            {
                let (row, cells) = (piece.rows - 1, &piece.columns[column]);
                let value = &cells.text(cells.codes[row].into());
                let fault = CellFault::WrongTotal { sum };
                return Err(Error::cell(
                    piece.places.place(row),
                    builder.name(),
                    value,
                    fault,
                ));
            }
        }
        Ok(())
    }
}

fn drop_last_row(pieces: &mut Vec<Piece>) {
    if let Some(piece) = pieces.last_mut() {
        piece.footer.pop();
        piece.drop_last_row();
    }
    pieces.pop_if(|piece| piece.rows == 0);
}
