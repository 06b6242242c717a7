//! From pieces to frames: what each column means, and where the table ends.

mod builder;
mod footer;
mod formulas;
mod inference;
mod known;
mod levels;
mod merge;
mod notation;
mod numbers;
mod totals;
mod view;

use rayon::prelude::*;

use self::builder::Builder;
use self::merge::merge;
use self::totals::TotalFinder;
use self::view::View;
use crate::budget::Budget;
use crate::column::Column;
use crate::error::Error;
use crate::frame::Frame;
use crate::options::Totals;
use crate::piece::Piece;
use crate::place::Places;
use crate::source::{Source, Table};
use crate::warning::Warning;

/// The rounds that a stream reads ahead for a cell that shows a column's decimal mark.
const LOOK_AHEAD: usize = 5;

/// A function that is told how much has been read, and the whole size if that is known.
pub(crate) type Observer = Box<dyn FnMut(u64, Option<u64>) + Send>;

pub(crate) struct Assembler {
    name: String,
    source: Box<dyn Source>,
    observer: Observer,
    fields: Vec<usize>,
    builders: Vec<Builder>,
    /// Read, but not yet handed out.
    pending: Vec<Piece>,
    totals: TotalFinder,
    warnings: Vec<Warning>,
    /// The kinds of warning that the source has given.
    source_warnings: Vec<&'static str>,
    has_built_rows: bool,
    is_at_end: bool,
}

