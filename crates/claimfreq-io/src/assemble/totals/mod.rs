//! Totals and subtotals, recognised by their arithmetic as the pieces arrive.
//!
//! The counts and exposures that were asked for are summed throughout. Other columns are summed
//! in the pieces that have them: the first, and all of them once a total has been found.

mod block;
mod rows;
mod search;

use self::rows::{Numbers, Rows, Signs};
use self::search::{Search, Verdict};
use super::notation::Notation;
use super::view::View;
use crate::column::{Column, Kind};
use crate::piece::{Footer, Piece};
use crate::place::Place;
use crate::source::Table;
use crate::warning::Warning;

pub(super) struct Totals {
    columns: Vec<Followed>,
    search: Search,
    first_row: Option<(Vec<Option<f64>>, Signs, Place)>,
    /// The first total that was left out, and the number of them.
    left_out: Option<(Place, u64)>,
    /// The first row that was kept although it looks like a subtotal.
    doubtful: Option<Place>,
    /// The last row so far, if it would be doubtful at the end of the file.
    doubtful_end: Option<Place>,
    /// The rows of data that start with a word for a sum.
    pub(super) labelled_rows: usize,
}

struct Followed {
    field: usize,
    column: Column,
    notation: Notation,
    is_always_summed: bool,
}

impl Totals {
    pub(super) fn new(table: &Table, requested: &[(usize, Column)]) -> Self {
        let is_additive = |kind: Kind| kind.is_whole() || kind == Kind::NonNegative;
        let has_additive = requested.iter().any(|(_, column)| is_additive(column.kind));
        let mut requested = requested.to_vec();
        requested
            .sort_by_key(|(_, column)| (!is_additive(column.kind), !column.kind.takes_numbers()));
        let others = table
            .header
            .compared_fields()
            .map(|field| (field, Column::text("")));
        let mut columns = Vec::<Followed>::new();
        for (field, column) in requested.into_iter().chain(others) {
            if columns.iter().all(|known| known.field != field) {
                columns.push(Followed {
                    field,
                    is_always_summed: is_additive(column.kind)
                        || (!has_additive && column.kind.takes_numbers()),
                    column,
                    notation: Notation::new(table.hints),
                });
            }
        }
        Self {
            search: Search::new(
                columns
                    .iter()
                    .map(|known| known.column.kind.is_whole())
                    .collect(),
            ),
            columns,
            first_row: None,
            left_out: None,
            doubtful: None,
            doubtful_end: None,
            labelled_rows: 0,
        }
    }

    /// Takes the totals out of the next piece, whose columns start with `fields`.
    pub(super) fn remove_from(&mut self, piece: &mut Piece, fields: &[usize]) {
        let uses_all =
            self.first_row.is_none() || self.any_found() || !piece.other_fields.is_empty();
        let is_text = |kind: &Footer| matches!(kind, Footer::Note(_) | Footer::Blank);
        let columns = self.columns.iter_mut();
        let rows = Rows {
            columns: columns
                .map(|column| column.numbers(piece, fields, uses_all))
                .collect(),
            end: piece.rows - piece.footer.iter().filter(|row| is_text(&row.kind)).count(),
        };
        if self.first_row.is_none() && rows.end > 0 {
            let signs = rows.signs(0, &self.search.all);
            self.first_row = Some((rows.numbers(0).collect(), signs, piece.places.place(0)));
        }

        let (mut found, mut row, mut last) = (Vec::new(), 0, Verdict::Data);
        while row < rows.end && (self.any_found() || rows.reaches(&self.search.all)) {
            last = self.search.next(&rows, row);
            let place = || piece.places.place(row);
            match last {
                Verdict::Total => {
                    self.left_out.get_or_insert_with(|| (place(), 0)).1 += 1;
                    found.push(row);
                }
                Verdict::Doubtful if row + 1 < rows.end => {
                    _ = self.doubtful.get_or_insert_with(place)
                }
                _ => {}
            }
            row += 1;
        }
        self.search.add(&rows, row..rows.end);
        if rows.end > 0 {
            // Subtotals that stop before the last group have probably not all been recognised.
            let is_unfinished = self.search.depth == 0 && matches!(self.left_out, Some((_, 2..)));
            self.doubtful_end = (last == Verdict::Doubtful || is_unfinished)
                .then(|| piece.places.place(rows.end - 1));
        }

        for (row, has_empty_cell) in std::mem::take(&mut piece.labelled_rows) {
            if found.binary_search(&row).is_err() {
                self.labelled_rows += 1;
                if has_empty_cell {
                    self.doubtful.get_or_insert_with(|| piece.places.place(row));
                }
            }
        }
        piece.columns.truncate(fields.len());
        piece.remove_rows(&found);
    }

