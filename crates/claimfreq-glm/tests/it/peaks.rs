//! NB2 ends at the highest peak in α, in the fit and in every refit.

use std::collections::BTreeMap;

use claimfreq_dist::{CountDistribution, NegativeBinomial};
use claimfreq_glm::{Error, Family, Portfolio, Regression};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{assert_close, by_policy, fit, poisson, risk_level, table, with_codes};

const NB2: Family = Family::NegativeBinomial;

#[test]
fn one_fleet_does_not_hide_the_over_dispersion_of_private_cars() {
    let rows = table("policy,claims,exposure 0,0,1 1,1,1 2,2,1 3,3,1 4,5,1 5,1650,10000");
    let rows = rows
        .with_weights(vec![900.0, 60.0, 25.0, 10.0, 5.0, 1.0])
        .unwrap();
    for portfolio in [by_policy(rows.clone()), rows] {
        let found = fit(NB2, "y ~ 1", &portfolio);
        assert_close("alpha", &[found.alpha()], &[7.654_942], 1e-6);
        assert_close(
            "height",
            &[found.log_likelihood()],
            &[-446.357_709_111_589],
            1e-10,
        );
        let poisson = fit(Family::Poisson, "y ~ 1", &portfolio).summary().unwrap();
        let gain = found.log_likelihood() - poisson.log_likelihood;
        assert_close(
            "test",
            &[poisson.overdispersion_test.unwrap().statistic],
            &[2.0 * gain],
            1e-8,
        );
    }
}

#[test]
fn the_poisson_can_be_the_higher_peak() {
    let portfolio = table(
        "claims,exposure,zone 0,1.1,a 1,5.7,b 0,1.6,c 2,7.7,a 4,9.6,b 0,9.5,c 1,7.3,a
        5834,12491.0,b 1682,11106.5,c 26,6658.4,a",
    );
    let found = fit(NB2, "y ~ zone", &portfolio).log_likelihood();
    assert_close("height", &[found], &[-28.624_240_888_535_564], 1e-9);
}

/// The claims, exposure and zone of some equal policies, and their number.
type Row = (u64, f64, usize, f64);

/// Two or three kinds of policy, each with its own size, number and dispersion. The first has up to
/// `most` small policies. The others expect up to `largest` claims each, and may be under-dispersed,
/// as that deepens a trough most.
fn mixed_rows(rng: &mut ChaCha8Rng, largest: f64, most: f64) -> Vec<Row> {
    let mut rows = Vec::new();
    for kind in 0..rng.random_range(2..4) {
        let (mean, policies) = match kind {
            0 => (
                rng.random_range(0.03..0.5),
                most.powf(rng.random_range(0.7..1.0)),
            ),
            _ => (
                largest.powf(rng.random()),
                most.powf(rng.random_range(0.0..0.4)),
            ),
        };
        let alphas = if kind == 0 {
            [0.0, 2.0, 8.0, 8.0]
        } else {
            [0.0, 0.0, 0.02, 2.0]
        };
        let alpha = alphas[rng.random_range(0..4)];
        let is_exact = kind > 0 && rng.random_bool(0.3);
        let mut counts = BTreeMap::new();
        for _ in 0..policies as usize {
            let risk = risk_level(rng, alpha);
            let claims = if is_exact {
                mean.round() as u64
            } else {
                poisson(rng, mean * risk)
            };
            *counts.entry((claims, rng.random_range(0..3))).or_default() += 1.0;
        }
        rows.extend(
            counts
                .into_iter()
                .map(|((claims, zone), count)| (claims, mean, zone, count)),
        );
    }
    rows
}

fn portfolio(rows: &[Row]) -> Portfolio<'static> {
    let column = |value: fn(&Row) -> f64| rows.iter().map(value).collect::<Vec<_>>();
    let portfolio = Portfolio::new(rows.iter().map(|row| row.0).collect::<Vec<_>>())
        .with_exposure(column(|row| row.1))
        .and_then(|portfolio| portfolio.with_weights(column(|row| row.3)))
        .and_then(|portfolio| {
            portfolio.with_numbers(
                "x",
                (1..=rows.len())
                    .map(|k| (k * 7 % 11 + 1) as f64)
                    .collect::<Vec<_>>(),
            )
        })
        .unwrap();
    with_codes(portfolio, "zone", rows.iter().map(|row| row.2))
}

/// The maximum for a frequency in each zone, each found by bisection on its score.
fn profile(rows: &[Row], alpha: f64) -> f64 {
    let zone = |zone: usize| {
        let in_zone = || rows.iter().filter(move |row| row.2 == zone);
        let (mut low, mut high) = (-60.0_f64, 20.0);
        for _ in 0..40 {
            let frequency = low.midpoint(high).exp();
            let score = |&(y, exposure, _, count): &Row| {
                count * (y as f64 - exposure * frequency) / (1.0 + alpha * exposure * frequency)
            };
            *(if in_zone().map(score).sum::<f64>() > 0.0 {
                &mut low
            } else {
                &mut high
            }) = frequency.ln();
        }
        let law = |row: &Row| NegativeBinomial::new(row.1 * low.exp(), alpha).unwrap();
        in_zone()
            .map(|row| row.3 * law(row).ln_pmf(row.0))
            .sum::<f64>()
    };
    (0..3).map(zone).sum()
}

