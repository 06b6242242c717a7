//! The records and fields of a chunk.

use std::ops::{Deref, Range};

use super::chunks::Chunk;
use super::scan::{BLOCK, Scan, bits, count_lines, is_line_end, scan};
use crate::options::Separator;

/// Where every field of a chunk starts. A field keeps its quotes and spaces until it is used.
#[derive(Debug, Default)]
pub(super) struct Grid {
    /// The offset of each field, and one more. A field ends one byte before the next starts.
    starts: Positions,
    /// The index in `starts` just past each record's last field.
    record_ends: Positions,
    has_quoted_line_ends: bool,
}

/// A list whose slots past its end can be written without growing it.
#[derive(Debug, Default)]
struct Positions {
    slots: Vec<u32>,
    length: usize,
}

impl Deref for Positions {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.slots[..self.length]
    }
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
        // Every byte may end a field and a record.
        let room = chunk.bytes.len() + 2 * BLOCK;
        for list in [&mut self.starts, &mut self.record_ends] {
            if list.slots.len() < room {
                list.slots = vec![0; 2 * room];
            }
        }
        let splitter = Splitter {
            starts: &mut self.starts.slots,
            record_ends: &mut self.record_ends.slots,
            fields: 1,
            records: 0,
            has_quoted_line_ends: false,
            spans: &chunk.quotes.spans,
            delimiter,
        };
        Splitter {
            fields: self.starts.length,
            records: self.record_ends.length,
            has_quoted_line_ends: self.has_quoted_line_ends,
            ..
        } = scan(&chunk.bytes, splitter);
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
    starts: &'a mut [u32],
    record_ends: &'a mut [u32],
    /// The entries of each that have been set. The first of `starts` is always 0.
    fields: usize,
    records: usize,
    has_quoted_line_ends: bool,
    spans: &'a [Range<usize>],
    delimiter: u8,
}

impl Scan for Splitter<'_> {
    #[inline(always)]
    fn block(&mut self, offset: usize, find: impl Fn(u8) -> u64) {
        let quoted = quoted_bits(&mut self.spans, offset);
        let line_ends = find(b'\n') | find(b'\r');
        self.has_quoted_line_ends |= line_ends & quoted != 0;
        let field_ends = (find(self.delimiter) | line_ends) & !quoted;
        for bit in bits(line_ends & !quoted) {
            self.record_ends[self.records] =
                self.fields as u32 + (field_ends & below(bit)).count_ones();
            self.records += 1;
        }
        // Writing eight offsets for each eight bytes, and then over the surplus, needs no branch.
        let (slots, mut found) = (&mut self.starts[self.fields..][..BLOCK + 8], 0);
        for (part, ends) in field_ends.to_le_bytes().into_iter().enumerate() {
            let after = (offset + 8 * part + 1) as u32;
            let offsets = BIT_POSITIONS[usize::from(ends)].map(|bit| after + bit);
            slots[found..found + 8].copy_from_slice(&offsets);
            found += ends.count_ones() as usize;
        }
        self.fields += found;
    }
}

/// The positions of each byte's bits, from the lowest.
static BIT_POSITIONS: [[u32; 8]; 256] = {
    let (mut table, mut entry) = ([[0; 8]; 256], 0);
    while entry < 256 * 8 {
        let (byte, bit) = (entry / 8, entry % 8);
        table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u32;
        entry += 1;
    }
    table
};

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
