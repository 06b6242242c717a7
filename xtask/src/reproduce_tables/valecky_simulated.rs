//! Valecký's Tables 1 to 4 on a simulated portfolio of his size, whose truth is known.

use anyhow::{Context, Result};
use claimfreq_glm::{Portfolio, Regression, Summary};
use claimfreq_simulate::{FORMULA, Row, Simulation};

use super::page::{Page, Table, p_value};
use super::sheet::Sheet;

/// The size of his portfolio.
pub(super) const POLICIES: u64 = 61_900;
/// The models of his Table 3, in the order in which [`Regression::compare`] fits them.
pub(super) const MODELS: [&str; 3] = ["poisson", "nb2", "mfp-nb2"];

type Number = fn(&Row) -> f64;
type Label = fn(&Row) -> &'static str;

/// The continuous variables, with the powers that `claimfreq-simulate` documents as true.
const CONTINUOUS: [(&str, Number, &str); 5] = [
    ("agecar", |row| row.agecar, "0; 1"),
    ("volume", |row| row.volume, "0.5; 1"),
    ("kw", |row| row.kw, "-1"),
    ("ageman", |row| row.ageman, "-1; 3"),
    ("nocit", |row| row.nocit, "1"),
];
/// The factors, with their levels in the order of their codes.
const FACTORS: [(&str, Label, &[&str]); 3] = [
    ("gender", |row| row.gender, &["male", "female"]),
    ("fuel", |row| row.fuel, &["petrol", "diesel", "other"]),
    (
        "region",
        |row| row.region,
        &["A", "B", "C", "D", "E", "F", "G", "H"],
    ),
];

pub(super) fn add_tables(page: Page, sheet: &mut Sheet) -> Result<Page> {
    let rows: Vec<Row> = Simulation::new().policies(POLICIES).rows()?.collect();
    let column = |number: Number| rows.iter().map(number).collect::<Vec<_>>();
    let claims: Vec<_> = rows.iter().map(|row| row.claims).collect();
    let mut portfolio = Portfolio::new(claims).with_exposure(column(|row| row.exposure))?;

    let mut variables = Table::new(["", "mean", "sd", "min", "max", "skew", "kurtosis"]);
    for (name, number, _) in CONTINUOUS {
        variables.push(name, statistics(&column(number), 1));
        portfolio = portfolio.with_numbers(name, column(number))?;
    }
    let company = column(|row| row.company);
    variables.push("company", statistics(&company, 4));
    portfolio = portfolio.with_numbers("company", company)?;
    for (name, label, levels) in FACTORS {
        let code = |row| {
            (0..)
                .zip(levels)
                .find(|(_, level)| **level == label(row))
                .map(|found| found.0)
        };
        let codes: Vec<u32> = rows
            .iter()
            .map(code)
            .collect::<Option<_>>()
            .context("an unknown level")?;
        let numbers: Vec<_> = codes.iter().map(|&code| f64::from(code)).collect();
        variables.push(name, statistics(&numbers, 4));
        portfolio = portfolio.with_levels(name, codes, levels.iter().copied())?;
    }

    let fits = Regression::new().compare(&FORMULA.parse()?, &portfolio)?;
    // A Poisson fit has α = 0 on any portfolio, so the simulated one serves for this cell.
    sheet.set(("3", "poisson", "alpha"), fits[0].alpha)?;
    let mut models = Table::new(["", "aic", "bic", "alpha", "dispersion", "pseudo-r2"]);
    let mut link = Table::new(["", "hat", "hat2"]);
    for (name, fit) in MODELS.into_iter().zip(&fits) {
        let entries = [
            format!("{:.1}", fit.aic),
            format!("{:.1}", fit.bic),
            format!("{:.3}", fit.alpha),
            format!("{:.3}", fit.dispersion.context("no dispersion")?),
            format!("{:.4}", fit.pseudo_r2.context("no pseudo R²")?),
        ];
        models.push(name, entries);
        let test = fit.link_test.as_ref().context("no link test")?;
        link.push(
            name,
            [test.hat.p_value, test.hat_squared.p_value].map(p_value),
        );
    }
    Ok(page
        .with("simulated-1", variables)
        .with("simulated-2", closed_test(&fits[2])?)
        .with("simulated-3", models)
        .with("simulated-4", link))
}

fn statistics(values: &[f64], decimals: usize) -> [String; 6] {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let moment = |order| {
        values
            .iter()
            .map(|value| (value - mean).powi(order))
            .sum::<f64>()
            / count
    };
    let variance = moment(2);
    [
        format!("{mean:.decimals$}"),
        format!("{:.decimals$}", (variance * count / (count - 1.0)).sqrt()),
        values
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min)
            .to_string(),
        values
            .iter()
            .copied()
            .fold(f64::NEG_INFINITY, f64::max)
            .to_string(),
        format!("{:.1}", moment(3) / variance.powf(1.5)),
        format!("{:.1}", moment(4) / variance.powi(2)),
    ]
}

fn closed_test(fit: &Summary) -> Result<Table> {
    let mut table = Table::new([
        "",
        "inclusion",
        "fp2-vs-linear",
        "fp2-vs-fp1",
        "powers",
        "true powers",
    ]);
    for (name, _, truth) in CONTINUOUS {
        let found = fit
            .fp
            .iter()
            .find(|found| found.variable == name)
            .context(name)?;
        let tests = [found.p_inclusion, found.p_linear, found.p_fp1]
            .map(|p| p.map(p_value).unwrap_or_default());
        let powers: Vec<_> = found.powers.iter().map(f64::to_string).collect();
        table.push(
            name,
            tests
                .into_iter()
                .chain([powers.join("; "), truth.to_owned()]),
        );
    }
    for name in ["company", "gender", "fuel", "region"] {
        let test = fit
            .terms
            .iter()
            .find(|test| test.term == name)
            .context(name)?;
        table.push(name, [p_value(test.p_value)]);
    }
    Ok(table)
}
