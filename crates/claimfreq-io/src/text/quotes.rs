//! Which bytes stand inside quoted fields.

use std::ops::Range;

use super::scan::{Scan, bits, is_line_end, scan};
use crate::options::Separator;

/// The quoted fields of some bytes that start with a record.
///
/// A quotation mark opens a field only at its start, so the one in `17" wheels` is a character.
#[derive(Debug, Default)]
pub(super) struct Quotes {
    /// From each opening mark to just past its closing one.
    pub(super) spans: Vec<Range<usize>>,
    /// An opening mark that the bytes do not close.
    pub(super) unclosed: Option<usize>,
    /// Whether that mark opens no field: the next one is on a later line and does not end a field.
    pub(super) is_stray: bool,
}

impl Quotes {
    /// With `is_complete`, no record goes on after the bytes.
    pub(super) fn find(&mut self, bytes: &[u8], separator: Separator, is_complete: bool) {
        self.spans.clear();
        (self.unclosed, self.is_stray) = (None, false);
        if memchr::memchr(b'"', bytes).is_some() {
            scan(
                bytes,
                Finder {
                    quotes: self,
                    bytes,
                    separator,
                    is_complete,
                    escaped: None,
                    checked: (0, false),
                },
            );
        }
    }

    /// The length of the whole records at the start of `bytes`, when more may follow.
    pub(super) fn whole_records(&self, bytes: &[u8]) -> usize {
        // A last CR may be half of a CR LF.
        let mut end = self
            .unclosed
            .unwrap_or(bytes.len() - usize::from(bytes.ends_with(b"\r")));
        while let Some(at) = memchr::memrchr2(b'\n', b'\r', &bytes[..end]) {
            let next = self.spans.partition_point(|span| span.end <= at);
            match self.spans.get(next) {
                Some(span) if span.start < at => end = span.start,
                _ => return at + 1,
            }
        }
        0
    }
}

struct Finder<'a> {
    quotes: &'a mut Quotes,
    bytes: &'a [u8],
    separator: Separator,
    is_complete: bool,
    /// The last result of `check_record`, which holds for every mark before its offset.
    checked: (usize, bool),
    /// The second of two marks that stand for one.
    escaped: Option<usize>,
}

impl Scan for Finder<'_> {
    #[inline(always)]
    fn block(&mut self, offset: usize, find: impl Fn(u8) -> u64) {
        for bit in bits(find(b'"')) {
            self.mark(offset + bit);
        }
    }
}

impl Finder<'_> {
    #[inline(always)]
    fn mark(&mut self, at: usize) {
        let (before, after) = (&self.bytes[..at], &self.bytes[at + 1..]);
        let unclosed = self.quotes.unclosed;
        match unclosed {
            None if self.ends_field(before.iter().rev()) => self.quotes.unclosed = Some(at),
            None => {}
            Some(_) if self.quotes.is_stray || self.escaped == Some(at) => {}
            Some(_) if before.ends_with(b"\\") && self.is_escaped_by_backslash(at) => {}
            Some(_) if after.starts_with(b"\"") => self.escaped = Some(at + 1),
            Some(start)
                if self.ends_field(after.iter())
                    || !before[start..].iter().any(|&byte| is_line_end(byte)) =>
            {
                self.quotes.spans.push(start..at + 1);
                self.quotes.unclosed = None;
            }
            Some(_) => self.quotes.is_stray = true,
        }
    }

    /// Whether the mark at `at`, which follows a backslash, is escaped by it as R writes them. It
    /// is only if the record is malformed otherwise, so that `"C:\"` keeps its usual meaning.
    #[cold]
    fn is_escaped_by_backslash(&mut self, at: usize) -> bool {
        if at >= self.checked.0 {
            self.checked = self.check_record(at);
        }
        self.checked.1
    }

    /// Reads on from inside a quoted field with backslashes as plain characters. Gives where the
    /// record ends or proves malformed, and whether it does the latter.
    fn check_record(&self, mut at: usize) -> (usize, bool) {
        let (bytes, mut is_inside) = (self.bytes, true);
        while let Some(next) = memchr::memchr3(b'"', b'\n', b'\r', &bytes[at..]) {
            let (before, after) = (&bytes[..at + next], &bytes[at + next + 1..]);
            at += next + 1;
            match (bytes[at - 1], is_inside) {
                (b'"', true) if after.starts_with(b"\"") => at += 1,
                (b'"', true) if self.ends_field(after.iter()) => is_inside = false,
                (b'"', true) => return (at, true),
                (b'"', false) if self.ends_field(before.iter().rev()) => is_inside = true,
                (b'"', false) if self.ends_field(after.iter()) => return (at, true),
                (b'"', false) | (_, true) => {}
                (_, false) => return (at, false),
            }
        }
        (bytes.len(), is_inside && self.is_complete)
    }

    /// Whether the field ends before anything but spaces, going this way from a mark.
    #[inline(always)]
    fn ends_field<'b>(&self, bytes: impl Iterator<Item = &'b u8>) -> bool {
        for &byte in bytes {
            let is_space = matches!(byte, b' ' | b'\t');
            let is_separator = match self.separator {
                Separator::Byte(delimiter) => byte == delimiter,
                Separator::Spaces(_) => is_space,
            };
            if is_separator || !is_space {
                return is_separator || is_line_end(byte);
            }
        }
        true
    }
}