impl Assembler {
    pub(crate) fn new(
        mut table: Table,
        columns: Vec<(usize, Column)>,
        observer: Observer,
        totals: Totals,
        totals_in_place: bool,
    ) -> Result<Self, Error> {
        let totals = TotalFinder::new(&table, &columns, totals, totals_in_place);
        let fields: Vec<_> = columns.iter().map(|(field, _)| *field).collect();
        table.source.select(&fields, &mut table.storage)?;
        let builders = columns.into_iter().map(|(field, column)| {
            let name = table.header.name(field);
            let storage = table.storage.get(field).copied().unwrap_or_default();
            Builder::new(Column { name, ..column }, storage, table.hints)
        });
        Ok(Self {
            builders: builders.collect(),
            name: table.name,
            source: table.source,
            observer,
            fields,
            pending: Vec::new(),
            totals,
            source_warnings: table.warnings.iter().map(Warning::kind).collect(),
            warnings: table.warnings,
            has_built_rows: false,
            is_at_end: false,
        })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Whether a row was left out as a total on its numbers alone.
    pub(crate) fn has_unmarked_total(&self) -> bool {
        self.totals.is_unmarked
    }

    /// All the rows, unless the first of them show that the rest will not fit in memory.
    pub(crate) fn whole(mut self, limit: Option<u64>) -> Result<Frame, Error> {
        let mut budget = Budget::new(limit);
        let mut round = self.source.next_round(&self.fields)?;
        while let Some(pieces) = round {
            self.accept(pieces)?;
            let (settled, (done, size)) = (footer::start(&self.pending), self.source.progress());
            let room = size.map_or(2.0, |size| 1.1 * size as f64 / done.max(1) as f64);
            let (next, ()) = rayon::join(
                || self.source.next_round(&self.fields),
                || merge(&mut self.pending, settled, room.clamp(1.1, 8.0)),
            );
            budget.check(&self.name, &self.pending, (done, size))?;
            round = next?;
        }
        self.last_batch(true)
    }

    pub(crate) fn next_batch(&mut self) -> Result<Option<Frame>, Error> {
        if self.is_at_end {
            return Ok(None);
        }
        for round in 1.. {
            let Some(pieces) = self.source.next_round(&self.fields)? else {
                self.is_at_end = true;
                return self.last_batch(false).map(Some);
            };
            self.accept(pieces)?;
            let ready = &self.pending[..footer::start(&self.pending)];
            let is_undecided = |(column, builder): (usize, &Builder)| {
                builder.is_undecided(View::new(ready, column))
            };
            let must_wait = self.totals.is_following()
                || (!self.has_built_rows && self.totals.first_may_be_total())
                || (round < LOOK_AHEAD && self.builders.iter().enumerate().any(is_undecided));
            if !ready.is_empty() && !must_wait {
                break;
            }
        }
        let mut pieces: Vec<_> = self.pending.drain(..footer::start(&self.pending)).collect();
        self.build(&mut pieces).map(Some)
    }

    /// The rows not yet handed out, once the source has ended. Made one piece, they stay coded.
    fn last_batch(&mut self, as_one_piece: bool) -> Result<Frame, Error> {
        let mut pieces = std::mem::take(&mut self.pending);
        self.warnings.extend(self.totals.finish(&mut pieces));
        pieces.retain(|piece| piece.rows > 0);
        let mut end = footer::End {
            builders: &mut self.builders,
            fields: &self.fields,
            totals: &self.totals,
            warnings: &mut self.warnings,
        };
        let wrong_total = end.cut(&mut pieces);
        self.totals.warn_of_doubt(&mut self.warnings);
        if !self.has_built_rows && pieces.is_empty() {
            return Err(Error::no_rows(&self.name));
        }
        let count = if as_one_piece { pieces.len() } else { 0 };
        merge(&mut pieces, count, 1.0);
        // A bad cell comes first, since it may be why the total is wrong.
        let mut frame = self.build(&mut pieces)?;
        frame
            .warnings
            .extend(self.builders.iter().flat_map(Builder::last_warnings));
        wrong_total.map_or(Ok(frame), Err)
    }

    /// Takes in the pieces of the round that was just read.
    fn accept(&mut self, mut pieces: Vec<Piece>) -> Result<(), Error> {
        let (done, size) = self.source.progress();
        (self.observer)(done, size);
        for piece in &mut pieces {
            self.totals.inspect(piece, &self.fields);
            for warning in piece.warnings.drain(..) {
                if !self.source_warnings.contains(&warning.kind()) {
                    self.source_warnings.push(warning.kind());
                    self.warnings.push(warning);
                }
            }
        }
        if self.totals.is_following() {
            self.source.include_other_fields();
        }
        pieces.retain(|piece| piece.rows > 0);
        for (column, builder) in self.builders.iter_mut().enumerate() {
            builder.check_levels(&self.name, View::new(&pieces, column))?;
        }
        self.pending.append(&mut pieces);
        Ok(())
    }

    fn build(&mut self, pieces: &mut [Piece]) -> Result<Frame, Error> {
        let (mut rows, mut places, mut totals) = (0, Places::default(), Vec::new());
        for piece in pieces.iter_mut() {
            // More rows followed, so what looked like a footer is data.
            if let Some(fault) = piece.footer.drain(..).find_map(|row| row.fault) {
                return Err(fault);
            }
            places.append(rows, &piece.places, piece.rows);
            totals.extend(piece.totals.iter().map(|row| rows + row));
            rows += piece.rows;
        }
        self.has_built_rows |= rows > 0;

        let pieces = &*pieces;
        let built: Vec<_> = (self.builders.par_iter_mut().enumerate().with_max_len(1))
            .map(|(column, builder)| builder.build(View::new(pieces, column)))
            .collect();
        let (mut values, mut faults) = (Vec::new(), Vec::new());
        for (builder, column) in self.builders.iter_mut().zip(built) {
            match column {
                Ok(column) => values.push(column),
                Err(fault) => faults.push((fault.row, fault.into_error(builder.name()))),
            }
            builder.check_built_levels(&self.name)?;
            self.warnings.append(&mut builder.warnings);
        }
        if let Some((_, error)) = faults.into_iter().min_by_key(|(row, _)| *row) {
            return Err(error);
        }
        Ok(Frame {
            rows,
            names: self
                .builders
                .iter()
                .map(|builder| builder.name().to_owned())
                .collect(),
            values,
            places,
            totals,
            warnings: std::mem::take(&mut self.warnings),
        })
    }
}
