//! A rating table, as `tariff` exports it or as somebody typed it.

use claimfreq_io::{Column, Totals, Warning};
use claimfreq_tariff::Model;
use claimfreq_tariff::internal::{REQUIRED_COLUMNS, Sheet, columns_of};

use crate::{Error, Source};

/// Reads a table. Without a base row, its base frequency is `default_base` if there is one.
///
/// # Errors
/// If the source cannot be read or is not a sound rating table.
pub fn read_table(source: Source, default_base: Option<f64>) -> Result<Model, Error> {
    let name = source.name;
    let reader = source
        .data
        .open(&name, &source.options.totals(Totals::Keep));
    let reader = match reader.ok_or_else(|| Error::usage(format!("{name} is not a file")))? {
        Err(error @ claimfreq_io::Error::Io { .. }) => return Err(error.into()),
        Ok(reader) if REQUIRED_COLUMNS.iter().all(|column| reader.has(column)) => reader,
        _ => {
            let saved = match default_base {
                None => "a saved model, as `regress --save` writes one, nor ",
                Some(_) => "",
            };
            return Err(Error::data(format!(
                "{name} is not {saved}a rating table with the columns {}",
                REQUIRED_COLUMNS.join(", ")
            )));
        }
    };
    let variables = (1..)
        .map(columns_of)
        .take_while(|names| reader.has(&names[0]));
    let header = ["table", "relativity", "lower", "exposure"]
        .map(String::from)
        .into_iter();
    let header: Vec<String> = header
        .chain(variables.flatten())
        .filter(|column| reader.has(column))
        .collect();
    let frame = reader.read(&header.iter().map(Column::text).collect::<Vec<_>>())?;
    let is_loss = |warning: &&Warning| {
        matches!(
            warning,
            Warning::FormulaErrors { .. } | Warning::UncalculatedFormulas { .. }
        )
    };
    if let Some(warning) = frame.warnings().iter().find(is_loss) {
        return Err(Error::data(format!(
            "{warning}; a rating table has to be whole"
        )));
    }
    let row = |row: usize| {
        let cells = (0..header.len()).map(|column| frame.text(column).get(row).to_owned());
        (frame.places().line(row), cells.collect())
    };
    let rows = (0..frame.rows()).map(row).collect();
    Sheet { header, rows }
        .model(default_base)
        .map_err(|error| match error {
            claimfreq_tariff::Error::Table { line: Some(_), .. } => {
                Error::data(format!("{name}, {error}"))
            }
            _ => Error::data(format!("{name}: {error}")),
        })
}
