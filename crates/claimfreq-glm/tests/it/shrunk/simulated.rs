//! Portfolios whose truth is known.

use claimfreq_glm::{Family, Model, Policy, Portfolio};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{relativities, tables};
use crate::support::{FAMILIES, assert_close, by_policy, fit, poisson, risk_level, with_codes};

const TOWNS: usize = 300;

struct Truth {
    portfolio: Portfolio<'static>,
    towns: Vec<f64>,
    frequencies: Vec<f64>,
}

fn young(age: f64) -> f64 {
    (-(age - 18.0) / 10.0).exp()
}

/// Towns of spread 0.3, young drivers, young drivers of class 0 more so, and two idle columns, all
/// at this `strength`. A policy has two rows, and α is 0.5.
fn portfolio(seed: u64, rows: usize, strength: f64) -> Truth {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let towns: Vec<f64> = (0..TOWNS)
        .map(|_| 0.3 * strength * rng.sample::<f64, _>(StandardNormal))
        .collect();
    let mut draw = |count| {
        (0..rows)
            .map(|_| rng.random_range(0..count))
            .collect::<Vec<usize>>()
    };
    let [town, class, colour, age, length] = [TOWNS, 3, 9, 60, 5000].map(&mut draw);
    let age: Vec<f64> = age.iter().map(|&years| 18.0 + years as f64).collect();
    let frequencies: Vec<f64> = (0..rows)
        .map(|row| {
            0.3 * (towns[town[row]]
                + strength * young(age[row]) * (0.7 + f64::from(class[row] == 0)))
            .exp()
        })
        .collect();
    let risks: Vec<f64> = (0..rows / 2).map(|_| risk_level(rng, 0.5)).collect();
    let claims: Vec<u64> = (0..rows)
        .map(|row| poisson(rng, frequencies[row] * risks[row / 2]))
        .collect();
    let mut portfolio = Portfolio::new(claims);
    let policy = (0..rows).map(|row| (row / 2) as f64).collect();
    for (name, values) in [
        ("age", age),
        (
            "length",
            length.iter().map(|&length| length as f64).collect(),
        ),
        ("policy", policy),
    ] {
        portfolio = portfolio.with_numbers(name, values).unwrap();
    }
    for (name, codes) in [("town", town), ("class", class), ("colour", colour)] {
        portfolio = with_codes(portfolio, name, codes);
    }
    Truth {
        portfolio,
        towns,
        frequencies,
    }
}

const AUTO: &str = "y ~ auto(town, class, colour, age, length)";

#[test]
fn the_search_recovers_the_truth() {
    let truth = portfolio(1, 40_000, 1.0);
    for portfolio in [&truth.portfolio, &by_policy(truth.portfolio.clone())] {
        let found = fit(Family::NegativeBinomial, AUTO, portfolio);
        let summary = found.summary().unwrap();
        let terms: Vec<&str> = summary
            .shrunk
            .iter()
            .map(|table| table.term.as_str())
            .collect();
        assert_eq!(terms[5..], ["s(class, age)"]);
        assert!((summary.alpha - 0.5).abs() < 3.0 * summary.alpha_std_error.unwrap());
        // The standard error of the spread is about 0.3 / sqrt(2 × 300 × credibility).
        assert!((summary.shrunk[0].sd.unwrap() - 0.3).abs() < 0.045);
        // Some 50 claims in each town leave an error of 0.14 in its price.
        let squares = found
            .fitted()
            .into_iter()
            .zip(&truth.frequencies)
            .map(|(got, truth)| (got / truth).ln().powi(2));
        let error = (squares.sum::<f64>() / 40_000.0).sqrt();
        assert!(error < 0.16, "{error}");

        let again = fit(Family::NegativeBinomial, &summary.final_formula, portfolio);
        assert_close("refit", &again.fitted(), &found.fitted(), 0.02);
    }
}

