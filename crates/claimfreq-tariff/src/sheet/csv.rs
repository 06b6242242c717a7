//! A rating table in CSV.

use claimfreq_terms::Error;

use super::read::{Sheet, lacks_columns};
use crate::model::Model;

/// The header is looked for in this many rows, since a title and notes may come before it.
const TITLE_ROWS: usize = 100;

impl Model {
    /// Reads a rating table, as `claimfreq tariff` exports it or as somebody typed it. Commas,
    /// semicolons, tabs or pipes may separate its fields.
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
            let of_header = |(_, cells): (u64, Vec<String>)| {
                Sheet::new(cells.iter().map(|name| name.to_lowercase()))
            };
            let mut sheet = rows
                .by_ref()
                .take(TITLE_ROWS)
                .map(of_header)
                .find(Sheet::has_required_columns)?;
            sheet.rows.extend(rows);
            Some(sheet)
        };
        let sheet = b",;\t|"
            .iter()
            .find_map(with_header)
            .ok_or_else(lacks_columns)?;
        let filled_width = |cells: &[String]| {
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1)
        };
        let width = filled_width(&sheet.header);
        for (line, cells) in sheet
            .rows
            .iter()
            .filter(|(_, cells)| filled_width(cells) > 0)
        {
            if cells.len() < width || filled_width(cells) > width {
                let reason = format!(
                    "it has {} fields where the table has {width}; a field with the delimiter in it needs quotes",
                    cells.len()
                );
                return Err(Error::table(Some(*line), reason));
            }
        }
        sheet.to_model()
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
    // The reader cannot fail, because the text is in memory and its rows may have any width.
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
