//! Columns that give the claims away, and honest ones that resemble them.

use claimfreq_glm::{Family, Portfolio, Regression};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{poisson, risk_level};

/// Whether `auto(x)` refuses `x`. `draw` gives a row's exposure, claims and `x`.
fn is_refused(rows: usize, draw: impl Fn(&mut ChaCha8Rng) -> (f64, u64, f64)) -> bool {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let rows = Vec::from_iter((0..rows).map(|_| draw(rng)));
    let portfolio = Portfolio::new(Vec::from_iter(rows.iter().map(|row| row.1)))
        .with_exposure(Vec::from_iter(rows.iter().map(|row| row.0)))
        .and_then(|all| all.with_numbers("x", Vec::from_iter(rows.iter().map(|row| row.2))))
        .unwrap();
    let regression = Regression::new().family(Family::Poisson);
    let fit = regression.fit(&"y ~ auto(x)".parse().unwrap(), &portfolio);
    fit.inspect_err(|error| {
        assert!(
            error.to_string().contains("gives the claims away"),
            "{error}"
        )
    })
    .is_err()
}

/// What this many claims cost, if their amounts have this squared coefficient of variation.
fn amount(rng: &mut ChaCha8Rng, claims: u64, variation: f64) -> f64 {
    (0..claims)
        .map(|_| 1500.0 * risk_level(rng, variation))
        .sum()
}

/// The exposure and the claims of a tariff cell of 10^`least` years or more.
fn cell(rng: &mut ChaCha8Rng, least: f64) -> (f64, u64) {
    let exposure = 10_f64.powf(rng.random_range(least..4.0));
    let frequency = 0.1 * risk_level(rng, 0.1);
    (exposure, poisson(rng, exposure * frequency))
}

#[test]
fn amounts_on_policies_are_refused_despite_recoveries_and_nil_claims() {
    for sign in [1.0, -1.0] {
        assert!(is_refused(2000, |rng| {
            let claims = poisson(rng, 0.1);
            let paid = match rng.random_range(0..100) {
                0..4 => -200.0,
                4..24 => 0.0,
                _ => amount(rng, claims, 2.0),
            };
            (1.0, claims, sign * paid)
        }));
    }
}

#[test]
fn amounts_on_tariff_cells_are_refused() {
    for least in [0.0, 2.5] {
        assert!(is_refused(100, |rng| {
            let (exposure, claims) = cell(rng, least);
            (exposure, claims, amount(rng, claims, 4.0))
        }));
    }
    // Without an exposure that shows the cells' sizes, the lack of Poisson noise gives it away.
    assert!(is_refused(200, |rng| {
        let claims = cell(rng, 2.5).1;
        (1.0, claims, amount(rng, claims, 0.4))
    }));
}

#[test]
fn strong_variables_and_measures_of_size_are_admitted() {
    // A bonus-malus level over long periods, in which nearly all of the worst have a claim.
    assert!(!is_refused(3000, |rng| {
        let level = f64::from(rng.random_range(-20..12).max(0));
        (8.0, poisson(rng, 0.1 + 0.6 * level), level)
    }));
    // The number of policies in a cell.
    assert!(!is_refused(100, |rng| {
        let (exposure, claims) = cell(rng, 2.5);
        (exposure, claims, exposure * rng.random_range(1.0..1.3))
    }));
    // The vehicles of a fleet that is insured for a year.
    assert!(!is_refused(200, |rng| {
        let (vehicles, claims) = cell(rng, 2.5);
        (1.0, claims, vehicles)
    }));
}

#[test]
fn the_ages_of_a_one_way_table_are_no_identifier() {
    // Most ages are rare and have no claims.
    let claims = Vec::from_iter((0..60).map(|age| 40_u64.saturating_sub(2 * age)));
    let ages = Vec::from_iter((0..60).map(f64::from));
    let cells = Portfolio::new(claims).with_numbers("age", ages).unwrap();
    let summary = crate::support::fit(Family::Poisson, "y ~ auto(.)", &cells).summary();
    assert_eq!(summary.unwrap().shrunk[0].term, "s(age)");
}
