//! CSV with every digit of its numbers, and labels that stay text in a spreadsheet.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

use claimfreq_text::number;

use crate::{Cell, Row, escape};

/// The bytes that are written at a time. Smaller writes cost up to twice as much per byte.
const BLOCK_BYTES: usize = 1 << 20;

/// Whether labels are kept from acting in a spreadsheet or on a terminal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guard {
    /// An apostrophe goes before a label that would run as a formula, and control characters are
    /// spelt out.
    #[default]
    On,
    /// Labels are written as they are, for a program to read.
    Off,
}

/// The labels that the guard changed, which no longer match their source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guarded {
    /// How many cells.
    pub cells: u64,
    /// The first label, as it was given.
    pub first: String,
}

impl fmt::Display for Guarded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "labels were changed so that a spreadsheet does not run them: {}, the first {:?} to {:?}",
            number::count(self.cells),
            self.first,
            escape::for_spreadsheet(&self.first),
        )
    }
}

/// Writes CSV a row at a time.
#[derive(Debug)]
pub struct CsvWriter<W: Write> {
    out: W,
    columns: usize,
    lines: CsvLines,
}

impl<W: Write> CsvWriter<W> {
    /// Writes the header.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn new(out: W, header: &[impl AsRef<str>], guard: Guard) -> io::Result<Self> {
        let mut writer = Self {
            out,
            columns: header.len(),
            lines: CsvLines {
                guard,
                ..CsvLines::default()
            },
        };
        writer.write_with(|line| header.iter().for_each(|name| line.label(name.as_ref())))?;
        Ok(writer)
    }

    /// Writes a row. An undefined number is an empty field.
    ///
    /// # Errors
    /// Those of the output, and if the row is not as long as the header.
    pub fn write(&mut self, row: &[Cell]) -> io::Result<()> {
        self.write_with(|line| line.cells(row))
    }

    #[inline]
    pub(crate) fn write_row(&mut self, row: &impl Row) -> io::Result<()> {
        self.write_with(|line| row.add_fields(line))
    }

    #[inline]
    fn write_with(&mut self, add_fields: impl FnOnce(&mut CsvLines)) -> io::Result<()> {
        let lines = &mut self.lines;
        let start = lines.bytes.len();
        (lines.fields, lines.last_number) = (0, None);
        add_fields(lines);
        if lines.fields != self.columns {
            lines.bytes.truncate(start);
            let (fields, columns) = (lines.fields, self.columns);
            let message = format!("a row has {fields} cells, and the header {columns}");
            return Err(io::Error::other(message));
        }
        // Readers skip an empty line.
        if lines.bytes.len() <= start + 1 {
            lines.bytes.splice(start.., *b"\"\",");
        }
        lines.bytes.pop();
        lines.bytes.push(b'\n');
        match lines.bytes.len() {
            ..BLOCK_BYTES => Ok(()),
            _ => self.write_block(),
        }
    }

    fn write_block(&mut self) -> io::Result<()> {
        let result = self.out.write_all(&self.lines.bytes);
        self.lines.bytes.clear();
        result
    }

    /// Flushes the rows, and tells which labels the guard changed.
    ///
    /// # Errors
    /// Those of the output.
    pub fn finish(mut self) -> io::Result<Option<Guarded>> {
        self.write_block()?;
        self.out.flush()?;
        Ok(self.lines.guarded.take())
    }
}

impl<W: Write> Drop for CsvWriter<W> {
    fn drop(&mut self) {
        // As with a `BufWriter`, only `finish` can report an error.
        let _ = self.write_block();
    }
}

/// Not public API: the lines that a [`CsvWriter`] has not yet written, with a comma after each field of
/// the last.
///
/// It does its own quoting. The `csv` crate would search every number for a delimiter, and take longer
/// over that than the digits take.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct CsvLines {
    bytes: Vec<u8>,
    fields: usize,
    /// The bits and the digits of the line's last real number. With an exposure of 1, the expected
    /// claims and the frequency are the same.
    last_number: Option<(u64, Range<usize>)>,
    guard: Guard,
    guarded: Option<Guarded>,
}

