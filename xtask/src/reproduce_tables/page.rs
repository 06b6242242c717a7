//! Markdown pages: a template's prose with the tables filled in.
//!
//! A template names a table of the paper as `{{across 3}}` (its subjects head the columns),
//! `{{down 3}}` (they head the rows), `{{list text}}`, or `{{slipped 3}}` (beside the re-enacted
//! slips). Any other `{{name}}` is supplied by the paper's module.

use std::fmt::{self, Display};

use anyhow::{Context, Result, ensure};

use super::sheet::{Cell, Role, Sheet, Status};

const NOTICE: &str = "<!-- Written by `cargo xtask reproduce-tables --write`. -->\n\n";
const LEGEND: &str = "\
Entries read printed / computed. An entry without a mark is reproduced; (R) is reproduced by the
paper's own rounding, which gives the figure shown with it; (E) is an erratum; and (U) needs data that
was never published. A printed figure in *italics* is no independent check: it was used to repair or
infer data or to identify a slip, or follows from such a figure or from a definition. The
[overview](README.md) explains the statuses.";

#[derive(Debug)]
pub(super) struct Page {
    template: &'static str,
    parts: Vec<(String, String)>,
}

impl Page {
    pub(super) fn new(template: &'static str) -> Self {
        let parts = Vec::new();
        Self { template, parts }
    }

    pub(super) fn with(mut self, name: &str, part: impl Display) -> Self {
        self.parts.push((name.to_owned(), part.to_string()));
        self
    }

    pub(super) fn render(&self, sheet: &Sheet) -> Result<String> {
        let (mut text, mut rest) = (NOTICE.to_owned(), self.template);
        let mut unseen: Vec<_> = sheet.cells.iter().map(|cell| &cell.table).collect();
        while let Some((before, after)) = rest.split_once("{{") {
            let (name, after) = after.split_once("}}").context("a template lacks a }}")?;
            let (layout, table) = name.split_once(' ').unwrap_or((name, ""));
            let cells: Vec<_> = sheet
                .cells
                .iter()
                .filter(|cell| cell.table == table)
                .collect();
            unseen.retain(|&unseen| unseen != table);
            let part = match layout {
                "across" => pivot(&cells, false, |cell| beside(cell, cell.computed)).to_string(),
                "down" => pivot(&cells, true, |cell| beside(cell, cell.computed)).to_string(),
                "slipped" => pivot(&cells, false, as_printed).to_string(),
                "list" => list(&cells).to_string(),
                "reasons" => reasons(sheet).to_string(),
                "legend" => LEGEND.to_owned(),
                _ => {
                    let part = self.parts.iter().find(|part| part.0 == name);
                    part.with_context(|| format!("nothing fills {name:?}"))?
                        .1
                        .clone()
                }
            };
            text.extend([before, part.trim_end()]);
            rest = after;
        }
        ensure!(unseen.is_empty(), "the page leaves out table {}", unseen[0]);
        Ok(text + rest)
    }
}

/// A value with as many decimals as the paper prints, and `extra` more.
fn like_printed(cell: &Cell, value: f64, extra: usize) -> String {
    match cell.printed.split_once('.') {
        Some((_, decimals)) => format!("{value:.*}", decimals.len() + extra),
        None if value.fract() == 0.0 => format!("{value}"),
        None => format!("{value:.1}"),
    }
}

pub(super) fn p_value(value: f64) -> String {
    if value < 0.001 {
        "&lt;0.001".to_owned()
    } else {
        format!("{value:.3}")
    }
}

fn printed(cell: &Cell) -> String {
    let text = cell.printed.replace('<', "&lt;");
    if cell.role == Role::Check {
        text
    } else {
        format!("*{text}*")
    }
}

fn beside(cell: &Cell, value: Option<f64>) -> String {
    // A ninth decimal would show only the error of the inferred inputs.
    let extra = usize::from(cell.printed.len() < 10);
    let value = value.map(|value| format!(" / {}", like_printed(cell, value, extra)));
    let mark = match (cell.status, cell.rounded) {
        (Status::Rounding, Some(rounded)) => format!(" (R {})", like_printed(cell, rounded, extra)),
        (Status::Erratum, _) => " **(E)**".to_owned(),
        (Status::Unpublished, _) => " (U)".to_owned(),
        _ => String::new(),
    };
    format!("{}{}{mark}", printed(cell), value.unwrap_or_default())
}

