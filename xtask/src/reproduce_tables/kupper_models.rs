//! Kupper's Tables 8a and 8b: nine laws for the persons injured in one accident.

use anyhow::{Context, Result};
use claimfreq_compound::Compound;
use claimfreq_dist::{Family, FrequencyTable, Model};
use claimfreq_fit::{Divisor, Estimator, Method, Sample};
use claimfreq_gof::{Comparison, Pooling};

use super::examples::counts;
use super::page::{Table, p_value};
use super::sheet::Sheet;

const ZURICH: &str = "zurich-1961-62";
const MODELS: [(&str, &str, Family, Method); 9] = [
    ("8a", "A1", Family::ShiftedPoisson, Method::Moments),
    ("8a", "A2", Family::TruncatedPoisson, Method::Moments),
    ("8a", "B", Family::ShiftedGeometric, Method::Moments),
    ("8a", "C", Family::Logarithmic, Method::Moments),
    ("8b", "E1", Family::ShiftedNegativeBinomial, Method::Moments),
    ("8b", "F", Family::OneModifiedGeometric, Method::Moments),
    (
        "8b",
        "F'1",
        Family::OneModifiedGeometric,
        Method::FirstFrequency,
    ),
    (
        "8b",
        "F'2",
        Family::OneModifiedLogarithmic,
        Method::FirstFrequency,
    ),
    (
        "8b",
        "F'3",
        Family::OneModifiedTruncatedLogarithmic,
        Method::FirstFrequency,
    ),
];

/// Fills in both tables, and returns the parameters and p-values, which the paper does not print.
pub(super) fn fit(sheet: &mut Sheet) -> Result<Table> {
    let observed = counts(ZURICH)?;
    sheet.set(("8a", "observed", "total"), observed.policies() as f64)?;
    sheet.set(("text", ZURICH, "mean"), observed.mean())?;
    sheet.set(("text", ZURICH, "variance"), sample_variance(&observed))?;
    let rounded = with_rounded_statistics(&observed)?;

    let mut parameters = Table::new(["", "method", "model", "p-value"]);
    for (table, name, family, method) in MODELS {
        let model = estimate(family, method, &observed)?;
        let by_hand = to_decimals(&estimate(family, method, &rounded)?, 4)?;
        let (exact, by_hand) = (
            Comparison::new(&observed, &model)?,
            Comparison::new(&observed, &by_hand)?,
        );
        let rows = if table == "8a" { 5 } else { 6 };
        let mut printed = vec![0.0; exact.expected().len()];
        for row in 0..rows {
            let classes = if row + 1 == rows {
                row..printed.len()
            } else {
                row..row + 1
            };
            let key = (table, name, &*format!("expected {}", row + 1));
            let cell = sheet.set(key, exact.expected()[classes.clone()].iter().sum())?;
            cell.rounded = Some(by_hand.expected()[classes].iter().sum());
            printed[row] = sheet.printed(key)?;
        }

        let fitted = model.parameters().len();
        let test = exact.chi_square(&Pooling::MinExpected(2.0), fitted)?;
        let from_printed = Comparison::from_counts(1, exact.observed().iter().copied(), printed)?
            .chi_square(&Pooling::Classes(test.classes), fitted)?;
        sheet.set((table, name, "chi2"), test.statistic)?.rounded = Some(from_printed.statistic);
        sheet.set((table, name, "df"), test.df as f64)?;
        let p_value = p_value(test.p_value.context("no degree of freedom")?);
        parameters.push(
            name,
            [
                method.name().to_owned(),
                format!("`{}`", to_decimals(&model, 6)?),
                p_value,
            ],
        );
    }
    Ok(parameters)
}

/// Whether multiple injuries can be neglected, in a year of Zurich's accidents under his best model.
pub(super) fn neglect() -> Result<Table> {
    let observed = counts(ZURICH)?;
    let persons = estimate(
        Family::OneModifiedLogarithmic,
        Method::FirstFrequency,
        &observed,
    )?;
    let yearly = observed.policies() / 2;
    let header = [
        "accidents",
        "variance ratio",
        "99.5% point",
        "with one person per accident",
        "negligible",
    ];
    let mut table = Table::new(header);
    for accidents in [
        format!("poisson:lambda={yearly}"),
        format!("negbin:size=2500,mu={yearly}"),
        format!("negbin:size=400,mu={yearly}"),
        format!("negbin:size=100,mu={yearly}"),
    ] {
        let injured = Compound::new(accidents.parse::<Model>()?, persons.clone())?;
        let single = injured
            .compare_single_claims(&[0.995])?
            .context("nothing to compare with")?;
        let entries = [
            format!("{:.3}", single.variance_ratio.context("no variance")?),
            single.quantiles[0].compound.to_string(),
            single.quantiles[0].single_claims.to_string(),
            if single.negligible { "yes" } else { "no" }.to_owned(),
        ];
        table.push(format!("`{accidents}`"), entries);
    }
    Ok(table)
}

pub(super) fn sample_variance(observed: &FrequencyTable) -> f64 {
    let accidents = observed.policies() as f64;
    observed.variance() * accidents / (accidents - 1.0)
}

fn estimate(family: Family, method: Method, observed: &FrequencyTable) -> Result<Model> {
    let estimator = Estimator::new()
        .method(method)
        .variance_divisor(Divisor::NMinusOne);
    Ok(estimator
        .fit(family, &Sample::from(observed))?
        .model()
        .clone())
}

fn round(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}

fn to_decimals(model: &Model, decimals: i32) -> Result<Model> {
    let parameters: Vec<_> = model
        .parameters()
        .iter()
        .map(|&value| round(value, decimals))
        .collect();
    Ok(Model::new(model.family(), &parameters)?)
}

/// A table of 10¹² accidents on 1, 2, 3 and 6 whose mean, variance and share of ones are those
/// observed, rounded to four decimals. The estimators use only these, so they give the paper's figures.
fn with_rounded_statistics(observed: &FrequencyTable) -> Result<FrequencyTable> {
    let ones = round(observed.frequency(1) as f64 / observed.policies() as f64, 4);
    let (excess, variance) = (
        round(observed.mean(), 4) - 1.0,
        round(sample_variance(observed), 4),
    );
    // The first two factorial moments of the count less 1 fix the shares of 3 and 6.
    let past_two = excess - (1.0 - ones);
    let sixes = (variance + excess * excess - excess - 2.0 * past_two) / 12.0;
    let threes = past_two - 4.0 * sixes;
    let shares = [
        (1, ones),
        (2, 1.0 - ones - threes - sixes),
        (3, threes),
        (6, sixes),
    ];
    Ok(FrequencyTable::from_classes(shares.map(
        |(count, share)| (count, (share * 1e12).round() as u64),
    ))?)
}
