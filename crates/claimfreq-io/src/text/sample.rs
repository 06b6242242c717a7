//! The first lines of a file, from which its dialect and layout are worked out.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use super::chunks::Chunk;
use super::decode::field_text;
use super::grid::Grid;
use super::rows::is_rule;
use super::scan::is_line_end;
use crate::cell::{Reading, open_class};
use crate::error::Error;
use crate::limits::MAX_LINE_BYTES;
use crate::options::{Delimiter, Separator};
use crate::place::Origin;
use crate::stream::Stream;

/// The lines looked at, if they fit in the longest line allowed.
const LINES: usize = 100;

/// The start of a file, below any lines that were to be skipped and Excel's `sep=` line.
pub(super) struct Start {
    pub(super) bytes: Vec<u8>,
    /// The number of its first line.
    pub(super) line: u64,
    /// What a `sep=` line says.
    pub(super) separator: Option<Separator>,
    pub(super) rest: Stream,
    pub(super) is_whole_file: bool,
}

pub(super) fn start(stream: Stream, skip: u64, origin: &Arc<Origin>) -> Result<Start, Error> {
    let failed = |error| Error::io(&origin.name, error);
    let mut rest = skip_lines(stream, skip).map_err(failed)?;
    let (mut bytes, mut lines, mut is_whole_file) = (Vec::new(), 0, false);
    while !is_whole_file && lines < LINES && bytes.len() <= MAX_LINE_BYTES {
        let old = bytes.len();
        is_whole_file = rest
            .by_ref()
            .take(4096)
            .read_to_end(&mut bytes)
            .map_err(failed)?
            < 4096;
        let pairs = bytes[old.saturating_sub(1)..].windows(2);
        lines += pairs
            .filter(|pair| !is_line_end(pair[0]) && is_line_end(pair[1]))
            .count();
    }
    if is_whole_file {
        rest = Box::new(io::empty());
    }

    let first_end = bytes.iter().position(|&byte| is_line_end(byte));
    let separator = first_end.and_then(|end| declared_separator(&bytes[..end]));
    if let (Some(_), Some(end)) = (separator, first_end) {
        // Its line end stays, so that the lines keep their numbers.
        bytes.drain(..end);
    }
    let line = skip.saturating_add(1);
    Ok(Start {
        bytes,
        line,
        separator,
        rest,
        is_whole_file,
    })
}

fn declared_separator(line: &[u8]) -> Option<Separator> {
    let (word, rest) = line
        .strip_prefix(b"\"")
        .unwrap_or(line)
        .split_at_checked(4)?;
    let Delimiter(separator) = str::from_utf8(rest.get(..1)?).ok()?.parse().ok()?;
    word.eq_ignore_ascii_case(b"sep=").then_some(separator)
}

pub(super) fn skip_lines(stream: Stream, mut lines: u64) -> io::Result<Stream> {
    let mut stream = BufReader::new(stream);
    while lines > 0 {
        let buffer = stream.fill_buf()?;
        if buffer.is_empty() {
            return Ok(Box::new(io::empty()));
        }
        let end = memchr::memchr2(b'\n', b'\r', buffer);
        let (used, is_return) =
            end.map_or((buffer.len(), false), |at| (at + 1, buffer[at] == b'\r'));
        stream.consume(used);
        if is_return && stream.fill_buf()?.starts_with(b"\n") {
            stream.consume(1);
        }
        lines -= u64::from(end.is_some());
    }
    Ok(Box::new(stream))
}

/// The first records that are not blank, under one separator.
pub(super) struct Sample {
    pub(super) rows: Vec<SampleRow>,
    pub(super) separator: Separator,
    /// The commonest number of fields.
    pub(super) width: usize,
}

pub(super) struct SampleRow {
    pub(super) line: u64,
    /// The line after its last.
    pub(super) next_line: u64,
    pub(super) cells: Vec<SampleCell>,
}

pub(super) struct SampleCell {
    pub(super) text: String,
    pub(super) reading: Reading,
    pub(super) is_quoted: bool,
    pub(super) is_utf8: bool,
}

impl Sample {
    pub(super) fn new(start: &Start, separator: Separator) -> Self {
        let mut chunk = Chunk {
            bytes: start.bytes[..start.bytes.len().min(MAX_LINE_BYTES + 1)].to_vec(),
            first_line: start.line,
            ..Chunk::default()
        };
        let is_complete = start.is_whole_file && chunk.bytes.len() == start.bytes.len();
        chunk.quotes.find(&chunk.bytes, separator, is_complete);
        if !is_complete || chunk.quotes.unclosed.is_some() {
            chunk
                .bytes
                .truncate(chunk.quotes.whole_records(&chunk.bytes));
        }
        let mut grid = Grid::default();
        grid.split(&mut chunk, separator);
        let rows: Vec<_> = (grid
            .records(&chunk, false)
            .filter(|record| !is_rule(record.bytes())))
        .map(|record| SampleRow {
            line: record.line,
            next_line: record.line + 1 + super::scan::count_lines(record.bytes()),
            cells: record.fields().map(SampleCell::new).collect(),
        })
        .filter(|row| row.filled() > 0)
        .take(LINES)
        .collect();
        // Titles stand at the top, so a row counts for more the lower it is.
        let support = |width| -> usize {
            let rows = rows
                .iter()
                .enumerate()
                .filter(|(_, row)| row.cells.len() == width);
            rows.map(|(index, _)| index + 1).sum()
        };
        let widths = rows.iter().map(|row| row.cells.len());
        let width = widths
            .max_by_key(|&width| (support(width), width))
            .unwrap_or(0);
        Self {
            rows,
            separator,
            width,
        }
    }

    /// The rows with the commonest number of fields.
    pub(super) fn regular(&self) -> impl DoubleEndedIterator<Item = &SampleRow> + Clone {
        self.rows.iter().filter(|row| row.cells.len() == self.width)
    }
}

impl SampleRow {
    pub(super) fn filled(&self) -> usize {
        self.cells
            .iter()
            .filter(|cell| !cell.text.is_empty())
            .count()
    }

    pub(super) fn text(&self, field: usize) -> &str {
        self.cells.get(field).map_or("", |cell| &cell.text)
    }
}

impl SampleCell {
    fn new(raw: &[u8]) -> Self {
        let (text, is_utf8) = field_text(raw);
        Self {
            reading: Reading::of(&text),
            text: text.into_owned(),
            is_quoted: raw.starts_with(b"\""),
            is_utf8,
        }
    }

    /// Whether it is a number or an open class.
    pub(super) fn is_figure(&self) -> bool {
        let may_be_class =
            || self.text.len() < 20 && self.text.contains(|c: char| c.is_ascii_digit());
        self.reading.is_number() || (may_be_class() && open_class(&self.text).is_some())
    }

    pub(super) fn is_word(&self) -> bool {
        self.reading == Reading::Word && !self.is_figure()
    }
}
