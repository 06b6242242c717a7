//! The flags that steer the reader.

use std::path::Path;

use claimfreq::Source;
use claimfreq::io::{Decimal, Delimiter, Encoding, ReadOptions, Totals};
use claimfreq::tariff::DateOrder;

use super::one_of;
use crate::files::source;
use crate::progress::{Unit, bar};

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct ReadArgs {
    /// Keep only the rows for which this is true, as in 'year < 2024 & zone != "A"'
    #[arg(long = "where", id = "where", value_name = "EXPR")]
    filter: Option<String>,

    /// What stands between fields: one character, tab, space or aligned
    #[arg(long, value_name = "CHAR", help_heading = HEADING)]
    delimiter: Option<Delimiter>,

    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK", help_heading = HEADING)]
    decimal: Option<Decimal>,

    /// The text's encoding, such as windows-1250
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<Encoding>,

    /// Lines above the header
    #[arg(long, value_name = "LINES", help_heading = HEADING)]
    skip: Option<u64>,

    /// How a missing value is written; may be repeated
    #[arg(long, value_name = "TEXT", allow_negative_numbers = true, help_heading = HEADING)]
    na: Vec<String>,

    /// The order of day and month in a date such as 01/02/2024
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    #[arg(value_parser = one_of([("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)]))]
    dates: Option<DateOrder>,

    /// A workbook's sheet, by name or by position from 1
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,

    /// Leave out rows that hold the sums of other rows, or keep every row as data
    #[arg(long, value_name = "WHAT", help_heading = HEADING)]
    #[arg(value_parser = one_of([("auto", Totals::Auto), ("keep", Totals::Keep)]))]
    totals: Option<Totals>,
}

const HEADING: &str = "Reading (worked out from the file unless given)";

impl ReadArgs {
    /// A file, or standard input for `-`. Reading it shows progress on a terminal.
    pub(crate) fn source(&self, path: &Path) -> Source {
        let progress = bar(&format!("reading {}", path.display()), Unit::Bytes);
        self.apply(source(path)).on_progress(progress)
    }

    pub(crate) fn apply(&self, source: Source) -> Source {
        source
            .options(self.options())
            .filter(self.filter.as_deref())
            .dates(self.dates)
    }

    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new().totals(self.totals.unwrap_or_default());
        if let Some(delimiter) = self.delimiter {
            options = options.delimiter(delimiter);
        }
        if let Some(decimal) = self.decimal {
            options = options.decimal(decimal);
        }
        if let Some(encoding) = self.encoding {
            options = options.encoding(encoding);
        }
        if let Some(lines) = self.skip {
            options = options.skip(lines);
        }
        if !self.na.is_empty() {
            options = options.missing(&self.na);
        }
        if let Some(sheet) = &self.sheet {
            options = options.sheet(sheet);
        }
        options
    }
}
