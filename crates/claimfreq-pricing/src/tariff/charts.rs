//! A tariff's tables as figures, beside the claims of a portfolio if there is one.

use claimfreq_report::Figure;
use claimfreq_source::Error;
use claimfreq_source::internal::list;
use claimfreq_tariff::{CellTotals, Level, LevelKind, Portfolio, RatingTable, Tariff};
use claimfreq_text::number;

/// The most values of a number that a heat map shows.
const MAX_MAP_VALUES: usize = 10;

/// The tables to be drawn, each with its cells' exposure, actual claims and expected claims.
#[derive(Clone, Debug)]
pub struct Charts(Vec<(RatingTable, Vec<CellTotals>)>);

impl Charts {
    /// The charts of a tariff's tables, so far without claims.
    pub fn new(tariff: &Tariff) -> Self {
        Self(
            tariff
                .tables
                .iter()
                .map(|table| (thinned(table), Vec::new()))
                .collect(),
        )
    }

    /// Sums the portfolio's exposure, claims and `expected` claims in each cell.
    ///
    /// # Errors
    /// Fails if a table's expression cannot be evaluated in some row.
    pub fn observe(&mut self, portfolio: &Portfolio<'_>, expected: &[f64]) -> Result<(), Error> {
        for (table, totals) in &mut self.0 {
            // A table is drawn without claims if its bands have a gap, where there was no exposure,
            // or if the portfolio lacks its column, as it may for a flat table.
            *totals = match table.totals(portfolio, expected) {
                Err(
                    claimfreq_tariff::Error::Table { .. } | claimfreq_tariff::Error::Column { .. },
                ) => continue,
                totals => totals?,
            };
        }
        Ok(())
    }

    /// The figures of all the tables. `fine` is the same tariff on finer grids, for smoother
    /// curves.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn figures(&self, tariff: &Tariff, fine: Option<&Tariff>) -> Result<Vec<Figure>, Error> {
        let mut figures = Vec::new();
        for (at, (table, totals)) in self.0.iter().enumerate() {
            let fine = fine.map(|fine| &fine.tables[at]);
            figures.extend(Figure::observed_relativities(
                table,
                fine,
                totals,
                &interaction_note(table, tariff),
            )?);
            figures.extend(Figure::map(table, &tariff.tables)?);
        }
        Ok(figures)
    }
}

/// For a one-way table whose variable is also in an interaction, a sentence for the caption that
/// says at which levels the table holds by itself.
fn interaction_note(table: &RatingTable, tariff: &Tariff) -> String {
    let [variable] = &table.variables[..] else {
        return String::new();
    };
    let shared = || {
        tariff
            .tables
            .iter()
            .filter(|other| other.variables.len() > 1 && other.variables.contains(variable))
    };
    let is_partner = |name: &String| {
        name != variable
            && shared().any(|other| other.term.is_none() && other.variables.contains(name))
    };
    let at = tariff.reference.iter().filter(|(name, _)| is_partner(name));
    let at: Vec<String> = at
        .map(|(name, level)| format!("{name} {}", level.label))
        .collect();
    let others: Vec<String> = shared().map(RatingTable::name).collect();
    match (at.is_empty(), others.is_empty()) {
        (false, _) => format!(
            " It holds at {}; elsewhere the interaction multiplies it.",
            list(&at, "and")
        ),
        (_, false) => format!(" It is further multiplied by {}.", list(&others, "and")),
        _ => String::new(),
    }
}

/// A copy of the table to draw. An interaction keeps only the roundest value in each part of a
/// grid, so that its heat map stays readable.
fn thinned(table: &RatingTable) -> RatingTable {
    let mut table = table.clone();
    if table.variables.len() == 1 {
        return table;
    }
    for at in 0..table.variables.len() {
        let point = |level: &Level| match level.kind {
            LevelKind::Point(point) => Some(point),
            _ => None,
        };
        let mut grid: Vec<f64> = table
            .cells
            .iter()
            .filter_map(|cell| point(&cell.levels[at]))
            .collect();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        let roundness = |x: &&f64| {
            (
                x.to_string().trim_end_matches(['0', '5']).len(),
                **x % 10.0 != 0.0,
            )
        };
        let parts = grid.chunks(grid.len().div_ceil(MAX_MAP_VALUES).max(1));
        let kept: Vec<f64> = parts
            .filter_map(|part| part.iter().min_by_key(roundness).copied())
            .collect();
        table
            .cells
            .retain(|cell| point(&cell.levels[at]).is_none_or(|x| kept.contains(&x)));
    }
    table
}

/// A sentence that names the three variables by which prices vary most. The measure is the
/// exposure-weighted standard deviation of the log relativities in a one-way table.
pub fn what_matters(tariff: &Tariff) -> Option<String> {
    let log_deviation = |table: &RatingTable| {
        let cells = table.cells.iter().filter(|cell| cell.relativity > 0.0);
        let cells: Vec<(f64, f64)> = cells
            .filter_map(|cell| Some((cell.relativity.ln(), cell.exposure?)))
            .collect();
        let total: f64 = cells.iter().map(|(_, exposure)| exposure).sum();
        let mean = |of: &dyn Fn(f64) -> f64| {
            cells
                .iter()
                .map(|(x, exposure)| of(*x) * exposure)
                .sum::<f64>()
                / total
        };
        let centre = mean(&|x| x);
        mean(&|x| (x - centre).powi(2)).sqrt()
    };
    let one_way = tariff
        .tables
        .iter()
        .filter(|table| table.variables.len() == 1);
    let mut ranked: Vec<_> = one_way
        .map(|table| (&table.variables[0], log_deviation(table)))
        .filter(|&(_, deviation)| deviation > 0.0)
        .collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let is_first = |at: &usize| ranked[..*at].iter().all(|(name, _)| *name != ranked[*at].0);
    let named = |at: usize| format!("{} (±{})", ranked[at].0, number::percent(ranked[at].1, 0));
    let top: Vec<String> = (0..ranked.len())
        .filter(is_first)
        .take(3)
        .map(named)
        .collect();
    (!top.is_empty()).then(|| format!("Prices vary most by {}.", list(&top, "and")))
}
