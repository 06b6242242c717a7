//! Dropkin's formulas against quadrature, and the merit table that they give for Belgium, 1975-76.

use anyhow::{Context, Result, ensure};
use claimfreq_dist::{CountDistribution, Family, NegativeBinomial};
use claimfreq_fit::maximum_likelihood;
use claimfreq_merit::{MeritTable, RiskLevel};

use super::examples::counts;
use super::page::{Page, Table};

/// The largest relative difference between a formula and its integral. The page states it.
const TOLERANCE: f64 = 1e-11;

/// His `r`, `a`, `s`, `c` and `t`.
const CASES: [(f64, f64, f64, u32, f64); 3] = [
    (0.8927, 16.4, 3.0, 0, 1.0),
    (2.6, 8.5, 2.0, 3, 2.5),
    (0.6, 1.2, 5.0, 1, 3.0),
];

pub(super) fn reproduce() -> Result<Page> {
    let fit = maximum_likelihood(Family::NegativeBinomial, &counts("belgium-1975")?)?;
    let prior = RiskLevel::from_model(fit.model(), 1.0)?;
    let gamma = prior.to_gamma().context("the prior is not a gamma")?;
    let merit = MeritTable::new(prior);

    let mut premiums = Table::new(["years", "0 claims", "1", "2", "3", "4", "credibility"]);
    let mut claim_free = Table::new([
        "claim-free years",
        "at least: share",
        "premium",
        "exactly: share",
        "premium",
    ]);
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let premium = |relativity: f64| format!("{:.1}", 100.0 * relativity);
    for years in (1..=7).map(f64::from) {
        let cells: Vec<_> = (0..80)
            .map(|claims| merit.cell(claims, years))
            .collect::<Result<_, _>>()?;
        let income: f64 = cells.iter().map(|cell| cell.share * cell.relativity).sum();
        ensure!(
            (income - 1.0).abs() <= TOLERANCE,
            "the premiums after {years} years average {income}"
        );
        let shown = cells[..5].iter().map(|cell| premium(cell.relativity));
        premiums.push(years, shown.chain([percent(cells[0].credibility)]));

        let classes = merit.claim_free(years)?;
        let entries = [classes.at_least, classes.exactly]
            .map(|class| [percent(class.share), premium(class.relativity)]);
        claim_free.push(years, entries.into_iter().flatten());
    }
    Ok(Page::new(include_str!("pages/dropkin.md"))
        .with("formulas", formulas()?)
        .with("tolerance", format!("{TOLERANCE:e}"))
        .with(
            "prior",
            format!("r = {:.4} and a = {:.3}", gamma.shape(), gamma.rate()),
        )
        .with("premiums", premiums)
        .with("claim-free", claim_free))
}

fn formulas() -> Result<Table> {
    let header =
        CASES.map(|(r, a, s, c, t)| format!("r = {r}, a = {a}, s = {s}, c = {c}, t = {t}"));
    let mut table = Table::new([String::new()].into_iter().chain(header));
    let columns: Vec<_> = CASES.into_iter().map(checks).collect::<Result<_>>()?;
    for (row, (name, ..)) in columns[0].iter().enumerate() {
        let mut entries = Vec::new();
        for (_, formula, integral) in columns.iter().map(|column| &column[row]) {
            let agrees = (formula / integral - 1.0).abs() <= TOLERANCE;
            ensure!(
                agrees,
                "{name} is {formula} by its formula and {integral} by quadrature"
            );
            entries.push(format!("{formula:.5e} / {integral:.5e}"));
        }
        table.push(name, entries);
    }
    Ok(table)
}

/// Each quantity as the crates compute it, and as an integral that calls none of them.
fn checks((r, a, s, c, t): (f64, f64, f64, u32, f64)) -> Result<Vec<(String, f64, f64)>> {
    let poisson = |x: u32, mean: f64| (1..=x).fold((-mean).exp(), |p, k| p * mean / f64::from(k));
    let before = RiskLevel::gamma(r, a)?;
    let after = before.after(c.into(), s)?;
    let prior_claims: Box<dyn CountDistribution> =
        Box::new(NegativeBinomial::from_shape_rate(r, a, t)?);
    let prior = |m: f64| m.powf(r - 1.0) * (-a * m).exp();
    let posterior = |m: f64| poisson(c, m * s) * prior(m);

    let mut rows = Vec::new();
    for (risk, claims, kernel, [level, count]) in [
        (
            &before,
            prior_claims,
            &prior as &dyn Fn(f64) -> f64,
            ["(1) T", "(4) N"],
        ),
        (
            &after,
            after.claims(t)?,
            &posterior,
            ["(9) T given c, s", "(12) N given c, s"],
        ),
    ] {
        let total = integral(kernel);
        let expect = |function: &dyn Fn(f64) -> f64| integral(&|m| function(m) * kernel(m)) / total;
        let mean = expect(&|m| m);
        let variance = expect(&|m| (m - mean).powi(2));
        let density = risk
            .to_gamma()
            .context("the risk level is not a gamma")?
            .density(0.3);
        rows.push((
            format!("{level}: density at 0.3"),
            density,
            kernel(0.3) / total,
        ));
        rows.push((format!("{level}: mean"), risk.mean(), mean));
        rows.push((format!("{level}: variance"), risk.variance(), variance));
        for x in 0..5 {
            rows.push((
                format!("{count}: x = {x}"),
                claims.pmf(x.into()),
                expect(&|m| poisson(x, m * t)),
            ));
        }
        rows.push((format!("{count}: mean"), claims.mean(), t * mean));
        rows.push((
            format!("{count}: variance"),
            claims.variance(),
            t * mean + t * t * variance,
        ));
    }
    Ok(rows)
}

/// The integral over the positive numbers, by the trapezoidal rule in `ln m`. There the integrands
/// are smooth and decay at both ends, so that the rule converges geometrically.
fn integral(function: &dyn Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 16.0;
    let nodes = (-80 * 16..=6 * 16).map(|node| (f64::from(node) * STEP).exp());
    nodes.map(|m| STEP * m * function(m)).sum()
}