impl CsvLines {
    pub fn cells(&mut self, cells: &[Cell]) {
        for cell in cells {
            match *cell {
                Cell::Text(ref text) => self.label(text),
                Cell::Integer(value) => self.field(itoa::Buffer::new().format(value)),
                Cell::Count(value) => self.field(itoa::Buffer::new().format(value)),
                Cell::Real(value, _) => self.real(value),
                Cell::Blank => self.field(""),
            }
        }
    }

    #[inline(always)]
    pub fn real(&mut self, value: f64) {
        let start = self.bytes.len();
        match &self.last_number {
            Some((bits, digits)) if *bits == value.to_bits() => {
                self.bytes.extend_from_within(digits.clone());
                self.fields += 1;
            }
            _ if !value.is_finite() => self.field(""),
            _ => {
                let mut digits = zmij::Buffer::new();
                let digits = digits.format_finite(value);
                let is_whole = value == value as i64 as f64;
                let whole = is_whole.then(|| digits.strip_suffix(".0")).flatten();
                self.field(whole.unwrap_or(digits));
                self.last_number = Some((value.to_bits(), start..self.bytes.len()));
            }
        }
    }

    #[inline]
    pub fn label(&mut self, label: &str) {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte);
        match !label.starts_with('-') && label.bytes().all(is_plain) {
            true => self.field(label),
            false => self.any_label(label),
        }
    }

    fn any_label(&mut self, label: &str) {
        let safe = match self.guard {
            Guard::On => escape::for_spreadsheet(label),
            Guard::Off => label.into(),
        };
        if safe != label {
            let none_yet = || Guarded {
                cells: 0,
                first: label.to_owned(),
            };
            self.guarded.get_or_insert_with(none_yet).cells += 1;
        }
        match safe.contains([',', '"', '\r', '\n']) {
            true => self.field(&format!("\"{}\"", safe.replace('"', "\"\""))),
            false => self.field(&safe),
        }
    }

    #[inline(always)]
    fn field(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.push(b',');
        self.fields += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::{Cell, CsvWriter, Guard};

    #[test]
    fn labels_are_quoted_as_the_csv_crate_quotes_them() {
        let labels = [
            "",
            "a",
            "a b",
            " a",
            "a,b",
            "17\" wheels",
            "\"",
            "a\nb",
            "a\r",
            "#é",
        ];
        let pairs = labels.iter().flat_map(|a| labels.map(|b| vec![*a, b]));
        for row in pairs.chain(labels.map(|label| vec![label])) {
            let (mut ours, mut theirs) = (Vec::new(), csv::Writer::from_writer(Vec::new()));
            let mut writer = CsvWriter::new(&mut ours, &row, Guard::Off).unwrap();
            assert!(writer.write(&vec![Cell::Blank; 3]).is_err());
            writer.finish().unwrap();
            theirs.write_record(&row).unwrap();
            assert_eq!(ours, theirs.into_inner().unwrap(), "{row:?}");
        }
    }

    #[test]
    fn a_whole_number_has_no_fraction_at_any_size() {
        for value in (0..30).map(|power| -(10_f64.powi(power))) {
            let mut out = Vec::new();
            let mut writer = CsvWriter::new(&mut out, &["a", "b"], Guard::On).unwrap();
            writer
                .write(&[Cell::exact(value), Cell::exact(value)])
                .unwrap();
            writer.finish().unwrap();
            let text = String::from_utf8(out).unwrap();
            let is_right = |field: &str| field.parse() == Ok(value) && !field.ends_with(".0");
            assert_eq!(
                text[4..]
                    .trim()
                    .split(',')
                    .map(is_right)
                    .collect::<Vec<_>>(),
                [true; 2]
            );
        }
    }

    #[test]
    fn numbers_stay_whole_and_labels_stay_text() {
        let mut out = Vec::new();
        let mut writer = CsvWriter::new(&mut out, &["=a", "b", "c", "d", "e"], Guard::On).unwrap();
        let row = [
            Cell::text("-x,y"),
            Cell::fixed(-0.123_456_789, 2),
            Cell::fixed(None, 2),
            Cell::count(1000),
            Cell::exact(2.0),
        ];
        writer.write(&row).unwrap();
        let guarded = writer.finish().unwrap().unwrap();
        assert_eq!((guarded.cells, guarded.first.as_str()), (2, "=a"));
        assert_eq!(
            String::from_utf8(out).unwrap(),
            "'=a,b,c,d,e\n\"'-x,y\",-0.123456789,,1000,2\n"
        );
    }
}
