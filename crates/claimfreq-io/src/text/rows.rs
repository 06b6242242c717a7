//! Telling rows of data from blank lines, rules, totals and notes.

use super::decode::field_text;
use super::grid::Record;
use crate::cell::{Reading, open_class, starts_total};
use crate::error::shorten;
use crate::piece::Footer;

/// The fields that a row of the table has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// Those up to the last one in use.
    pub(super) least: usize,
    /// Those of the header. Any more must be empty.
    pub(super) most: usize,
    /// The first that is neither blank nor an index.
    pub(super) first: usize,
}

#[derive(Debug, PartialEq)]
pub(super) enum Row {
    Blank,
    Data,
    /// Data, unless it ends the file.
    Perhaps(Footer),
}

impl Shape {
    #[inline]
    pub(super) fn fits(self, record: Record<'_>) -> bool {
        record.width() >= self.least
            && (self.most..record.width()).all(|field| is_empty(record.field(field)))
    }

    /// A quick test for the usual row: as wide as the header, with a second field that is not empty.
    #[inline]
    pub(super) fn is_full(self, record: Record<'_>) -> bool {
        record.width() == self.most && !record.has_empty_field(self.first + 1)
    }

    pub(super) fn is_half_empty(self, record: Record<'_>) -> bool {
        let empty = (self.first..self.least).filter(|&field| record.has_empty_field(field));
        2 * empty.count() >= self.least - self.first
    }

    /// Whether a byte or two show that a row is data, as they nearly always do: no word for a sum
    /// starts so.
    #[inline(always)]
    pub(super) fn is_plain(self, record: Record<'_>) -> bool {
        let start = |field| match record.field(field) {
            [b'"', byte, ..] | [byte, ..] => *byte,
            [] => b' ',
        };
        let first = start(self.first);
        first.is_ascii_digit()
            || match first.to_ascii_lowercase() {
                b'a' | b'c' | b'g' | b'i' | b'n' | b'o' | b'r' | b's' | b't' => false,
                letter => {
                    letter.is_ascii_lowercase() && start(self.first + 1).is_ascii_alphanumeric()
                }
            }
    }

    #[inline]
    pub(super) fn classify(self, record: Record<'_>) -> Row {
        if self.is_plain(record) {
            Row::Data
        } else {
            self.classify_fully(record)
        }
    }

    fn classify_fully(self, record: Record<'_>) -> Row {
        let mut filled = record
            .fields()
            .enumerate()
            .filter(|(_, raw)| !is_empty(raw));
        let Some((mut field, mut raw)) = filled.next().filter(|_| !is_rule(record.bytes())) else {
            // pandas writes a missing value as `""` when there is only one column.
            let is_missing = self.most == 1 && record.bytes() == b"\"\"";
            return if is_missing { Row::Data } else { Row::Blank };
        };
        let is_alone = filled.next().is_none();
        if !is_empty(record.field(self.first)) {
            (field, raw) = (self.first, record.field(self.first));
        }
        let (text, _) = field_text(raw);
        if let Some(is_bare) = starts_total(&text)
            && !(is_alone && self.least > 1 && text.contains(' '))
        {
            Row::Perhaps(Footer::Total { field, is_bare })
        } else if self.least > 1
            && field <= self.first
            && (self.least <= 3 || !self.is_full(record))
            && is_note(&text, is_alone)
        {
            Row::Perhaps(Footer::Note(shorten(&text)))
        } else {
            Row::Data
        }
    }
}

pub(super) fn is_empty(raw: &[u8]) -> bool {
    match raw {
        [] => true,
        [b'#'..=b'<' | b'A'..=b'z', ..] | [b'"', b'#'..=b'z', ..] => false,
        _ => field_text(raw).0.is_empty(),
    }
}

/// Whether a line is a rule or a code fence, as in and around a Markdown or SQL table.
pub(super) fn is_rule(line: &[u8]) -> bool {
    // A fence may name its language.
    line.strip_prefix(b"```")
        .is_some_and(|rest| rest.trim_ascii().iter().all(u8::is_ascii_alphanumeric))
        || line.iter().all(|byte| b"-=_+|:;, \t".contains(byte))
            && line
                .windows(3)
                .any(|run| matches!(run, b"---" | b"===" | b"___"))
}

fn is_note(text: &str, is_alone: bool) -> bool {
    ["Source:", "Note:", "Notes:", "# "]
        .iter()
        .any(|start| text.starts_with(start))
        || (is_alone
            && text.contains(' ')
            && Reading::of(text).is_word()
            && open_class(text).is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_starts_with_backticks_is_no_fence() {
        assert!(is_rule(b"```"));
        assert!(is_rule(b"```csv"));
        assert!(!is_rule(b"```,a,1.2"));
        assert!(!is_rule(b"```x;a;1,2"));
    }
}
