//! CSV with every digit of its numbers, and labels that stay text in a spreadsheet.

use std::fmt;
use std::io::{self, Write};

use claimfreq_text::number;

use crate::{Cell, escape};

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
    writer: csv::Writer<W>,
    guard: Guard,
    guarded: Option<Guarded>,
}

impl<W: Write> CsvWriter<W> {
    /// Writes the header.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn new(out: W, header: &[impl AsRef<str>], guard: Guard) -> io::Result<Self> {
        let mut writer = Self {
            writer: csv::Writer::from_writer(out),
            guard,
            guarded: None,
        };
        let names = header.iter().map(|name| Cell::text(name.as_ref()));
        writer.write(&names.collect::<Vec<_>>())?;
        Ok(writer)
    }

    /// Writes a row. An undefined number is an empty field.
    ///
    /// # Errors
    /// Those of the output, and if the row is not as long as the header.
    pub fn write(&mut self, row: &[Cell]) -> io::Result<()> {
        for cell in row {
            match *cell {
                Cell::Text(ref text) => self.write_label(text),
                Cell::Integer(value) => self.writer.write_field(itoa::Buffer::new().format(value)),
                Cell::Count(value) => self.writer.write_field(itoa::Buffer::new().format(value)),
                Cell::Real(value, _) if value.is_finite() => {
                    let mut digits = zmij::Buffer::new();
                    let digits = digits.format_finite(value);
                    self.writer
                        .write_field(digits.strip_suffix(".0").unwrap_or(digits))
                }
                Cell::Real(..) | Cell::Blank => self.writer.write_field(""),
            }
            .map_err(cause)?;
        }
        self.writer.write_record(None::<&[u8]>).map_err(cause)
    }

    fn write_label(&mut self, label: &str) -> csv::Result<()> {
        if self.guard == Guard::Off {
            return self.writer.write_field(label);
        }
        let safe = escape::for_spreadsheet(label);
        if safe != label {
            let none_yet = || Guarded {
                cells: 0,
                first: label.to_owned(),
            };
            self.guarded.get_or_insert_with(none_yet).cells += 1;
        }
        self.writer.write_field(safe.as_bytes())
    }

    /// Flushes the rows, and tells which labels the guard changed.
    ///
    /// # Errors
    /// Those of the output.
    pub fn finish(mut self) -> io::Result<Option<Guarded>> {
        self.writer.flush()?;
        Ok(self.guarded)
    }
}

/// The crate's own conversion hides the error's kind, and with it a closed pipe.
fn cause(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), error),
        _ => io::Error::other(error),
    }
}

#[cfg(test)]
mod tests {
    use super::{Cell, CsvWriter, Guard};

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
