//! Totals and subtotals, recognised by their arithmetic.
//!
//! A table has totals if its rows fall into groups, each closed by a row that holds the group's
//! sums, with no row left over. A last row of totals is the case of one group. Every such
//! [`Grouping`] is followed from its first total until a row refutes it, and no row is left out
//! before the table has ended.
//!
//! The counts and exposures that were asked for are summed throughout. Other columns are summed
//! in the pieces that have them: the first, and all of them while a grouping is followed.

mod block;
mod grouping;
mod rows;

use std::cmp::Reverse;

use self::block::{Block, ROUNDED};
use self::grouping::{Grouping, MARKED, UNMARKED};
use self::rows::{Numbers, Rows};
use super::notation::Notation;
use super::view::View;
use crate::column::{Column, ReadAs};
use crate::options::Totals;
use crate::piece::{Footer, Piece};
use crate::place::Place;
use crate::source::Table;
use crate::warning::Warning;

/// The evidence that a first row needs to be the total of the others, unless it is set apart.
const UNMARKED_FIRST: u64 = 15;

pub(super) struct TotalFinder {
    pub(super) mode: Totals,
    /// If totals keep their places, whether each column that is read may hold numbers.
    in_place: Option<Vec<bool>>,
    columns: Vec<Followed>,
    /// All the rows so far, and their number with any notes among them.
    all: Block,
    rows: usize,
    groupings: Vec<Grouping>,
    /// The first row's numbers, whether it is set apart, and its place.
    first_row: Option<(Vec<Option<f64>>, bool, Place)>,
    /// The first row that is kept although it may be a total.
    doubtful: Option<Place>,
    /// The rows whose first cell is nothing but a word for a sum.
    pub(super) named_rows: usize,
    /// Whether a total that was left out has nothing but its numbers to show for it.
    pub(super) is_unmarked: bool,
}

struct Followed {
    field: usize,
    column: Column,
    notation: Notation,
    is_always_summed: bool,
}

