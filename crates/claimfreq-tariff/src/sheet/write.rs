//! From a tariff to the rows of its file.

use super::columns::{BASE, columns_of, escaped};
use super::variable::written;
use crate::level::Level;
use crate::tables::{RatingTable, Tariff};

/// One row of a rating table's file, from [`Tariff::sheet_rows`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SheetRow {
    /// The table's [name](RatingTable::name), or `(Base)`.
    pub table: String,
    /// One level for each of the table's variables. The base has none.
    pub levels: Vec<SheetLevel>,
    /// The relativity, or the base frequency.
    pub relativity: f64,
    /// The lower end of its interval, if it has one.
    pub lower: Option<f64>,
    /// The upper end of its interval, if it has one.
    pub upper: Option<f64>,
    /// The cell's exposure, if it is known.
    pub exposure: Option<f64>,
}

/// The three cells that one variable has in a [`SheetRow`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SheetLevel {
    /// The column's name or the expression, quoted where it could be taken for the other.
    pub variable: String,
    /// The level's label, escaped so that it is read back as it is.
    pub level: String,
    /// The level's [value](Level::value).
    pub value: Option<f64>,
}

impl Tariff {
    /// The header of the tariff's file: `table`, then three columns for each variable of the table
    /// with the most variables, then `relativity`, `lower`, `upper` and `exposure`.
    pub fn sheet_header(&self) -> Vec<String> {
        let variables = self.tables.iter().map(|table| table.variables.len());
        let levels = (1..=variables.max().unwrap_or(1)).flat_map(columns_of);
        let numbers = ["relativity", "lower", "upper", "exposure"].map(String::from);
        ["table".to_owned()]
            .into_iter()
            .chain(levels)
            .chain(numbers)
            .collect()
    }

    /// The rows of the tariff's file: first the base frequency, and then each relativity. Written
    /// under the [header](Self::sheet_header), they are read back by a [`Sheet`](crate::Sheet).
    ///
    /// A writer of CSV for a spreadsheet should put an apostrophe before a text that starts with
    /// `=`, `+`, `-` or `@`. Reading removes it.
    ///
    /// ```
    /// use claimfreq_tariff::{Model, TariffOptions};
    ///
    /// let model = Model::from_csv("table,variable,level,relativity\n(Base),,,0.1\nz,zone,A,1.25")?;
    /// let rows = TariffOptions::new().tariff(&model)?.sheet_rows();
    /// assert_eq!((rows[0].table.as_str(), rows[0].relativity), ("(Base)", 0.1));
    /// assert_eq!((rows[1].levels[0].level.as_str(), rows[1].relativity), ("A", 1.25));
    /// # Ok::<(), claimfreq_tariff::Error>(())
    /// ```
    pub fn sheet_rows(&self) -> Vec<SheetRow> {
        let base = SheetRow {
            table: BASE.to_owned(),
            levels: Vec::new(),
            relativity: self.base_frequency,
            lower: Some(self.lower),
            upper: Some(self.upper),
            exposure: None,
        };
        [base]
            .into_iter()
            .chain(self.tables.iter().flat_map(rows))
            .collect()
    }
}

fn rows(table: &RatingTable) -> impl Iterator<Item = SheetRow> {
    let operands = table.operands.iter();
    let variables = Vec::from_iter(operands.map(|operand| written(&operand.computed.expression)));
    let level = |(variable, level): (&String, &Level)| SheetLevel {
        variable: variable.clone(),
        level: escaped(&level.label),
        value: level.value,
    };
    table.cells.iter().map(move |cell| SheetRow {
        table: table.name(),
        levels: variables.iter().zip(&cell.levels).map(level).collect(),
        relativity: cell.relativity,
        lower: cell.lower,
        upper: cell.upper,
        exposure: cell.exposure,
    })
}
