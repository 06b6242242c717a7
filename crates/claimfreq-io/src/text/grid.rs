//! The records and fields of a chunk.

use std::ops::Range;

use super::chunks::Chunk;
use super::scan::{BLOCK, Scan, bits, count_lines, is_line_end, scan};
use crate::options::Separator;

/// Where every field of a chunk starts. A field keeps its quotes and spaces until it is used.
#[derive(Debug, Default)]
pub(super) struct Grid {
    /// The offset of each field, and one more. A field ends one byte before the next starts.
    starts: Vec<u32>,
    /// The index in `starts` just past each record's last field.
    record_ends: Vec<u32>,
    has_quoted_line_ends: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    bytes: &'a [u8],
    starts: &'a [u32],
    /// The index of its first field in the grid.
    first: u32,
    pub(super) line: u64,
}

/// The index in the grid of a record's first field, and the number of its fields.
pub(super) type Span = (u32, u32);

/// One field of some records.
#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    pub(super) rows: &'a [Span],
    /// The grid's, less the first `index`.
    pub(super) starts: &'a [u32],
    pub(super) index: u32,
}

impl Column<'_> {
    /// The field's offset and length, unless the record is too short.
    #[inline(always)]
    pub(super) fn present(self, (first, width): Span) -> Option<(usize, usize)> {
        let first = first as usize;
        (self.index < width && first + 1 < self.starts.len()).then(|| {
            let (start, next) = (self.starts[first] as usize, self.starts[first + 1] as usize);
            (start, next - start - 1)
        })
    }

    pub(super) fn field(self, row: Span) -> Range<usize> {
        self.present(row)
            .map_or(0..0, |(start, length)| start..start + length)
    }
}

impl Grid {
    pub(super) fn split(&mut self, chunk: &mut Chunk, separator: Separator) {
        let delimiter = match separator {
            Separator::Byte(delimiter) => delimiter,
            Separator::Spaces(least) => {
                chunk.bytes = spaces_to_tabs(chunk, least);
                chunk
                    .quotes
                    .find(&chunk.bytes, Separator::Byte(b'\t'), true);
                b'\t'
            }
        };
        if chunk.bytes.last().is_some_and(|&byte| !is_line_end(byte)) {
            chunk.bytes.push(b'\n');
        }
        self.starts.clear();
        self.starts.push(0);
        self.record_ends.clear();
        self.has_quoted_line_ends = false;

        let spans = &chunk.quotes.spans[..];
        scan(
            &chunk.bytes,
            &mut Splitter {
                grid: self,
                spans,
                delimiter,
            },
        );
    }

    /// The records, with or without the empty lines.
    pub(super) fn records<'a>(&'a self, chunk: &'a Chunk, with_empty: bool) -> Records<'a> {
        Records {
            bytes: &chunk.bytes,
            starts: &self.starts,
            ends: self.record_ends.iter(),
            has_quoted_line_ends: self.has_quoted_line_ends,
            with_empty,
            first: 0,
            line: chunk.first_line,
        }
    }

    /// The same records, with less work, if each has `width` fields and the next line to itself.
    pub(super) fn regular_records<'a>(
        &'a self,
        chunk: &'a Chunk,
        width: usize,
    ) -> Option<impl ExactSizeIterator<Item = Record<'a>> + Clone> {
        let bytes = &chunk.bytes[..];
        // The LF of a CR LF stands in the grid as a record of one empty field.
        let extra = usize::from(bytes.ends_with(b"\r\n"));
        let stride = width + extra;
        let ends = self.record_ends.iter().step_by(1 + extra);
        let is_regular = |(row, &end): (usize, &u32)| {
            end as usize == row * stride + width
                && (extra == 0
                    || bytes[self.starts[end as usize] as usize - 1..].starts_with(b"\r\n"))
        };
        let record = move |row: usize| Record {
            bytes,
            starts: &self.starts[row * stride..][..width + 1],
            first: (row * stride) as u32,
            line: chunk.first_line + row as u64,
        };
        (width > 1 && !self.has_quoted_line_ends && ends.clone().enumerate().all(is_regular))
            .then(|| (0..ends.len()).map(record))
    }

    pub(super) fn column<'a>(&'a self, rows: &'a [Span], index: usize) -> Column<'a> {
        Column {
            rows,
            starts: self.starts.get(index..).unwrap_or_default(),
            index: index as u32,
        }
    }
}