impl TotalFinder {
    pub(super) fn new(
        table: &Table,
        requested: &[(usize, Column)],
        mode: Totals,
        in_place: bool,
    ) -> Self {
        let takes_numbers = requested
            .iter()
            .map(|(_, column)| column.kind.takes_numbers());
        let in_place = in_place.then(|| takes_numbers.collect());
        let is_additive = |kind: ReadAs| kind.is_whole() || kind == ReadAs::NonNegative;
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
            mode,
            in_place,
            all: Block::new(columns.iter().map(|known| known.column.kind.is_whole())),
            columns,
            rows: 0,
            groupings: Vec::new(),
            first_row: None,
            doubtful: None,
            named_rows: 0,
            is_unmarked: false,
        }
    }

    /// Looks at the next piece, whose columns start with `fields`, and drops its other columns.
    pub(super) fn inspect(&mut self, piece: &mut Piece, fields: &[usize]) {
        if self.mode == Totals::Auto {
            self.follow(piece, fields);
        }
        self.rows += piece.rows;
        piece.columns.truncate(fields.len());
    }

    fn follow(&mut self, piece: &Piece, fields: &[usize]) {
        let is_text = |kind: &Footer| matches!(kind, Footer::Note(_) | Footer::Blank);
        let end = piece.rows - piece.footer.iter().filter(|row| is_text(&row.kind)).count();
        let needs_all_columns =
            self.first_row.is_none() || self.is_following() || !piece.other_fields.is_empty();
        let mut rows = self.rows_of(piece, fields, needs_all_columns);
        if !needs_all_columns && rows.reaches(&self.all) {
            rows = self.rows_of(piece, fields, true);
        }
        if self.first_row.is_none() && end > 0 {
            let is_marked = rows.marks(0).next().is_some();
            self.first_row = Some((rows.numbers(0).collect(), is_marked, piece.places.place(0)));
        }
        let mut row = 0;
        while row < end && (self.is_following() || rows.reaches(&self.all)) {
            self.start_groupings(&rows, row, row + 1 == end, || piece.places.place(row));
            let refuted = self
                .groupings
                .extract_if(.., |grouping| !grouping.accepts(&rows, row));
            note_doubt(&mut self.doubtful, refuted, false);
            self.all.add(&rows, row..row + 1);
            row += 1;
        }
        self.all.add(&rows, row..end);
        self.named_rows += piece.named_rows.len();
        if let Some((row, _)) = piece
            .named_rows
            .iter()
            .find(|(_, has_empty_cell)| *has_empty_cell)
        {
            self.doubtful
                .get_or_insert_with(|| piece.places.place(*row));
        }
    }

    fn rows_of<'a>(&mut self, piece: &'a Piece, fields: &[usize], uses_all: bool) -> Rows<'a> {
        let numbers = |column: &mut Followed| column.numbers(piece, fields, uses_all);
        Rows {
            columns: self.columns.iter_mut().map(numbers).collect(),
            start: self.rows,
        }
    }

    /// If a row holds the sums of all those above it, starts a grouping for each of its marks.
    fn start_groupings(
        &mut self,
        rows: &Rows<'_>,
        row: usize,
        is_last: bool,
        place: impl Fn() -> Place,
    ) {
        let Some(evidence) = self.all.compare(rows.numbers(row)) else {
            return;
        };
        let is_evident = evidence.weight() >= if is_last { MARKED } else { UNMARKED };
        if is_evident {
            self.doubtful.get_or_insert_with(&place);
        }
        if !evidence.has_wrong_count {
            let mut marks: Vec<_> = rows.marks(row).map(Some).collect();
            marks.extend((marks.is_empty() && is_evident).then_some(None));
            marks.retain(|&mark| {
                is_evident || self.groupings.iter().all(|grouping| grouping.mark != mark)
            });
            (self.groupings).extend(
                marks
                    .into_iter()
                    .map(|mark| Grouping::new(mark, place(), &self.all)),
            );
        }
    }

    /// Whether some rows so far will be totals if the table goes on as they suggest.
    pub(super) fn is_following(&self) -> bool {
        !self.groupings.is_empty()
    }

    /// The sum of a field over all the rows, or NaN if it was not kept.
    pub(super) fn sum(&self, field: usize) -> f64 {
        let position = self.columns.iter().position(|column| column.field == field);
        position.map_or(f64::NAN, |position| self.all.columns[position].sum)
    }

    /// Whether the first row holds a number that all the later ones have not yet added up to.
    pub(super) fn first_may_be_total(&self) -> bool {
        self.first_row.as_ref().is_some_and(|(numbers, ..)| {
            let rest = self.all.without(numbers);
            let mut columns = numbers.iter().zip(&rest.columns).zip(&self.columns);
            columns.any(|((number, rest), column)| {
                column.is_always_summed
                    && number.is_some_and(|number| {
                        rest.sum > 0.0 && number >= (1.0 - ROUNDED) * rest.sum
                    })
            })
        })
    }

    /// At the end of the table, takes the totals out of its last `pieces`, and says so.
    pub(super) fn finish(&mut self, pieces: &mut [Piece]) -> Option<Warning> {
        let mut start = self.rows - pieces.iter().map(|piece| piece.rows).sum::<usize>();
        let mut groupings = std::mem::take(&mut self.groupings);
        groupings.sort_by_key(|grouping| {
            (
                grouping.is_proved(),
                grouping.evidence.weight(),
                Reverse(grouping.totals.len()),
            )
        });
        let (totals, first) = match groupings.pop_if(|grouping| grouping.is_proved()) {
            Some(grouping) => {
                self.is_unmarked = grouping.mark.is_none();
                (grouping.totals, grouping.first)
            }
            None => {
                note_doubt(&mut self.doubtful, groupings.into_iter(), true);
                (vec![0], self.total_on_top(start == 0)?)
            }
        };
        for piece in pieces {
            let end = start + piece.rows;
            let within = totals.iter().filter(|row| (start..end).contains(row));
            self.take_out(piece, &Vec::from_iter(within.map(|row| row - start)));
            start = end;
        }
        self.doubtful = None;
        Some(match totals[..] {
            [row] if row > 0 => self.left_out(first, true),
            _ if self.in_place.is_some() => Warning::TotalKept { place: first },
            _ => Warning::TotalsLeftOut {
                first,
                rows: totals.len() as u64,
            },
        })
    }

    /// The place of the first row, if it holds the sums of the others and can still be left out.
    fn total_on_top(&mut self, is_at_hand: bool) -> Option<Place> {
        let (numbers, is_marked, place) = self.first_row.take()?;
        let evidence = self.all.without(&numbers).compare(numbers.into_iter())?;
        let needed = if is_marked { UNMARKED } else { UNMARKED_FIRST };
        if evidence.weight() >= needed && is_at_hand && !evidence.has_wrong_count {
            return Some(place);
        }
        if evidence.weight() >= UNMARKED {
            self.doubtful = Some(place);
        }
        None
    }

    /// Removes these rows of totals from a piece, unless they keep their places.
    pub(super) fn take_out(&self, piece: &mut Piece, rows: &[usize]) {
        match &self.in_place {
            Some(takes_numbers) => piece.mark_totals(rows, takes_numbers),
            None => piece.remove_rows(rows),
        }
    }

    /// The warning about one total that was [taken out](Self::take_out).
    pub(super) fn left_out(&self, place: Place, checked: bool) -> Warning {
        match self.in_place {
            Some(_) => Warning::TotalKept { place },
            None => Warning::TotalLeftOut { place, checked },
        }
    }

    /// Warns of the first doubtful row, unless a warning names it already.
    pub(super) fn warn_of_doubt(&mut self, warnings: &mut Vec<Warning>) {
        let is_new = |place: &Place| {
            !warnings.iter().any(|warning| {
                matches!(warning, Warning::TotalLeftOut { place: told, .. } | Warning::TotalKept { place: told } if told == place)
            })
        };
        let place = self.doubtful.take().filter(is_new);
        warnings.extend(place.map(|place| Warning::TotalKept { place }));
    }
}

fn note_doubt(
    doubtful: &mut Option<Place>,
    failed: impl Iterator<Item = Grouping>,
    is_at_end: bool,
) {
    for grouping in failed.filter(|grouping| grouping.is_doubtful(is_at_end)) {
        doubtful.get_or_insert(grouping.first);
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
