//! A row for each fit: the portfolio's, then each group's.

use super::analysis::Tested;
use super::output::Output;
use claimfreq_page::{Cell, Table};

#[rustfmt::skip]
const HEADER: [&str; 25] = [
    "group", "model", "method", "boundary", "log_likelihood", "aic", "bic",
    "chi_square", "df", "p_value", "bootstrap_p_value",
    "rms_difference", "structure_similarity", "distribution_similarity", "max_difference",
    "max_cdf_difference",
    "parameter_1", "estimate_1", "std_error_1",
    "parameter_2", "estimate_2", "std_error_2",
    "parameter_3", "estimate_3", "std_error_3",
];

pub(super) fn table(output: &Output) -> Table {
    let mut table = Table::new(HEADER);
    for tested in &output.portfolio.fits {
        table.push(row(Cell::Blank, tested));
    }
    for group in output.groups.iter().flat_map(|groups| &groups.groups) {
        for tested in &group.analysis.fits {
            table.push(row(Cell::text(&group.name), tested));
        }
    }
    table
}

fn row(
    group: Cell,
    Tested {
        fit,
        checks,
        bootstrap,
    }: &Tested,
) -> Vec<Cell> {
    let test = checks.chi_square.as_ref();
    let mut row = vec![
        group,
        Cell::text(fit.family()),
        Cell::text(fit.method()),
        fit.boundary().map_or(Cell::Blank, Cell::text),
        Cell::exact(fit.log_likelihood()),
        Cell::exact(fit.aic()),
        Cell::exact(fit.bic()),
        Cell::exact(test.map(|test| test.statistic)),
        test.map_or(Cell::Blank, |test| Cell::integer(test.df)),
        Cell::exact(checks.p_value()),
        Cell::exact(bootstrap.as_ref().map(|test| test.p_value)),
    ];
    row.extend(checks.five_measures().map(Cell::exact));
    for name in fit.family().parameter_names() {
        row.extend([
            Cell::text(name),
            Cell::exact(fit.parameter(name)),
            Cell::exact(fit.std_error(name)),
        ]);
    }
    row
}
