//! Delimited text.
//!
//! The stream is cut into chunks of whole records, one after another. Threads take a chunk each,
//! find its fields and turn the ones asked for into a piece.

mod across;
mod body;
mod chunks;
mod code_page;
mod decode;
mod dialect;
mod dictionary;
mod grid;
mod layout;
mod parse;
mod quotes;
mod rows;
mod sample;
mod scan;

use std::io::{Cursor, Read};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::chunks::Chunks;
use self::layout::Layout;
use self::parse::{Parser, Workspace};
use self::sample::Sample;
use crate::cell::Missing;
use crate::error::Error;
use crate::options::{Decimal, ReadOptions, Separator};
use crate::piece::Piece;
use crate::place::Origin;
use crate::source::{DecimalHints, Source, Table};
use crate::stream::{Meter, Stream};
use crate::warning::Warning;

/// The chunks of one round.
const ROUND: usize = 21;

struct TextSource {
    chunks: Chunks,
    parser: Parser,
    workspaces: Vec<Workspace>,
    meter: Meter,
    is_at_start: bool,
    with_other_fields: bool,
}

pub(crate) fn open(
    name: &str,
    stream: Stream,
    meter: Meter,
    options: &ReadOptions,
) -> Result<Table, Error> {
    open_as(name, stream, meter, options, false).map(|(table, _)| table)
}

/// Opens text, or with `is_sheet` the text of a sheet, and also gives its first line of data.
pub(crate) fn open_as(
    name: &str,
    stream: Stream,
    meter: Meter,
    options: &ReadOptions,
    is_sheet: bool,
) -> Result<(Table, u64), Error> {
    let failed = |error| Error::io(name, error);
    let mut origin = Origin::new(name, "line");
    let (stream, charset, guess) = decode::to_utf8(name, stream, options.encoding)?;
    let mut start = sample::start(stream, options.skip.unwrap_or(0), &origin)?;
    let mut given = options
        .delimiter
        .map(|delimiter| delimiter.0)
        .or(start.separator);
    if let Some((bytes, line, separator)) = across::transpose(&start, given) {
        (start.bytes, start.line, given) = (bytes, line, Some(separator));
        origin = Origin::new(name, "field");
    }
    let separator = given.unwrap_or_else(|| dialect::detect(&start));
    let sample = Sample::new(&start, separator);
    let Some(layout) = Layout::find(&sample, options.skip.is_some()) else {
        // There may be no sample because its first record is at fault.
        let stream = Box::new(Cursor::new(start.bytes).chain(start.rest));
        Chunks::new(stream, separator, origin, start.line).next(&mut Default::default())?;
        return Err(Error::no_rows(name));
    };

    let mut warnings = Vec::from_iter(guess);
    if let Some(example) = layout.legacy_text.clone() {
        warnings.push(Warning::western(name, example));
    }
    if let Some(line) = layout.doubtful_header {
        warnings.push(Warning::GuessedHeader {
            place: origin.at(line),
        });
    }
    let hints = DecimalHints {
        given: options.decimal,
        shown: layout.decimal,
        usual: match separator {
            Separator::Byte(b',') => Some(Decimal::Point),
            Separator::Byte(b';') => Some(Decimal::Comma),
            _ => None,
        },
    };
    let above = layout.first_line - start.line;
    let stream = sample::skip_lines(Box::new(Cursor::new(start.bytes).chain(start.rest)), above)
        .map_err(failed)?;
    let source = TextSource {
        chunks: Chunks::new(stream, separator, origin.clone(), layout.first_line),
        parser: Parser {
            origin,
            separator,
            charset,
            shape: layout.shape(),
            header: layout.header.clone(),
            missing: Missing::new(options),
            is_sheet,
            keeps_empty_lines: layout.header.names.len() == 1 && !layout.is_double_spaced,
        },
        workspaces: Vec::new(),
        meter,
        is_at_start: true,
        with_other_fields: false,
    };
    let table = Table {
        name: name.to_owned(),
        header: layout.header,
        storage: Vec::new(),
        hints,
        warnings,
        source: Box::new(source),
    };
    Ok((table, layout.first_line))
}

impl Source for TextSource {
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        let threads = rayon::current_num_threads().min(ROUND);
        self.workspaces.resize_with(threads, Workspace::default);
        // The first chunk is a round by itself, to learn whether the file has subtotals.
        let is_first = std::mem::take(&mut self.is_at_start);
        let (chunks, with_others) = if is_first {
            (1, true)
        } else {
            (ROUND, self.with_other_fields)
        };
        let queue = Mutex::new((0..chunks, &mut self.chunks));
        let work = |workspace: &mut Workspace| {
            let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
            let turn = queue.0.next()?;
            let read = queue.1.next(&mut workspace.chunk);
            drop(queue);
            match read {
                Ok(true) => Some((turn, self.parser.parse(workspace, fields, with_others))),
                Ok(false) => None,
                Err(error) => Some((turn, Err(error))),
            }
        };
        let mut pieces: Vec<_> = (self.workspaces.par_iter_mut())
            .flat_map_iter(|workspace| std::iter::from_fn(|| work(workspace)))
            .collect();
        pieces.sort_by_key(|(turn, _)| *turn);
        let pieces: Vec<_> = pieces
            .into_iter()
            .map(|(_, piece)| piece)
            .collect::<Result<_, _>>()?;
        Ok((!pieces.is_empty()).then_some(pieces))
    }

    fn include_other_fields(&mut self) {
        self.with_other_fields = true;
    }

    fn progress(&self) -> (u64, Option<u64>) {
        self.meter.read()
    }
}