pub(super) struct Records<'a> {
    bytes: &'a [u8],
    starts: &'a [u32],
    ends: std::slice::Iter<'a, u32>,
    has_quoted_line_ends: bool,
    with_empty: bool,
    /// Those of the next record.
    first: u32,
    line: u64,
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Record<'a>> {
        loop {
            let (bytes, end) = (self.bytes, *self.ends.next()?);
            let (first, line) = (std::mem::replace(&mut self.first, end), self.line);
            let starts = &self.starts[first as usize..end as usize + 1];
            let (start, line_end) = (*starts.first()? as usize, *starts.last()? as usize - 1);
            // The LF of a CR LF ends no line of its own.
            if start == line_end && bytes[start] == b'\n' && bytes[..start].ends_with(b"\r") {
                continue;
            }
            self.line += 1;
            if self.has_quoted_line_ends {
                self.line += count_lines(&bytes[start..line_end]);
            }
            if start < line_end || self.with_empty {
                return Some(Record {
                    bytes,
                    starts,
                    first,
                    line,
                });
            }
        }
    }
}

impl<'a> Record<'a> {
    pub(super) fn width(self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn span(self) -> Span {
        (self.first, self.width() as u32)
    }

    /// A field as it stands in the file; nothing if the record is too short.
    pub(super) fn field(self, index: usize) -> &'a [u8] {
        match self.starts.get(index..index + 2) {
            Some(&[start, next]) => &self.bytes[start as usize..next as usize - 1],
            _ => &[],
        }
    }

    /// Whether the record has this field, with no bytes in it.
    #[inline]
    pub(super) fn has_empty_field(self, index: usize) -> bool {
        matches!(self.starts.get(index..index + 2), Some(&[start, next]) if start + 1 == next)
    }

    pub(super) fn fields(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.width()).map(move |index| self.field(index))
    }

    /// All the fields, with the delimiters between them.
    pub(super) fn bytes(self) -> &'a [u8] {
        &self.bytes[self.starts[0] as usize..self.starts[self.width()] as usize - 1]
    }
}

struct Splitter<'a> {
    grid: &'a mut Grid,
    spans: &'a [Range<usize>],
    delimiter: u8,
}

impl Scan for Splitter<'_> {
    #[inline(always)]
    fn block(&mut self, offset: usize, find: impl Fn(u8) -> u64) {
        let Grid {
            starts,
            record_ends,
            has_quoted_line_ends,
        } = self.grid;
        let quoted = quoted_bits(&mut self.spans, offset);
        let line_ends = find(b'\n') | find(b'\r');
        *has_quoted_line_ends |= line_ends & quoted != 0;
        let mut field_ends = (find(self.delimiter) | line_ends) & !quoted;
        for bit in bits(line_ends & !quoted) {
            record_ends.push(starts.len() as u32 + (field_ends & below(bit)).count_ones());
        }
        // Writing sixteen offsets and dropping the surplus avoids a mispredicted branch.
        let length = starts.len() + field_ends.count_ones() as usize;
        while starts.len() < length {
            let mut batch = [0; 16];
            for start in &mut batch {
                *start = offset as u32 + field_ends.trailing_zeros() + 1;
                field_ends &= field_ends.wrapping_sub(1);
            }
            starts.extend_from_slice(&batch);
        }
        starts.truncate(length);
    }
}

/// The bits below this one, which may be the 64th.
fn below(bit: usize) -> u64 {
    1_u64.unbounded_shl(bit as u32).wrapping_sub(1)
}

/// The bytes of a block that lie in quoted spans. Spans that end in it are taken off the list.
#[inline(always)]
fn quoted_bits(spans: &mut &[Range<usize>], offset: usize) -> u64 {
    let mut quoted = 0;
    while let [span, rest @ ..] = spans
        && span.start < offset + BLOCK
    {
        quoted |= below((span.end - offset).min(BLOCK)) & !below(span.start.saturating_sub(offset));
        if span.end > offset + BLOCK {
            break;
        }
        *spans = rest;
    }
    quoted
}

/// Aligned text with one tab for each gap between fields.
fn spaces_to_tabs(chunk: &Chunk, least: usize) -> Vec<u8> {
    let (bytes, mut at) = (&chunk.bytes, 0);
    let mut spans = chunk.quotes.spans.iter().peekable();
    let mut tabbed = Vec::with_capacity(bytes.len());
    while at < bytes.len() {
        let gap = bytes[at..]
            .iter()
            .take_while(|byte| matches!(byte, b' ' | b'\t'))
            .count();
        let end = spans
            .next_if(|span| span.start == at)
            .map_or(at + gap.max(1), |span| span.end);
        let is_margin = |beside: Option<&u8>| beside.is_none_or(|&byte| is_line_end(byte));
        if gap > 0 && (is_margin(tabbed.last()) || is_margin(bytes.get(end))) {
            // A line of spaces must not turn the CR before it and the LF after it into one line end.
            tabbed.extend(tabbed.ends_with(b"\r").then_some(b' '));
        } else if gap >= least {
            tabbed.push(b'\t');
        } else {
            tabbed.extend_from_slice(&bytes[at..end]);
        }
        at = end;
    }
    tabbed
}
