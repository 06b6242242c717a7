//! A portfolio followed from the levels that it is at today.

use claimfreq_merit::{Occupancy, Population, Scale};
use claimfreq_page::{Cell, Page, Table};
use claimfreq_report::Figure;
use claimfreq_source::internal::{counted, if_present};
use claimfreq_source::{Error, Input, Log, Request, Source};
use claimfreq_terms::internal::{Evaluated, Value};
use claimfreq_text::number;
use serde::Serialize;

/// Today's portfolio some years on.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Year {
    /// How many years; today is 0.
    pub years: u32,
    /// The share of the policies at each level.
    pub shares: Vec<f64>,
    /// The mean of their level numbers.
    pub mean_level: f64,
    /// The sum of the policies' premiums: the scale's own, or else the long run's relativities.
    pub income: f64,
    /// That income over today's.
    pub index: f64,
}

/// The policies at each level, by the column of weights that was given or else by the model's.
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
    let mut policies = vec![0.0; levels];
    for (row, level) in rows
        .map_err(|error| loaded.error(error))?
        .into_iter()
        .enumerate()
    {
        policies[level] += loaded.portfolio.weight(row);
    }
    Ok(policies)
}

/// Today, and each of `years`.
pub(super) fn project(
    rules: &Scale,
    today: &[f64],
    years: &[u32],
    population: &Population,
    long_run: &Occupancy,
) -> Result<Vec<Year>, claimfreq_merit::Error> {
    let premium =
        |own: &claimfreq_merit::Level| own.premium.or(own.balanced_relativity).unwrap_or(1.0);
    let income = |policies: &[f64]| {
        policies
            .iter()
            .zip(&long_run.levels)
            .map(|(count, own)| count * premium(own))
            .sum::<f64>()
    };
    let (total, first) = (today.iter().sum::<f64>(), income(today));
    let year = |&years: &u32| {
        let occupancy = rules.after_today(today, years, population)?;
        let shares: Vec<f64> = occupancy.levels.iter().map(|own| own.share).collect();
        let income = total * income(&shares);
        Ok(Year {
            years,
            shares,
            mean_level: occupancy.mean_level,
            income,
            index: income / first,
        })
    };
    [0].iter()
        .chain(years.iter().filter(|&&own| own > 0))
        .map(year)
        .collect()
}

pub(super) fn verdict(years: &[Year]) -> String {
    let [_, .., last] = years else {
        return String::new();
    };
    format!(
        " From today's levels, the premium income after {} is {} of today's.",
        counted(last.years, "year"),
        number::percent(last.index, 1)
    )
}

pub(super) fn page(years: &[Year], has_premiums: bool) -> Page {
    let mut table = Table::new(["Years", "Mean level", "At level 0", "Income", "Of today's"]);
    for own in years {
        table.push([
            Cell::integer(own.years),
            Cell::fixed(own.mean_level, 2),
            Cell::percent(own.shares[0], 1),
            Cell::fixed(own.income, 1),
            Cell::percent(own.index, 1),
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

pub(super) fn figure(years: &[Year]) -> Result<Figure, Error> {
    let shares = years
        .iter()
        .map(|own| (own.years.to_string(), own.index))
        .collect();
    let caption = "The portfolio is closed, and starts at the levels that it has today.";
    Ok(Figure::shares(
        "Premium income year by year",
        caption,
        ["Years", "% of today's"],
        shares,
    )?)
}
