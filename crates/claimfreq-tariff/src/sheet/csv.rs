//! A rating table in CSV.

use claimfreq_terms::Error;

use super::{REQUIRED_COLUMNS, Sheet};
use crate::model::Model;

/// The header stands within so many rows of the top.
const TITLE_ROWS: usize = 100;

impl Model {
    /// Reads a rating table, as `claimfreq tariff` exports it or as somebody typed it. Commas,
    /// semicolons, tabs or pipes may part its fields.
    ///
    /// ```
    /// use claimfreq_tariff::{Model, Policy};
    ///
    /// let model = Model::from_csv(
    ///     "table,variable,level,relativity
    ///      (Base),,,0.1
    ///      age,age,under 25,+50%
    ///      age,age,25 and over,1",
    /// )?;
    /// let quote = model.score(&Policy::new().with_number("age", 22))?;
    /// assert!((quote.frequency - 0.15).abs() < 1e-15);
    /// # Ok::<(), claimfreq_tariff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Table`], with the line of a gap, an overlap, a repeated level, a missing combination
    /// of levels, or a relativity that is negative or no number.
    pub fn from_csv(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}');
        let with_header = |delimiter: &u8| {
            let mut rows = rows(text, *delimiter);
            let names = |(_, cells): (u64, Vec<String>)| {
                Vec::from_iter(cells.iter().map(|name| name.to_lowercase()))
            };
            let is_header = |names: &Vec<String>| {
                REQUIRED_COLUMNS
                    .iter()
                    .all(|column| names.iter().any(|name| name == column))
            };
            let header = rows.by_ref().take(TITLE_ROWS).map(names).find(is_header)?;
            Some(Sheet {
                header,
                rows: rows.collect(),
            })
        };
        let sheet = b",;\t|".iter().find_map(with_header).ok_or_else(|| {
            Error::table(
                None,
                format!(
                    "a rating table needs the columns {}",
                    REQUIRED_COLUMNS.join(", ")
                ),
            )
        })?;
        let used = |cells: &[String]| {
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1)
        };
        let width = used(&sheet.header);
        for (line, cells) in sheet.rows.iter().filter(|(_, cells)| used(cells) > 0) {
            if cells.len() < width || used(cells) > width {
                let reason = format!(
                    "it has {} fields where the table has {width}; a field with the delimiter in it needs quotes",
                    cells.len()
                );
                return Err(Error::table(Some(*line), reason));
            }
        }
        sheet.model(None)
    }
}

/// Each row's line, and its cells without the spaces around them.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (u64, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let (mut line, mut counted) = (1, 0);
    // Text in memory whose rows may have any width gives the reader no cause to fail.
    let records = builder
        .from_reader(text.as_bytes())
        .into_records()
        .flatten();
    records.map(move |record| {
        // A record's position lies before the blank lines and the line end that precede it.
        let position = record.position().map_or(counted, |at| at.byte() as usize);
        let start = text.len() - text[position..].trim_start_matches(['\r', '\n']).len();
        line += text[counted..start]
            .replace("\r\n", "\n")
            .matches(['\r', '\n'])
            .count() as u64;
        counted = start;
        (
            line,
            record.iter().map(|cell| cell.trim().to_owned()).collect(),
        )
    })
}
