//! The rules that the command and the Python package share. They may change in any release.

use std::io::{self, Write};

use claimfreq_page::{Guard, Guarded};
use claimfreq_tariff::{Error, Model};
use serde::Serialize;

pub use crate::files::{FileFormat, RowSink, check_writable};
use crate::workflow::{regress, tariff};
use crate::{Outcome, Selection, Warning};

/// What follows the rows of a long result in its JSON.
#[derive(Debug, Serialize)]
#[expect(clippy::exhaustive_structs)]
pub struct Tail<S> {
    #[serde(flatten)]
    pub summary: S,
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub selection: Option<Selection>,
    pub warnings: Vec<Warning>,
}

/// Gives `alpha` to the rating tables among a command's models.
///
/// # Errors
/// If there is no table, or `alpha` is out of range.
pub fn give_alpha(models: Vec<Model>, alpha: f64) -> Result<Vec<Model>, Error> {
    let has_table = models.iter().any(Model::is_table);
    let give = |model: Model| match model.is_table() || !has_table {
        true => model.with_alpha(alpha),
        false => Ok(model),
    };
    models.into_iter().map(give).collect()
}

/// Writes a tariff's table. As a workbook it is laid out for editing.
///
/// # Errors
/// Those of [`FileFormat::write`].
pub fn write_tariff(
    tariff: &tariff::Output,
    out: &mut dyn Write,
    (format, guard): (FileFormat, Guard),
) -> io::Result<Option<Guarded>> {
    #[cfg(feature = "xlsx")]
    if format == FileFormat::Xlsx {
        return out
            .write_all(&tariff.to_xlsx().map_err(io::Error::other)?)
            .map(|()| None);
    }
    let table = tariff.table();
    format.write(out, (table.header(), guard), |sink| {
        table.rows().iter().try_for_each(|row| sink(row))
    })
}

/// Writes a regression's residuals.
///
/// # Errors
/// Those of [`FileFormat::write`].
pub fn write_residuals(
    fit: &regress::Output,
    out: &mut dyn Write,
    (format, guard): (FileFormat, Guard),
) -> io::Result<Option<Guarded>> {
    let (header, mut rows) = fit.residual_rows();
    format.write(out, (&header, guard), |sink| {
        rows.try_for_each(|(_, cells)| sink(&cells))
    })
}
