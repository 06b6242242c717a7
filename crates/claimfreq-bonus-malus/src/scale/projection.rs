//! A portfolio followed from the levels that it is at today.

use claimfreq_merit::ProjectedYear;
use claimfreq_page::{Cell, Page, Table};

use claimfreq_source::internal::{counted, if_present};
use claimfreq_source::{Error, Input, Log, Request, Source};
use claimfreq_terms::{Evaluated, Value};
use claimfreq_text::number;

/// The number of policies at each level today. Rows are weighted by the column that was `given`, or
/// else by the one that the model was `fitted` with.
pub(super) fn today(
    source: Source,
    column: &str,
    [given, fitted]: [Option<&str>; 2],
    levels: usize,
    log: &mut Log,
) -> Result<Vec<f64>, Error> {
    let input = Input::open(source)?;
    let expression = input.expression(column, log)?;
    let weight = given.or_else(|| if_present(fitted, &input, log));
    let loaded = Request::default()
        .required(&expression)
        .weight(weight)
        .read(input, log)?;
    let level = |value: &Value<'_>| match value.number()? {
        x if x.fract() == 0.0 && (0.0..levels as f64).contains(&x) => Ok(x as usize),
        x => Err(format!(
            "is {x}; the scale's levels are 0 to {}",
            levels - 1
        )),
    };
    let rows = Evaluated::new(&expression, &loaded.portfolio).and_then(|values| values.map(level));
    let weights = loaded.portfolio.weights();
    let mut policies = vec![0.0; levels];
    for (row, level) in rows
        .map_err(|error| loaded.error(error))?
        .into_iter()
        .enumerate()
    {
        policies[level] += weights.map_or(1.0, |weights| weights[row]);
    }
    Ok(policies)
}

pub(super) fn verdict(years: &[ProjectedYear]) -> String {
    let [_, .., last] = years else {
        return String::new();
    };
    format!(
        " From today's levels, the premium income after {} is {} of today's.",
        counted(last.years, "year"),
        number::percent(last.index, 1)
    )
}

pub(super) fn page(years: &[ProjectedYear], has_premiums: bool) -> Page {
    let mut table = Table::new(["Years", "Mean level", "At level 0", "Income", "Of today's"]);
    for year in years {
        table.push([
            Cell::integer(year.years),
            Cell::fixed(year.mean_level, 2),
            Cell::percent(year.shares[0], 1),
            Cell::fixed(year.income, 1),
            Cell::percent(year.index, 1),
        ]);
    }
    let premiums = if has_premiums {
        "the scale's premiums"
    } else {
        "the long run's relativities"
    };
    let mut page = Page::new();
    page.heading(format!("From today's levels, at {premiums}")).table(table).paragraph(
        "Nobody joins or leaves, every policy has the same base premium, and today's drivers at a level are as risky as the long run's.",
    );
    page
}
