//! Cutting a stream into chunks of whole records.

use std::io::{ErrorKind, Read};
use std::sync::Arc;

use super::quotes::Quotes;
use super::scan::count_lines;
use crate::error::Error;
use crate::limits::MAX_LINE_BYTES;
use crate::options::Separator;
use crate::piece::MAX_ROWS;
use crate::place::Origin;
use crate::stream::Stream;

/// The bytes read at a time: few enough to stay in a core's cache while they are parsed.
const STEP: usize = 186 * 1024;

// All but 256 different cells take two bytes and a line end. What was carried over adds one.
const _: () = assert!(STEP / 3 + 258 <= MAX_ROWS);

#[derive(Debug, Default)]
pub(super) struct Chunk {
    pub(super) bytes: Vec<u8>,
    pub(super) quotes: Quotes,
    pub(super) first_line: u64,
}

pub(super) struct Chunks {
    /// `None` after the end, or an error.
    stream: Option<Stream>,
    separator: Separator,
    origin: Arc<Origin>,
    /// The start of a record that the last chunk did not finish.
    carried: Vec<u8>,
    line: u64,
}

impl Chunks {
    pub(super) fn new(
        stream: Stream,
        separator: Separator,
        origin: Arc<Origin>,
        line: u64,
    ) -> Self {
        Self {
            stream: Some(stream),
            separator,
            origin,
            carried: Vec::new(),
            line,
        }
    }

    /// Fills `chunk`, unless the stream has ended.
    pub(super) fn next(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        let Some(mut stream) = self.stream.take() else {
            return Ok(false);
        };
        let Chunk {
            bytes,
            quotes,
            first_line,
        } = chunk;
        let mut filled = self.carried.len();
        bytes.resize(filled + STEP, 0);
        bytes[..filled].copy_from_slice(&self.carried);
        let whole = loop {
            filled += fill(&mut stream, &mut bytes[filled..])
                .map_err(|error| Error::io(&self.origin.name, error))?;
            let is_last = filled < bytes.len();
            bytes.truncate(filled);
            quotes.find(bytes, self.separator, is_last);
            let whole = match quotes.unclosed {
                None if is_last => break filled,
                _ => quotes.whole_records(bytes),
            };
            if whole > 0 && !is_last {
                self.stream = Some(stream);
                break whole;
            }
            match quotes.unclosed {
                Some(at) if is_last || quotes.is_stray || filled > MAX_LINE_BYTES => {
                    let place = self.origin.at(self.line + count_lines(&bytes[..at]));
                    return Err(Error::UnclosedQuote { place });
                }
                _ if filled > MAX_LINE_BYTES => {
                    return Err(Error::LongLine {
                        place: self.origin.at(self.line),
                    });
                }
                _ => bytes.resize((filled + STEP).min(MAX_LINE_BYTES + 2), 0),
            }
        };
        self.carried.clear();
        self.carried.extend_from_slice(&bytes[whole..]);
        bytes.truncate(whole);
        *first_line = self.line;
        self.line += count_lines(bytes);
        Ok(true)
    }
}

/// Reads until the buffer is full or the stream ends, so that chunks do not depend on how a pipe
/// delivers its bytes.
fn fill(stream: &mut Stream, buffer: &mut [u8]) -> std::io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match stream.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(bytes) => filled += bytes,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}