fn as_printed(cell: &Cell) -> String {
    let value = cell.slipped.map(|value| like_printed(cell, value, 0));
    format!("{} / {}", printed(cell), value.unwrap_or_default())
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    names.fold(Vec::new(), |mut seen, name| {
        if !seen.contains(&name) {
            seen.push(name);
        }
        seen
    })
}

fn pivot(cells: &[&Cell], subjects_down: bool, entry: impl Fn(&Cell) -> String) -> Table {
    let subjects = distinct(cells.iter().map(|cell| &*cell.subject));
    // The subject with the most quantities sets their order.
    let mut fullest_first = cells.to_vec();
    let size = |cell: &&Cell| {
        cells
            .iter()
            .filter(|other| other.subject == cell.subject)
            .count()
    };
    fullest_first.sort_by_key(|cell| std::cmp::Reverse(size(cell)));
    let quantities = distinct(fullest_first.iter().map(|cell| &*cell.quantity));
    let (rows, columns) = if subjects_down {
        (subjects, quantities)
    } else {
        (quantities, subjects)
    };

    let mut table = Table::new([""].iter().chain(&columns));
    for row in rows {
        let entries = columns.iter().map(|&column| {
            let place = if subjects_down {
                (row, column)
            } else {
                (column, row)
            };
            let cell = cells
                .iter()
                .find(|cell| (&*cell.subject, &*cell.quantity) == place);
            cell.map(|cell| entry(cell)).unwrap_or_default()
        });
        table.push(row, entries);
    }
    table
}

fn list(cells: &[&Cell]) -> Table {
    let mut table = Table::new(["", "printed / computed"]);
    for cell in cells {
        table.push(
            format!("{}: {}", cell.subject, cell.quantity),
            [beside(cell, cell.computed)],
        );
    }
    table
}

/// The cells that are not reproduced, counted by reason. A cell may have several.
fn reasons(sheet: &Sheet) -> Table {
    let mut table = Table::new(["reason", "status", "cells", "tables"]);
    let given = sheet
        .cells
        .iter()
        .flat_map(|cell| cell.reason.split_terminator("; "));
    for reason in distinct(given) {
        let has_it = |cell: &&Cell| cell.reason.split("; ").any(|given| given == reason);
        let cells: Vec<_> = sheet.cells.iter().filter(has_it).collect();
        let tables = distinct(cells.iter().map(|cell| &*cell.table)).join(", ");
        table.push(
            reason,
            [
                cells[0].status.words().to_owned(),
                cells.len().to_string(),
                tables,
            ],
        );
    }
    table
}

/// A header and rows. It displays as Markdown, with all columns but the first set to the right.
#[derive(Debug)]
pub(super) struct Table(Vec<Vec<String>>);

impl Table {
    pub(super) fn new(header: impl IntoIterator<Item = impl Display>) -> Self {
        Self(vec![
            header.into_iter().map(|name| name.to_string()).collect(),
        ])
    }

    pub(super) fn push(&mut self, name: impl Display, entries: impl IntoIterator<Item = String>) {
        let mut row: Vec<_> = [name.to_string()].into_iter().chain(entries).collect();
        row.resize(self.0[0].len().max(row.len()), String::new());
        self.0.push(row);
    }

    /// The table in columns, for a terminal.
    pub(super) fn aligned(&self) -> String {
        let width = |at: usize| {
            self.0
                .iter()
                .map(|row| row[at].chars().count())
                .max()
                .unwrap_or(0)
        };
        let line = |row: &Vec<String>| {
            let entries = row.iter().enumerate().map(|(at, entry)| match at {
                0 => format!("{entry:<0$}", width(at)),
                _ => format!("  {entry:>0$}", width(at)),
            });
            entries.collect::<String>() + "\n"
        };
        self.0.iter().map(line).collect()
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, row) in self.0.iter().enumerate() {
            writeln!(f, "| {} |", row.join(" | "))?;
            if place == 0 {
                writeln!(f, "|---|{}", "--:|".repeat(row.len() - 1))?;
            }
        }
        Ok(())
    }
}
