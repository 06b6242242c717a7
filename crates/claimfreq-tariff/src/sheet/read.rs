//! From the text of a rating table's cells to a model.

use std::collections::{HashMap, HashSet};

use claimfreq_terms::internal::Need;
use claimfreq_terms::{Error, Unit};
use claimfreq_text::level::composed;

use super::columns::{BASE, REQUIRED_COLUMNS, columns_of, unescaped};
use super::levels::{Entry, read_dates, read_levels};
use super::numbers::NumberReader;
use super::row::Row;
use super::variable;
use crate::lookup::Lookup;
use crate::model::Model;
use crate::tables::{Operand, RatingCell, RatingTable};

/// The text of a rating table's cells, from a workbook, a database or any other source. For CSV,
/// [`Model::from_csv`] does all of this.
///
/// ```
/// use claimfreq_tariff::{Policy, Sheet};
///
/// let mut sheet = Sheet::new(["table", "variable", "level", "relativity"]);
/// sheet.push(2, ["(Base)", "", "", "0,1"]);
/// sheet.push(3, ["age", "age", "under 25", "+50%"]);
/// sheet.push(4, ["age", "age", "25 and over", "1"]);
///
/// let quote = sheet.to_model()?.score(&Policy::new().with_number("age", 22))?;
/// assert!((quote.frequency - 0.15).abs() < 1e-15);
/// # Ok::<(), claimfreq_tariff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sheet {
    pub(super) header: Vec<String>,
    /// Each row's line and its cells.
    pub(super) rows: Vec<(u64, Vec<String>)>,
    default_base: Option<f64>,
}

impl Sheet {
    /// The columns that every rating table has.
    pub const REQUIRED_COLUMNS: [&str; 4] = REQUIRED_COLUMNS;

    /// A sheet with these columns and no rows. The names are in lower case, and a column that a
    /// rating table does not use is ignored.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
            default_base: None,
        }
    }

    /// The columns that are worth reading from a source, given a test of whether it `has` one.
    /// It is `None` if the source lacks one of the [required columns](Self::REQUIRED_COLUMNS).
    pub fn columns(has: impl Fn(&str) -> bool) -> Option<Vec<String>> {
        let variables = (1..).map(columns_of).take_while(|names| has(&names[0]));
        let others = ["table", "relativity", "lower", "exposure"].map(String::from);
        let columns = others.into_iter().chain(variables.flatten());
        let is_table = REQUIRED_COLUMNS.into_iter().all(&has);
        is_table.then(|| columns.filter(|column| has(column)).collect())
    }

    /// Adds a row, with its cells in the order of the header. An error names the row by `line`.
    pub fn push(&mut self, line: u64, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows
            .push((line, cells.into_iter().map(Into::into).collect()));
    }

    /// Sets the base frequency to use if no row gives one, as for a table of relativities alone.
    pub fn with_default_base(self, base: impl Into<Option<f64>>) -> Self {
        Self {
            default_base: base.into(),
            ..self
        }
    }

    /// The model that prices by the table.
    ///
    /// # Errors
    /// [`Error::Table`] if a required column or the base frequency is absent, and with the line of
    /// a gap, an overlap, a repeated level, a missing combination of levels, or a relativity that
    /// is negative or no number.
    pub fn to_model(&self) -> Result<Model, Error> {
        if !self.has_required_columns() {
            return Err(lacks_columns());
        }
        let rows = self.parse_rows()?;
        let numbers = NumberReader::new(&rows);
        let (mut base, mut tables) = (None, Vec::<Vec<&Row<'_>>>::new());
        let mut positions = HashMap::new();
        for row in &rows {
            if !row.levels.is_empty() {
                let variables: Vec<_> = row.levels.iter().map(|level| composed(level[0])).collect();
                let position = *positions
                    .entry((composed(row.table), variables))
                    .or_insert(tables.len());
                tables.resize(tables.len().max(position + 1), Vec::new());
                tables[position].push(row);
            } else if !row
                .table
                .trim_matches(['(', ')'])
                .eq_ignore_ascii_case("base")
            {
                return Err(row.error(format!("only the row of {BASE} has no variable")));
            } else if let Some((earlier, _)) = base.replace((row.line, numbers.base(row)?)) {
                return Err(row.error(format!("the base is in line {earlier} already")));
            }
        }
        // An exported variable is recognised by its exposure, which an export gives in every
        // one-way table, though not in every interaction.
        let with_exposure = rows.iter().filter(|row| !row.exposure.is_empty());
        let exported: HashSet<&str> = with_exposure
            .flat_map(|row| &row.levels)
            .map(|level| level[0])
            .collect();
        let has_intervals = self.header.iter().any(|column| column == "lower");
        let lookups = tables
            .iter()
            .map(|rows| lookup(rows, &numbers, &exported, has_intervals));
        let lookups = lookups.collect::<Result<_, _>>()?;
        let base = base
            .map(|(_, base)| base)
            .or(self.default_base)
            .ok_or_else(|| {
                let advice = format!(
                    "add a row with {BASE} as its table and that frequency as its relativity"
                );
                Error::table(None, format!("the table has no base frequency; {advice}"))
            })?;
        Model::of_tables(base, lookups)
    }

    pub(super) fn has_required_columns(&self) -> bool {
        (REQUIRED_COLUMNS.iter()).all(|column| self.header.iter().any(|name| name == column))
    }

    /// Finds each row's cells by the header, and leaves out the blank rows.
    fn parse_rows(&self) -> Result<Vec<Row<'_>>, Error> {
        let position = |name: &str| self.header.iter().position(|column| column == name);
        let [table, relativity, exposure] = ["table", "relativity", "exposure"].map(position);
        let names = (1..)
            .map(columns_of)
            .take_while(|names| position(&names[0]).is_some());
        let variables: Vec<_> = names
            .map(|names| (names.each_ref().map(|name| position(name)), names))
            .collect();
        let mut rows = Vec::new();
        for (line, cells) in &self.rows {
            let cell = |at: Option<usize>| {
                at.and_then(|at| cells.get(at))
                    .map_or("", |text| unescaped(text.trim()))
            };
            let mut row = Row {
                line: *line,
                table: cell(table),
                levels: Vec::new(),
                relativity: cell(relativity),
                exposure: cell(exposure),
            };
            for (positions, [variable, level, _]) in &variables {
                match positions.map(cell) {
                    ["", "", _] => {}
                    ["", ..] | [_, "", _] => {
                        return Err(row.error(format!("{variable} and {level} need each other")));
                    }
                    texts => row.levels.push(texts),
                }
            }
            let is_blank =
                row.levels.is_empty() && row.table.is_empty() && row.relativity.is_empty();
            rows.extend((!is_blank).then_some(row));
        }
        Ok(rows)
    }
}

