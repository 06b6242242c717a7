//! A sheet as comma-separated text, in which words have quotes and stored numbers have none.

use std::fmt::Write;
use std::io::{Read, Seek};
use std::iter::repeat_n;

use calamine::{DataRef, Xlsx};
use foldhash::HashMap;

use super::cells::{Corrections, Position};
use super::package::{Package, too_large};
use crate::cell::Reading;
use crate::error::Error;
use crate::guard::damaged;
use crate::limits::{MAX_LINE_BYTES, MAX_WORKBOOK_BYTES};

/// The serial of 1 January 10000.
const END_OF_CALENDAR: f64 = 2_958_466.0;

const BLOCK_BYTES: usize = 1 << 16;

/// The rows that settle a sheet's width. A column that starts below them has no name.
const PREVIEW_ROWS: usize = 200;

/// What the top of a sheet holds.
#[derive(Default)]
pub(super) struct Preview {
    pub(super) width: u32,
    rows_with_numbers: usize,
}

impl Preview {
    pub(super) fn of(
        file: &str,
        workbook: &mut Xlsx<impl Read + Seek>,
        sheet: &str,
    ) -> Result<Self, Error> {
        let (mut preview, mut rows, mut last_row, mut last_with_number) =
            (Self::default(), 0, None, None);
        Corrections::default().for_each_cell(file, workbook, sheet, |(row, column), value| {
            rows += usize::from(last_row.replace(row) != Some(row));
            preview.width = preview.width.max(column + 1);
            let is_number = match value {
                DataRef::Int(_) | DataRef::Float(_) => true,
                DataRef::String(text) => Reading::of(text).is_number(),
                DataRef::SharedString(text) => Reading::of(text).is_number(),
                _ => false,
            };
            preview.rows_with_numbers +=
                usize::from(is_number && last_with_number.replace(row) != Some(row));
            Ok(rows < PREVIEW_ROWS)
        })?;
        Ok(preview)
    }

    pub(super) fn is_table(&self) -> bool {
        self.rows_with_numbers > 1
    }
}

/// Sends a line for each row, all of one width. `merged` gives the last row of each merged cell.
pub(super) fn to_text(
    file: &str,
    workbook: &mut Xlsx<impl Read + Seek>,
    sheet: &str,
    package: Package,
    merged: &HashMap<Position, u32>,
    send: &mut dyn FnMut(String) -> bool,
) -> Result<(), Error> {
    let width = Preview::of(file, workbook, sheet)?.width;
    let corrections =
        Corrections::find(workbook, sheet, package).map_err(|error| damaged(file, error))?;
    // Text is shorter than its XML, unless rows are padded out to a stray cell or share long strings.
    let limit = MAX_WORKBOOK_BYTES.min(4 * package.unpacked + (64 << 20));
    let mut lines = Lines {
        text: String::new(),
        row: 0,
        column: 0,
        repeated: vec![None; width as usize],
    };
    let mut sent = 0;
    corrections.for_each_cell(file, workbook, sheet, |position @ (row, column), value| {
        if column < width {
            if row > lines.row {
                lines.skip_to(width);
                lines
                    .text
                    .extend(repeat_n('\n', (row - lines.row) as usize));
                (lines.row, lines.column) = (row, 0);
            }
            lines.skip_to(column);
            lines.write(value, merged.get(&position).copied());
        }
        if lines.text.len() < BLOCK_BYTES {
            return Ok(true);
        }
        sent += lines.text.len() as u64;
        if sent > limit {
            return Err(too_large(file, "it", limit));
        }
        Ok(send(std::mem::take(&mut lines.text)))
    })?;
    lines.skip_to(width);
    send(lines.text);
    Ok(())
}

struct Lines {
    text: String,
    row: u32,
    /// The next column to be written.
    column: u32,
    /// For each column, the last row and the text of its latest merged cell.
    repeated: Vec<Option<(u32, String)>>,
}

impl Lines {
    /// Writes the empty cells before `end`, each as the merged cell that covers it if one does.
    fn skip_to(&mut self, end: u32) {
        while self.column < end {
            self.start_cell();
            // A line that is already too long will be refused, and must not grow without bound.
            if let Some((last_row, text)) = &self.repeated[self.column as usize - 1]
                && self.row <= *last_row
                && self.text.len() < BLOCK_BYTES + 2 * MAX_LINE_BYTES
            {
                self.text.push_str(text);
            }
        }
    }

    fn write(&mut self, value: &DataRef<'_>, merged_to: Option<u32>) {
        self.start_cell();
        let start = self.text.len();
        write_cell(&mut self.text, value);
        if let Some(last_row) = merged_to {
            self.repeated[self.column as usize - 1] =
                Some((last_row, self.text[start..].to_owned()));
        }
    }

    fn start_cell(&mut self) {
        if self.column > 0 {
            self.text.push(',');
        }
        self.column += 1;
    }
}

fn write_cell(text: &mut String, value: &DataRef<'_>) {
    // Writing to a string cannot fail.
    let _ = match value {
        DataRef::Empty => Ok(()),
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(truth) => text.write_str(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => write_words(text, &error.to_string()),
        DataRef::SharedString(words) => write_words(text, words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            write_words(text, words)
        }
        DataRef::DateTime(span) if span.is_duration() => write!(text, "{}", span.as_f64()),
        // A serial that is no date is a missing value. Excel shows 0 as 0 January 1900.
        DataRef::DateTime(moment)
            if moment.as_f64() <= 0.0 || moment.as_f64() >= END_OF_CALENDAR =>
        {
            Ok(())
        }
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (1900, 2, 29, ..) => Ok(()),
            (year, month, day, 0, 0, 0, _) => write!(text, "{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                write!(
                    text,
                    "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"
                )
            }
        },
    };
}

/// A line break becomes a space, so that lines keep the numbers of their rows.
fn write_words(text: &mut String, words: &str) -> std::fmt::Result {
    if words.contains(['"', '\r', '\n']) {
        let words = words
            .replace('"', "\"\"")
            .replace("\r\n", " ")
            .replace(['\r', '\n'], " ");
        write!(text, "\"{words}\"")
    } else {
        write!(text, "\"{words}\"")
    }
}
