//! The tables, for a reader and for a rating engine.

use claimfreq_glm::{Level, RatingCell, RatingTable, Tariff};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use claimfreq_page::{Cell, Page, Table};
use claimfreq_text::number;

use claimfreq_report::Report;

use crate::outcome::{Draft, displays_as_page};
use crate::{Error, Outcome, Warning};

/// A model's rating tables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The model's formula.
    pub formula: String,
    /// The coverage of the intervals.
    pub confidence: f64,
    /// The base frequency and the relativities.
    pub tariff: Tariff,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

displays_as_page!(Output);

impl Serialize for Output {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Reference<'a> {
            variable: &'a str,
            #[serde(flatten)]
            level: &'a Level,
        }

        let tariff = &self.tariff;
        let reference = tariff
            .reference
            .iter()
            .map(|(variable, level)| Reference { variable, level });
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("formula", &self.formula)?;
        map.serialize_entry("confidence", &self.confidence)?;
        map.serialize_entry("base_frequency", &tariff.base_frequency)?;
        map.serialize_entry("lower", &tariff.lower)?;
        map.serialize_entry("upper", &tariff.upper)?;
        map.serialize_entry("reference", &reference.collect::<Vec<_>>())?;
        map.serialize_entry("offsets", &tariff.offsets)?;
        map.serialize_entry("tables", &tariff.tables)?;
        map.serialize_entry("warnings", &self.warnings)?;
        map.end()
    }
}

impl Outcome for Output {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn verdict(&self) -> String {
        let tariff = &self.tariff;
        let [base, lower, upper] = [tariff.base_frequency, tariff.lower, tariff.upper]
            .map(|value| number::significant(value, 4));
        let coverage = Cell::exact((self.confidence * 1e10).round() / 1e8);
        let mut summary =
            format!("The base frequency is {base} ({coverage}% interval {lower} to {upper})");
        if tariff.reference.is_empty() && !tariff.tables.is_empty() {
            summary += ". A policy's frequency is the base times its relativity in each table";
        } else if !tariff.tables.is_empty() {
            let reference: Vec<_> = tariff
                .reference
                .iter()
                .map(|(column, level)| format!("{column} {}", level.label))
                .collect();
            summary += &format!(
                ", for a policy with {}. Any other policy's frequency is the base times its relativity in each table",
                reference.join(", ")
            );
        }
        summary + "."
    }

    fn page(&self) -> Page {
        let mut page = Page::new();
        page.heading(format!("Tariff of {}", self.formula))
            .paragraph(self.verdict());
        for table in &self.tariff.tables {
            match &table.variables[..] {
                [rows, columns] => page
                    .heading(format!(
                        "Further relativities for {rows} (down) with {columns} (across)"
                    ))
                    .table(two_way(table)),
                _ => match &table.term {
                    Some(term) => page.heading(term).table(list(table)),
                    None => page.table(list(table)),
                },
            };
        }
        page
    }

    /// One row for the base frequency, then one for each relativity.
    fn table(&self) -> Table {
        let tariff = &self.tariff;
        let order = tariff
            .tables
            .iter()
            .map(|table| table.variables.len())
            .max()
            .unwrap_or(1);
        let keys = (1..=order).flat_map(|position| {
            let suffix = if position == 1 {
                String::new()
            } else {
                format!("_{position}")
            };
            ["variable", "level", "value"].map(|key| format!("{key}{suffix}"))
        });
        let figures = ["relativity", "lower", "upper", "exposure"].map(String::from);
        let mut csv = Table::new(["table".to_owned()].into_iter().chain(keys).chain(figures));
        let mut push = |name: &str, mut keys: Vec<Cell>, figures: [Option<f64>; 4]| {
            keys.resize(3 * order, Cell::Blank);
            csv.push(
                [Cell::text(name)]
                    .into_iter()
                    .chain(keys)
                    .chain(figures.map(Cell::exact)),
            );
        };
        push(
            "(Base)",
            Vec::new(),
            [
                Some(tariff.base_frequency),
                Some(tariff.lower),
                Some(tariff.upper),
                None,
            ],
        );
        for table in &tariff.tables {
            let name = (table.term.clone()).unwrap_or_else(|| table.variables.join(":"));
            for cell in &table.cells {
                let keys =
                    table
                        .variables
                        .iter()
                        .zip(&cell.levels)
                        .flat_map(|(variable, level)| {
                            [
                                Cell::text(variable),
                                Cell::text(&level.label),
                                Cell::exact(level.value),
                            ]
                        });
                push(
                    &name,
                    keys.collect(),
                    [Some(cell.relativity), cell.lower, cell.upper, cell.exposure],
                );
            }
        }
        csv
    }

    fn report(&self) -> Result<Report, Error> {
        Draft::new("Tariff", self).finish()
    }
}

/// A row for each cell.
fn list(table: &RatingTable) -> Table {
    let figures = ["relativity", "lower", "upper", "exposure"];
    let mut list = Table::new(table.variables.iter().map(String::as_str).chain(figures));
    for cell in &table.cells {
        let bound = |value: Option<f64>| {
            if cell.base {
                Cell::Blank
            } else {
                Cell::fixed(value, 4)
            }
        };
        let exposure = cell
            .exposure
            .map_or(Cell::Blank, |exposure| Cell::fixed(exposure, 1));
        let labels = cell.levels.iter().map(|level| Cell::text(&level.label));
        list.push(labels.chain([
            Cell::fixed(cell.relativity, 4),
            bound(cell.lower),
            bound(cell.upper),
            exposure,
        ]));
    }
    list
}

/// The first variable down and the second across.
fn two_way(table: &RatingTable) -> Table {
    let same_row = |first: &RatingCell, second: &RatingCell| first.levels[0] == second.levels[0];
    let rows = || table.cells.chunk_by(same_row);
    let across = rows().take(1).flatten().map(|cell| &cell.levels[1].label);
    let mut two_way = Table::new([&table.variables[0]].into_iter().chain(across));
    for row in rows() {
        let relativities = row.iter().map(|cell| Cell::fixed(cell.relativity, 4));
        two_way.push(
            [Cell::text(&row[0].levels[0].label)]
                .into_iter()
                .chain(relativities),
        );
    }
    two_way
}