#[test]
fn intervals_cover() {
    let (mut towns, mut ages) = (Vec::new(), Vec::new());
    for seed in 0..12 {
        let truth = portfolio(seed, 12_000, 1.0);
        let portfolio = truth.portfolio.filter(|row| {
            truth
                .portfolio
                .levels("class")
                .is_some_and(|(codes, labels)| labels[codes[row] as usize] != "0")
        });
        let tables = tables(&fit(
            Family::NegativeBinomial,
            "y ~ cred(town) + s(age)",
            &portfolio,
        ));
        let curve: Vec<f64> = (18..78).map(|age| 0.7 * young(f64::from(age))).collect();
        for (hits, table, effects) in [
            (&mut towns, &tables[0], &truth.towns),
            (&mut ages, &tables[1], &curve),
        ] {
            let mean = effects.iter().sum::<f64>() / effects.len() as f64;
            assert_eq!(table.cells.len(), effects.len());
            hits.extend(
                table.cells.iter().zip(effects).map(|(cell, effect)| {
                    (cell.lower..cell.upper).contains(&(effect - mean).exp())
                }),
            );
        }
    }
    let share = |hits: &[bool]| hits.iter().filter(|&&hit| hit).count() as f64 / hits.len() as f64;
    assert!((0.93..0.97).contains(&share(&towns)), "{}", share(&towns));
    // The errors of a curve's neighbouring cells are correlated, so its coverage varies more.
    assert!(share(&ages) > 0.9, "{}", share(&ages));
}

#[test]
fn noise_gets_no_pair_and_next_to_no_freedom() {
    let mut importance = 0.0;
    for seed in 0..8 {
        let noise = portfolio(seed, 10_000, 0.0).portfolio;
        let tables = tables(&fit(Family::NegativeBinomial, AUTO, &noise));
        assert_eq!(tables.len(), 5, "{seed}");
        assert!(
            tables[1..].iter().map(|table| table.edf).sum::<f64>() < 10.0,
            "{seed}"
        );
        for table in tables.iter().filter(|table| table.sd == Some(0.0)) {
            assert!(
                table.edf == 0.0
                    && relativities(table)
                        .iter()
                        .all(|&relativity| relativity == 1.0)
            );
        }
        importance += tables
            .iter()
            .map(|table| table.importance.powi(2))
            .sum::<f64>()
            .sqrt()
            / 8.0;
    }
    // Plain terms for the same columns would move prices by over 30%.
    assert!(importance < 0.05, "{importance}");
}

#[test]
fn the_search_is_identical_on_any_number_of_threads() {
    let rows = portfolio(2, 40_000, 1.0).portfolio;
    for family in FAMILIES {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| {
                let fit = fit(family, AUTO, &rows);
                (fit.summary().unwrap(), fit.model())
            })
        };
        assert!(on(1) == on(5));
    }
}

#[test]
fn a_saved_model_prices_as_the_fit_does_and_is_flat_beyond_its_data() {
    let rows = portfolio(3, 40_000, 1.0).portfolio;
    let fit = fit(Family::Poisson, AUTO, &rows);
    let model = Model::from_json(&fit.model().to_json()).unwrap();
    assert_eq!(model, fit.model());
    assert_close(
        "predictions",
        &model.predict(&rows).unwrap().expected,
        &fit.fitted(),
        1e-10,
    );

    let price = |town: &str, age: f64| {
        let policy = Policy::new()
            .with_label("town", town)
            .with_label("class", "0")
            .with_label("colour", "1");
        model
            .score(&policy.with_number("age", age).with_number("length", 70))
            .unwrap()
            .frequency
    };
    assert_eq!(price("7", 77.0), price("7", 120.0));
    assert_eq!(price("7", 18.0), price("7", -5.0));
    let relativity = tables(&fit)[0].cells[7].relativity;
    assert_close(
        "a new town",
        &[price("new", 40.0) * relativity],
        &[price("7", 40.0)],
        1e-12,
    );
}
