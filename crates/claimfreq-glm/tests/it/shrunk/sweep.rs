//! Small and awkward portfolios, every one of which has to end in a fit.

use claimfreq_glm::{Portfolio, Regression};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{FAMILIES, poisson, risk_level, with_codes};

/// A row has a `zone`, an `age`, a `class`, an exposure and claims.
type Row = ([usize; 3], f64, u64);

fn portfolio(mut rows: Vec<Row>) -> Portfolio<'static> {
    rows[0].2 += u64::from(rows.iter().all(|row| row.2 == 0));
    let numbers = |k: usize| Vec::from_iter(rows.iter().map(|row| row.0[k] as f64));
    let portfolio = Portfolio::new(Vec::from_iter(rows.iter().map(|row| row.2)))
        .with_exposure(Vec::from_iter(rows.iter().map(|row| row.1)))
        .and_then(|portfolio| portfolio.with_numbers("age", numbers(1)))
        .and_then(|portfolio| portfolio.with_numbers("class", numbers(2)));
    with_codes(portfolio.unwrap(), "zone", rows.iter().map(|row| row.0[0]))
}

/// A policy whose frequency falls with age and rises with the zone.
fn policy(rng: &mut ChaCha8Rng, level: f64) -> Row {
    let values = [5, 50, 4].map(|count| rng.random_range(0..count));
    let exposure = rng.random_range(0.01..1.0);
    let effect = 0.2 * values[0] as f64 - 0.04 * values[1] as f64;
    (
        values,
        exposure,
        poisson(rng, level * exposure * effect.exp()),
    )
}

/// Fits what `make` draws under each seed, in both families. `CLAIMFREQ_SWEEP` sets the number of seeds.
fn sweep(formulas: &[&str], make: impl Fn(&mut ChaCha8Rng) -> Portfolio<'static>) {
    let seeds = std::env::var("CLAIMFREQ_SWEEP").map_or(60, |seeds| seeds.parse().unwrap());
    for (seed, formula) in (0..seeds).zip(formulas.iter().cycle()) {
        let portfolio = make(&mut ChaCha8Rng::seed_from_u64(seed));
        for family in FAMILIES {
            let case = format!("seed {seed}, {family:?}, {formula}");
            let fit = Regression::new()
                .family(family)
                .fit(&formula.parse().unwrap(), &portfolio);
            let summary = fit.and_then(|fit| fit.summary());
            let summary = summary.unwrap_or_else(|error| panic!("{case}: {error}"));
            // At the mode of a Poisson model, the intercept's score is 0.
            if summary.alpha == 0.0 {
                let balance = summary.expected_claims / summary.claims;
                assert!((balance - 1.0).abs() < 1e-4, "{case}: {balance}");
            }
        }
    }
}

#[test]
fn tariff_cells_are_fitted() {
    let formulas = ["y ~ auto(zone, age)", "y ~ s(age)", "y ~ cred(age) + zone"];
    sweep(&formulas, |rng| {
        let (zones, ages) = (rng.random_range(1..4), rng.random_range(3..16));
        let noise = *[0.0, 0.001, 0.01, 0.3].choose(rng).unwrap();
        let by_age = Vec::from_iter((0..ages).map(|_| risk_level(rng, 0.05)));
        let cell = |cell: usize| {
            let (zone, age) = (cell / ages, cell % ages);
            let exposure = 10_f64.powf(rng.random_range(1.0..4.5));
            let trend = (0.2 * zone as f64 - 0.05 * age as f64).exp();
            let mean = 0.1 * exposure * trend * by_age[age] * risk_level(rng, noise);
            ([zone, age, 0], exposure, poisson(rng, mean))
        };
        portfolio((0..zones * ages).map(cell).collect())
    });
}

#[test]
fn small_samples_are_fitted() {
    let formulas = ["y ~ auto(zone, age, class)", "y ~ s(age, zone) + s(class)"];
    sweep(&formulas, |rng| {
        let rows = *[8, 15, 40, 120].choose(rng).unwrap();
        portfolio((0..rows).map(|_| policy(rng, 0.2)).collect())
    });
}

#[test]
fn claims_in_one_row_are_fitted() {
    let monotone = "y ~ s(age, monotone='up') + cred(zone)";
    sweep(&["y ~ auto(zone, age, class)", monotone], |rng| {
        let mut rows = Vec::from_iter((0..rng.random_range(2..40)).map(|_| policy(rng, 0.0)));
        rows[0].2 = *[1, 1, 3, 30].choose(rng).unwrap();
        portfolio(rows)
    });
}

#[test]
fn small_panels_are_fitted() {
    sweep(&["y ~ cred(zone)", "y ~ auto(zone, age)"], |rng| {
        let (policies, years) = (rng.random_range(3..20), rng.random_range(2..4));
        let level = *[1.0, 3.0, 12.0].choose(rng).unwrap();
        let risks = Vec::from_iter((0..policies).map(|_| level * risk_level(rng, 1.0)));
        let ids = Vec::from_iter((0..policies * years).map(|row| row / years));
        let rows = ids.iter().map(|&id| policy(rng, risks[id as usize]));
        portfolio(rows.collect()).with_policies(ids).unwrap()
    });
}
