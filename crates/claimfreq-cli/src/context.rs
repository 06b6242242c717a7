//! Where a command's result and its warnings go.

use std::io::{self, BufWriter, StdoutLock, Write};

use claimfreq::frontend::Tail;
use claimfreq::page::{Guard, Row, RowWriter};
use claimfreq::source::{FileFormat, RowSink};
use claimfreq::{Outcome, Selection, Warning, page};
use serde::Serialize;

use crate::failure::Failure;
use crate::files::{OutputFile, ReportFile};
use crate::notice::{note, warn, warn_of_guard};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Context {
    pub(crate) format: Format,
    pub(crate) guard: Guard,
}

impl Context {
    pub(crate) fn new(format: Format, raw: bool) -> Self {
        let guard = if raw { Guard::Off } else { Guard::On };
        Self { format, guard }
    }

    /// Writes the report if there is a file for it, the warnings, and then the result. Files are
    /// written before standard output, so that a closed pipe cannot lose them.
    pub(crate) fn show(
        &self,
        outcome: &impl Outcome,
        report: impl Into<Option<ReportFile>>,
    ) -> Result<(), Failure> {
        note(outcome.selection());
        warn(outcome.warnings());
        let ReportFile { file, title } = report.into().unwrap_or_default();
        if let Some(file) = file {
            let html = outcome
                .report()?
                .title(title.as_deref())
                .to_html()
                .map_err(claimfreq::Error::from)?;
            file.write(|out| Ok(out.write_all(html.as_bytes())?))?;
        }
        let mut out = stdout();
        match self.format {
            Format::Table => write!(out, "{outcome}")?,
            Format::Json => page::write_json(&mut out, outcome)?,
            Format::Csv => warn_of_guard(outcome.table().write_csv(&mut out, self.guard)?),
        }
        Ok(out.flush()?)
    }

    /// Writes a result too long to hold, to `file` or else to standard output. The rows stand
    /// under `key` in the JSON, and what `fill` returns goes after them.
    pub(crate) fn stream<S: Serialize, F: FnOnce(&mut Rows<'_>) -> Result<S, Failure>>(
        &self,
        file: Option<OutputFile>,
        (key, header): (&str, Vec<String>),
        fill: F,
    ) -> Result<(), Failure> {
        let as_text = |out: &mut dyn Write, format, fill: F| {
            let mut rows = Rows::Text(RowWriter::new(out, format, key, header.clone()));
            let summary = fill(&mut rows)?;
            match rows {
                Rows::Text(writer) => Ok::<_, Failure>(writer.finish(&summary)?),
                Rows::Cells(_) => Ok(None),
            }
        };
        let csv = page::Format::Csv(self.guard);
        let format = match (self.format, file) {
            (Format::Json, Some(_)) => {
                return Err(Failure::usage(
                    "--output writes CSV, Parquet or xlsx; for JSON, redirect standard output instead",
                ));
            }
            (_, Some(file)) => {
                return file.write_table(|out, format| match format {
                    FileFormat::Csv => as_text(out, csv, fill),
                    _ => format.write(out, &header, self.guard, |sink| {
                        fill(&mut Rows::Cells(sink)).map(drop)
                    }),
                });
            }
            (Format::Json, None) => page::Format::Json,
            (Format::Table, None) => page::Format::Text,
            (Format::Csv, None) => csv,
        };
        warn_of_guard(as_text(&mut stdout(), format, fill)?);
        Ok(())
    }
}

/// Where the rows of a long result go.
pub(crate) enum Rows<'a> {
    Text(RowWriter<&'a mut dyn Write>),
    Cells(RowSink<'a>),
}

impl Rows<'_> {
    #[inline]
    pub(crate) fn write(&mut self, row: &impl Row) -> io::Result<()> {
        match self {
            Self::Text(writer) => writer.write(row),
            Self::Cells(sink) => sink(&row.cells()),
        }
    }
}

/// What follows the rows of a long result. It also writes the selection and the warnings to
/// standard error.
pub(crate) fn tail<S>(summary: S, selection: Option<Selection>, warnings: Vec<Warning>) -> Tail<S> {
    note(selection.as_ref());
    warn(&warnings);
    Tail {
        summary,
        selection,
        warnings,
    }
}

pub(crate) fn write_all<R: Row>(
    out: &mut Rows<'_>,
    rows: impl IntoIterator<Item = R>,
) -> io::Result<()> {
    rows.into_iter().try_for_each(|row| out.write(&row))
}

fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}
