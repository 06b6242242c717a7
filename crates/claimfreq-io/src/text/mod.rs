//! Delimited text.
//!
//! The stream is cut into chunks of whole records, one after another. Threads take a chunk each,
//! find its fields and turn the ones asked for into a piece.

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
use crate::source::{Habits, Source, Table};
use crate::stream::{Meter, Stream};
use crate::warning::Warning;

/// The chunks of one round.
const ROUND: usize = 32;

struct TextSource {
    chunks: Chunks,
    parser: Parser,
    workspaces: Vec<Workspace>,
    meter: Meter,
}

pub(crate) fn open(
    name: &str,
    stream: Stream,
    meter: Meter,
    options: &ReadOptions,
) -> Result<Table, Error> {
    let failed = |error| Error::io(name, error);
    let origin = Origin::new(name, "line");
    let (stream, charset, guess) = decode::to_utf8(name, stream, options.encoding)?;
    let start = sample::start(stream, options.skip.unwrap_or(0), &origin)?;
    let given = options
        .delimiter
        .map(|delimiter| delimiter.0)
        .or(start.separator);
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
    let habits = Habits {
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
        },
        workspaces: Vec::new(),
        meter,
    };
    Ok(Table {
        name: name.to_owned(),
        header: layout.header,
        storage: Vec::new(),
        habits,
        warnings,
        source: Box::new(source),
    })
}

impl Source for TextSource {
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error> {
        let threads = rayon::current_num_threads().min(ROUND);
        self.workspaces.resize_with(threads, Workspace::default);
        let queue = Mutex::new((0..ROUND, &mut self.chunks));
        let work = |workspace: &mut Workspace| {
            let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
            let turn = queue.0.next()?;
            let read = queue.1.next(&mut workspace.chunk);
            drop(queue);
            match read {
                Ok(true) => Some((turn, self.parser.parse(workspace, fields))),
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

    fn progress(&self) -> (u64, Option<u64>) {
        self.meter.read()
    }
}