    pub(super) fn any_found(&self) -> bool {
        self.left_out.is_some()
    }

    /// Whether a total that was left out has nothing but its numbers to show for it.
    pub(super) fn is_unmarked(&self) -> bool {
        self.search.pattern.is_some_and(|signs| signs.score() == 0)
    }

    /// The sum of a field over the rows of data, or NaN if it was not kept.
    pub(super) fn sum(&self, field: usize) -> f64 {
        let position = self.columns.iter().position(|column| column.field == field);
        position.map_or(f64::NAN, |position| self.search.all.columns[position].sum)
    }

    /// Whether the first row holds a number that all the later ones have not yet added up to.
    pub(super) fn first_may_be_total(&self) -> bool {
        self.first_row.as_ref().is_some_and(|(numbers, ..)| {
            let rest = self.search.all.without(numbers);
            numbers
                .iter()
                .zip(&rest.columns)
                .zip(&self.columns)
                .any(|((number, rest), column)| {
                    column.is_always_summed
                        && number.is_some_and(|number| {
                            rest.sum > 0.0 && number >= (1.0 - block::ROUNDED) * rest.sum
                        })
                })
        })
    }

    /// At the end of the file, takes a total off its top if `first_piece` is still at hand, and
    /// warns of all that were left out.
    pub(super) fn finish(&mut self, first_piece: Option<&mut Piece>, warnings: &mut Vec<Warning>) {
        if let Some((numbers, signs, place)) = self.first_row.take().filter(|_| !self.any_found()) {
            match (self.search.judge_first(&numbers, signs), first_piece) {
                (Verdict::Total, Some(piece)) => {
                    piece.remove_rows(&[0]);
                    self.doubtful.take_if(|doubtful| *doubtful == place);
                    warnings.push(Warning::TotalsLeftOut {
                        first: place,
                        rows: 1,
                    });
                }
                (Verdict::Data, _) => {}
                _ => self.doubtful = Some(place),
            }
        }
        warnings.extend(self.left_out.clone().map(|(first, rows)| match rows {
            1 => Warning::TotalLeftOut {
                place: first,
                checked: true,
            },
            _ => Warning::TotalsLeftOut { first, rows },
        }));
    }

    /// Warns of the first doubtful row that no warning names yet.
    pub(super) fn warn_of_doubt(&mut self, warnings: &mut Vec<Warning>) {
        let is_new = |place: &Place| {
            !warnings.iter().any(|warning| {
                matches!(warning, Warning::TotalLeftOut { place: told, .. } | Warning::TotalKept { place: told } if told == place)
            })
        };
        // Where several rows start with a word for a sum, that word is a level.
        let at_end = self.doubtful_end.take().filter(|_| self.labelled_rows < 2);
        let place = self.doubtful.take().into_iter().chain(at_end).find(is_new);
        warnings.extend(place.map(|place| Warning::TotalKept { place }));
    }
}

impl Followed {
    fn numbers<'a>(
        &mut self,
        piece: &'a Piece,
        fields: &[usize],
        uses_all: bool,
    ) -> Option<Numbers<'a>> {
        if !uses_all && !self.is_always_summed {
            return None;
        }
        let position = fields
            .iter()
            .chain(&piece.other_fields)
            .position(|&field| field == self.field)?;
        let view = View::new(std::slice::from_ref(piece), position);
        // A doubt about the decimal mark is reported when the column is built.
        let _ = self.notation.settle(&self.column, view, &mut Vec::new());
        Some(Numbers::new(
            &piece.columns[position],
            self.notation.decimal(),
        ))
    }
}
