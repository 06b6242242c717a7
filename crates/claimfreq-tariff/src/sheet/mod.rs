//! A rating table as a file holds it: one row of text for each relativity. Nothing outside this
//! module reads a meaning from a table's text.

mod csv;
mod figures;
mod levels;
mod variable;

use std::collections::{HashMap, HashSet};

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Need, Unit};
use claimfreq_text::level::composed;

use self::figures::Figures;
use self::levels::{Entry, read_dates, read_levels};
use crate::internal::table_model;
use crate::lookup::Lookup;
use crate::model::Model;
use crate::tables::{Operand, RatingCell, RatingTable};

/// The `table` of the row that holds the base frequency.
pub const BASE: &str = "(Base)";

/// The columns that every rating table has.
pub const REQUIRED_COLUMNS: [&str; 4] = ["table", "variable", "level", "relativity"];

/// A label that starts with one of these is a formula to a spreadsheet.
const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

/// The columns of a table's first, second or later variable.
pub fn columns_of(position: usize) -> [String; 3] {
    ["variable", "level", "value"].map(|name| match position {
        1 => name.to_owned(),
        _ => format!("{name}_{position}"),
    })
}

/// The text to write so that `label` is read back. Reading takes one apostrophe off a formula.
pub fn escaped(label: &str) -> String {
    match unescaped(label) == label {
        true => label.to_owned(),
        false => format!("'{label}"),
    }
}

/// Without the apostrophe that keeps a spreadsheet from running a label.
fn unescaped(text: &str) -> &str {
    let is_formula = |rest: &&str| {
        rest.trim_start_matches('\'')
            .trim_start()
            .starts_with(FORMULA_SIGNS)
    };
    text.strip_prefix('\'').filter(is_formula).unwrap_or(text)
}

/// The cells of a file.
#[derive(Debug)]
#[expect(clippy::exhaustive_structs, reason = "not public API")]
pub struct Sheet {
    /// The names of the columns.
    pub header: Vec<String>,
    /// Each row's line and its cells.
    pub rows: Vec<(u64, Vec<String>)>,
}

/// The cells of one row that matter.
struct Row<'a> {
    line: u64,
    table: &'a str,
    /// Each variable's name, its level and its value.
    levels: Vec<[&'a str; 3]>,
    relativity: &'a str,
    exposure: &'a str,
}

impl Sheet {
    /// The model. Without a base row, its base frequency is `default_base` if there is one.
    ///
    /// # Errors
    /// Fails at the line of the first fault.
    pub fn model(&self, default_base: Option<f64>) -> Result<Model, Error> {
        let rows = self.parts()?;
        let figures = Figures::new(&rows);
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
                return Err(row.fault(format!("only the row of {BASE} has no variable")));
            } else if let Some((earlier, _)) = base.replace((row.line, figures.base(row)?)) {
                return Err(row.fault(format!("the base is in line {earlier} already")));
            }
        }
        // An export gives the exposure of each variable's own table, though not of every interaction.
        let with_exposure = rows.iter().filter(|row| !row.exposure.is_empty());
        let exported: HashSet<&str> = with_exposure
            .flat_map(|row| &row.levels)
            .map(|level| level[0])
            .collect();
        let has_intervals = self.header.iter().any(|column| column == "lower");
        let lookups = tables
            .iter()
            .map(|rows| lookup(rows, &figures, &exported, has_intervals));
        let lookups = lookups.collect::<Result<_, _>>()?;
        let base = base.map(|(_, base)| base).or(default_base).ok_or_else(|| {
            let advice =
                format!("add a row with {BASE} as its table and that frequency as its relativity");
            Error::table(None, format!("the table has no base frequency; {advice}"))
        })?;
        table_model(base, lookups)
    }

    /// The rows that are not blank.
    fn parts(&self) -> Result<Vec<Row<'_>>, Error> {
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
                        return Err(row.fault(format!("{variable} and {level} need each other")));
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

impl Row<'_> {
    fn fault(&self, reason: String) -> Error {
        Error::table(Some(self.line), reason)
    }
}

/// The rows of one table, which have the same variables.
fn lookup(
    rows: &[&Row<'_>],
    figures: &Figures,
    exported: &HashSet<&str>,
    has_intervals: bool,
) -> Result<Lookup, Error> {
    let relativities = figures.relativities(rows)?;
    let cell = |(row, relativity): (&&Row<'_>, f64)| {
        let exposure = figures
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
            value: figures.number(row.levels[axis][2]),
        };
        let entries: Vec<Entry> = rows.iter().map(entry).collect();
        let is_exported = exported.contains(name);
        let (unit, (levels, not_for_numbers)) = match read_dates(name, &entries)? {
            Some(levels) => (Unit::Date, (levels, None)),
            None => (
                Unit::Number,
                read_levels(name, &entries, figures.decimal(), is_exported)?,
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
