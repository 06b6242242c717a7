//! From pieces to frames: what each column means, and where the table ends.

mod builder;
mod footer;
mod inference;
mod levels;
mod notation;
mod numbers;
mod view;

use rayon::prelude::*;

use self::builder::Builder;
use self::view::View;
use crate::column::Column;
use crate::error::Error;
use crate::frame::Frame;
use crate::piece::Piece;
use crate::place::{Place, Places};
use crate::reader::Observer;
use crate::source::{Source, Table};
use crate::warning::Warning;

/// The rounds that a stream reads ahead for a cell that shows a column's decimal mark.
const LOOK_AHEAD: usize = 4;

pub(crate) struct Assembler {
    name: String,
    source: Box<dyn Source>,
    observer: Observer,
    fields: Vec<usize>,
    builders: Vec<Builder>,
    /// Read, but not yet handed out.
    pending: Vec<Piece>,
    warnings: Vec<Warning>,
    seen: Seen,
}

#[derive(Default)]
struct Seen {
    rows: bool,
    end: bool,
    total_labels: usize,
    /// The first row with a word for a sum and empty cells.
    subtotal: Option<Place>,
    legacy_text: bool,
}

impl Assembler {
    pub(crate) fn new(table: Table, columns: Vec<(usize, Column)>, observer: Observer) -> Self {
        let fields = columns.iter().map(|(field, _)| *field).collect();
        let builders = columns.into_iter().map(|(field, column)| {
            let name = table.header.name(field);
            let storage = table.storage.get(field).copied().unwrap_or_default();
            Builder::new(Column { name, ..column }, storage, table.habits)
        });
        let is_guess = |warning| matches!(warning, &Warning::GuessedEncoding { .. });
        let legacy_text = table.warnings.iter().any(is_guess);
        Self {
            builders: builders.collect(),
            name: table.name,
            source: table.source,
            observer,
            fields,
            pending: Vec::new(),
            warnings: table.warnings,
            seen: Seen {
                legacy_text,
                ..Seen::default()
            },
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// All the rows not yet handed out.
    pub(crate) fn rest(&mut self) -> Result<Frame, Error> {
        while !self.seen.end {
            self.read_round()?;
        }
        let mut pieces = std::mem::take(&mut self.pending);
        let mut end = footer::End {
            builders: &mut self.builders,
            fields: &self.fields,
            total_is_a_level: self.seen.total_labels > 1,
            warnings: &mut self.warnings,
        };
        let wrong_total = end.cut(&mut pieces);
        if let Some(place) = self.seen.subtotal.take() && !self.warnings.iter().any(|warning| matches!(warning, Warning::TotalLeftOut { place: told, .. } | Warning::TotalKept { place: told } if *told == place)) {
self.warnings.push(Warning::TotalKept { place });
}
        if !self.seen.rows && pieces.is_empty() {
            return Err(Error::no_rows(&self.name));
        }
        // A bad cell comes first, since it may be why the total is wrong.
        let frame = self.build(&mut pieces)?;
        wrong_total.map_or(Ok(frame), Err)
    }

    pub(crate) fn next_batch(&mut self) -> Result<Option<Frame>, Error> {
        if self.seen.end {
            return Ok(None);
        }
        for round in 1.. {
            self.read_round()?;
            if self.seen.end {
                return self.rest().map(Some);
            }
            let ready = &self.pending[..footer::start(&self.pending)];
            let is_undecided = |(column, builder): (usize, &Builder)| {
                builder.is_undecided(View::new(ready, column))
            };
            let must_wait =
                round < LOOK_AHEAD && self.builders.iter().enumerate().any(is_undecided);
            if !ready.is_empty() && !must_wait {
                break;
            }
        }
        let mut pieces: Vec<_> = self.pending.drain(..footer::start(&self.pending)).collect();
        let frame = self.build(&mut pieces)?;
        for (column, builder) in self.builders.iter_mut().enumerate() {
            builder.add_to_sum(View::new(&pieces, column));
        }
        Ok(Some(frame))
    }

    fn read_round(&mut self) -> Result<(), Error> {
        let Some(mut pieces) = self.source.next_round(&self.fields)? else {
            self.seen.end = true;
            return Ok(());
        };
        let (done, size) = self.source.progress();
        (self.observer)(done, size);
        pieces.retain(|piece| piece.rows > 0);
        for (column, builder) in self.builders.iter_mut().enumerate() {
            builder.check_levels(&self.name, View::new(&pieces, column))?;
        }
        pieces.iter_mut().for_each(|piece| self.take_notice(piece));
        self.pending.append(&mut pieces);
        Ok(())
    }

    fn take_notice(&mut self, piece: &mut Piece) {
        self.seen.total_labels += piece.total_labels;
        self.seen.subtotal = self.seen.subtotal.take().or(piece.subtotal.take());
        if let Some(example) = piece.legacy_text.take()
            && !std::mem::replace(&mut self.seen.legacy_text, true)
        {
            self.warnings.push(Warning::western(&self.name, example));
        }
    }

    fn build(&mut self, pieces: &mut [Piece]) -> Result<Frame, Error> {
        let (mut rows, mut places) = (0, Places::default());
        for piece in pieces.iter_mut() {
            // More rows followed, so what looked like a footer is data.
            if let Some(fault) = piece.footer.drain(..).find_map(|row| row.fault) {
                return Err(fault);
            }
            places.append(rows, &piece.places, piece.rows);
            rows += piece.rows;
        }
        self.seen.rows |= rows > 0;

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
            warnings: std::mem::take(&mut self.warnings),
        })
    }
}