/// Returns how many of the profiles have several peaks.
#[expect(clippy::print_stdout, reason = "the manual quotes the number")]
fn check_against_a_grid(seeds: std::ops::Range<u64>) -> usize {
    let mut with_several = 0;
    for seed in seeds {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        // The last kinds lie on both sides of the rule that decides whether peaks are searched for.
        let (largest, most) = [(1e4, 30.0), (1e4, 2e3), (30.0, 5e3), (4.0, 1e4)][seed as usize % 4];
        let rows = mixed_rows(rng, largest, most);
        if rows.iter().all(|row| row.0 == 0) {
            continue;
        }
        let heights: Vec<f64> = (-70..30)
            .map(|k| profile(&rows, (0.2 * f64::from(k)).exp()))
            .collect();
        let is_trough = |three: &[f64]| three[1] < three[0].min(three[2]) - 1e-6;
        with_several += usize::from(heights.windows(3).any(is_trough));
        let top = heights.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let alone = portfolio(&rows);
        let panel = alone
            .clone()
            .with_policies((0..rows.len() as u32).collect::<Vec<_>>())
            .unwrap();
        for portfolio in [alone, panel] {
            let found = fit(NB2, "y ~ zone", &portfolio).log_likelihood();
            assert!(found > top - 1e-6, "seed {seed}: {found} is below {top}");
        }
    }
    println!("{with_several} profiles have several peaks");
    with_several
}

#[test]
fn no_grid_over_alpha_beats_a_fit() {
    assert!(check_against_a_grid(0..200) >= 10);
}

#[test]
#[ignore = "slow; run with --release --ignored"]
fn no_grid_beats_a_thousand_fits() {
    assert!(check_against_a_grid(0..1_000) >= 50);
}

#[test]
fn no_nested_model_beats_a_fit_and_the_refits_agree_with_it() {
    let mut checked = 0;
    for seed in 0..120 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let rows = mixed_rows(rng, 1e4, 300.0);
        let mut portfolio = portfolio(&rows);
        if seed % 3 == 0 {
            let policies: Vec<u32> = (0..rows.len() as u32).map(|row| row / 2).collect();
            portfolio = portfolio
                .with_weights(vec![1.0; rows.len()])
                .unwrap()
                .with_policies(policies)
                .unwrap();
        }
        let full = match Regression::new().fit(&"y ~ zone + x".parse().unwrap(), &portfolio) {
            Err(Error::Separation { .. }) => continue,
            result => result.unwrap(),
        };
        let (summary, tests) = (
            full.summary().unwrap(),
            full.likelihood_ratio_tests().unwrap(),
        );
        let [zone, x] = ["zone", "x"].map(|term| {
            tests
                .iter()
                .find(|test| test.term == term)
                .map(|test| test.statistic)
        });
        let null = summary.log_likelihood / (1.0 - summary.pseudo_r2.unwrap());
        for (family, formula, statistic) in [
            (NB2, "y ~ x", zone),
            (NB2, "y ~ zone", x),
            (NB2, "y ~ 1", Some(2.0 * (summary.log_likelihood - null))),
            (
                Family::Poisson,
                "y ~ zone + x",
                summary.overdispersion_test.map(|test| test.statistic),
            ),
        ] {
            let ratio =
                2.0 * (summary.log_likelihood - fit(family, formula, &portfolio).log_likelihood());
            let error = statistic.unwrap_or(0.0) - ratio;
            assert!(
                ratio > -1e-6 && error.abs() < 1e-5,
                "seed {seed}, {formula}: {ratio}, {statistic:?}"
            );
        }
        checked += 1;
    }
    assert!(checked > 100);
}

#[test]
fn no_power_beats_the_one_that_the_search_chooses() {
    // At this level the closed test takes the best power unless the linear term is the best.
    let regression = Regression::new().significance(1.0 - 1e-9);
    for seed in 0..25 {
        let portfolio = portfolio(&mixed_rows(&mut ChaCha8Rng::seed_from_u64(seed), 1e4, 2e3));
        let height = |options: &str| {
            let formula = format!("y ~ fp(x, {options})").parse().unwrap();
            regression
                .fit(&formula, &portfolio)
                .unwrap()
                .log_likelihood()
        };
        let chosen = height("degree=1, keep=true");
        for power in [-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, 3.0] {
            assert!(
                chosen > height(&format!("powers=c({power})")) - 1e-6,
                "seed {seed}, power {power}"
            );
        }
    }
}

#[test]
fn the_expected_claims_are_those_of_the_rows() {
    let cells = table("claims,exposure,zone 500,10000,A 20,100,A 1000,10000,B 40,100,B");
    let panel = cells
        .clone()
        .with_weights(vec![3.0; 4])
        .unwrap()
        .with_policies(vec![0, 1, 0, 1])
        .unwrap();
    let total = |family, portfolio| {
        fit(family, "y ~ zone", portfolio)
            .summary()
            .unwrap()
            .expected_claims
    };
    assert_close("NB2", &[total(NB2, &cells)], &[3_643.453_95], 1e-6);
    let totals = [
        total(Family::Poisson, &cells),
        total(Family::Poisson, &panel),
    ];
    assert_close("Poisson", &totals, &[1_560.0, 4_680.0], 1e-9);
}
