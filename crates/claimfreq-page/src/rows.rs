//! A result written row by row, so that memory does not grow with its length.

use std::io::{self, Write};

use serde::Serialize;

use crate::table::Layout;
use crate::{Cell, CsvLines, CsvWriter, Guard, Guarded, Table, json};

/// Nothing is written before so many rows have come. They settle the widths of the columns, and
/// an error in a short file leaves the output empty.
const HELD_ROWS: usize = 1000;

/// How a result is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// In columns, rounded for people.
    Text,
    /// As one JSON object.
    Json,
    /// As CSV.
    Csv(Guard),
}

/// One row of a long result. Its JSON is what it serialises to.
pub trait Row: Serialize {
    /// The row under its header, for the text and the CSV.
    fn cells(&self) -> Vec<Cell>;

    /// Not public API: adds its cells to a line of CSV, which a row may do without making them.
    #[doc(hidden)]
    fn add_fields(&self, line: &mut CsvLines) {
        line.cells(&self.cells());
    }
}

/// Writes a result that is too long to hold.
#[derive(Debug)]
pub struct RowWriter<W: Write> {
    format: Format,
    /// The output, until the first rows are released to the sink.
    out: Option<W>,
    sink: Option<Sink<W>>,
    held: Table,
    held_json: Vec<u8>,
    count: usize,
}

#[derive(Debug)]
enum Sink<W: Write> {
    Text(W, Layout),
    Json(W),
    Csv(Box<CsvWriter<W>>),
}

impl<W: Write> RowWriter<W> {
    /// The rows stand under `header` in the text and the CSV, and under `key` in the JSON.
    pub fn new(out: W, format: Format, key: &str, header: Vec<String>) -> Self {
        Self {
            format,
            out: Some(out),
            sink: None,
            held: Table::new(header),
            held_json: format!("{{\n  {}: [", serde_json::Value::from(key)).into_bytes(),
            count: 0,
        }
    }

    /// Adds a row.
    ///
    /// # Errors
    /// Those of the output.
    #[inline]
    pub fn write(&mut self, row: &impl Row) -> io::Result<()> {
        if self.count == HELD_ROWS {
            self.release()?;
        }
        let is_first = self.count == 0;
        self.count += 1;
        match &mut self.sink {
            Some(Sink::Text(out, layout)) => out.write_all(layout.row(&row.cells()).as_bytes()),
            Some(Sink::Json(out)) => write_item(out, row, is_first),
            Some(Sink::Csv(writer)) => writer.write_row(row),
            None if self.format == Format::Json => write_item(&mut self.held_json, row, is_first),
            None => {
                self.held.push(row.cells());
                Ok(())
            }
        }
    }

    /// Ends the result, and tells which labels the guard changed. The JSON goes on with the keys
    /// of `summary`.
    ///
    /// # Errors
    /// Those of the output, and if `summary` is not an object.
    pub fn finish(mut self, summary: &impl Serialize) -> io::Result<Option<Guarded>> {
        self.release()?;
        match self.sink {
            Some(Sink::Csv(writer)) => return writer.finish(),
            Some(Sink::Text(mut out, _)) => out.flush()?,
            Some(Sink::Json(mut out)) => {
                let summary = serde_json::to_string_pretty(summary)?;
                let not_an_object = || io::Error::other("the summary is not an object");
                let rest = summary.strip_prefix('{').ok_or_else(not_an_object)?;
                write!(out, "\n  ]{}", if rest == "}" { "\n" } else { "," })?;
                json::write_escaped(&mut out, rest)?;
                writeln!(out)?;
                out.flush()?;
            }
            None => {}
        }
        Ok(None)
    }

    fn release(&mut self) -> io::Result<()> {
        let Some(mut out) = self.out.take() else {
            return Ok(());
        };
        self.sink = Some(match self.format {
            Format::Text => {
                let (text, layout) = self.held.set();
                out.write_all(text.as_bytes())?;
                Sink::Text(out, layout)
            }
            Format::Json => {
                out.write_all(&self.held_json)?;
                Sink::Json(out)
            }
            Format::Csv(guard) => {
                let mut writer = CsvWriter::new(out, self.held.header(), guard)?;
                let mut rows = self.held.rows().iter();
                rows.try_for_each(|row| writer.write(row))?;
                Sink::Csv(Box::new(writer))
            }
        });
        Ok(())
    }
}

fn write_item(out: &mut impl Write, row: &impl Row, is_first: bool) -> io::Result<()> {
    out.write_all(if is_first { b"\n    " } else { b",\n    " })?;
    json::write_escaped(out, &serde_json::to_string(row)?)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[derive(Serialize)]
    struct Label(String);

    impl Row for Label {
        fn cells(&self) -> Vec<Cell> {
            vec![Cell::text(&self.0)]
        }
    }

    fn written(format: Format, rows: usize, summary: &Value) -> (String, Option<Guarded>) {
        let mut out = Vec::new();
        let mut writer = RowWriter::new(&mut out, format, "ids", vec!["id".to_owned()]);
        for row in 0..rows {
            writer.write(&Label(format!("={row}"))).unwrap();
        }
        let guarded = writer.finish(summary).unwrap();
        (String::from_utf8(out).unwrap(), guarded)
    }

    #[test]
    fn every_row_is_written_once_on_either_side_of_those_held() {
        for rows in [0, 1, HELD_ROWS, HELD_ROWS + 1, 2500] {
            let ids: Vec<_> = (0..rows).map(|row| format!("={row}")).collect();
            for mut summary in [json!({}), json!({ "alpha": 1 })] {
                let (text, _) = written(Format::Json, rows, &summary);
                summary["ids"] = json!(ids);
                assert_eq!(text.parse::<Value>().unwrap(), summary);
            }
            let (text, _) = written(Format::Text, rows, &json!({}));
            assert!(text.lines().skip(2).eq(&ids));
            let (csv, guarded) = written(Format::Csv(Guard::Off), rows, &json!({}));
            assert!(csv.lines().skip(1).eq(&ids) && guarded.is_none());
            let (_, guarded) = written(Format::Csv(Guard::On), rows, &json!({}));
            assert_eq!(guarded.map_or(0, |guarded| guarded.cells), rows as u64);
        }
    }
}