pub(super) fn lacks_columns() -> Error {
    let columns = REQUIRED_COLUMNS.join(", ");
    Error::table(None, format!("a rating table needs the columns {columns}"))
}

/// The lookup of one table, from its rows. `exported` names the variables that `claimfreq tariff`
/// seems to have written, whose labels are taken as they are.
fn lookup(
    rows: &[&Row<'_>],
    numbers: &NumberReader,
    exported: &HashSet<&str>,
    has_intervals: bool,
) -> Result<Lookup, Error> {
    let relativities = numbers.relativities(rows)?;
    let cell = |(row, relativity): (&&Row<'_>, f64)| {
        let exposure = numbers
            .number(row.exposure)
            .filter(|exposure| *exposure >= 0.0);
        RatingCell::plain(Vec::new(), relativity, exposure)
    };
    let mut cells: Vec<RatingCell> = rows.iter().zip(relativities).map(cell).collect();
    let mut operands = Vec::new();
    for (axis, [name, ..]) in rows[0].levels.iter().enumerate() {
        let entry = |row: &&'_ Row<'_>| Entry {
            line: row.line,
            label: row.levels[axis][1].to_owned(),
            value: numbers.number(row.levels[axis][2]),
        };
        let entries: Vec<Entry> = rows.iter().map(entry).collect();
        let is_exported = exported.contains(name);
        let (unit, (levels, not_for_numbers)) = match read_dates(name, &entries)? {
            Some(levels) => (Unit::Date, (levels, None)),
            None => (
                Unit::Number,
                read_levels(name, &entries, numbers.decimal(), is_exported)?,
            ),
        };
        let has_values = levels.iter().any(|level| level.value.is_some());
        let result = match (has_values, unit) {
            (true, Unit::Number) => Need::Numbers,
            (true, Unit::Date) => Need::Dates,
            // Bands without values also take a column of labels, such as `18-24`.
            (false, _) => Need::Text,
        };
        operands.push(Operand {
            computed: variable::read(name, is_exported && has_intervals, result),
            not_for_numbers,
            unit,
        });
        (cells.iter_mut().zip(levels)).for_each(|(cell, level)| cell.levels.push(level));
    }
    let name = Some(rows[0].table.to_owned()).filter(|name| !name.is_empty());
    let lines: Vec<u64> = rows.iter().map(|row| row.line).collect();
    Ok(RatingTable::new(name, operands, cells).compile(&lines)?.0)
}
