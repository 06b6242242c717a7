//! What must not change a fit, and fast paths against plain ones.

use claimfreq_glm::{Covariance, Family, Portfolio, Predictor, Regression, Summary};
use claimfreq_simulate::Simulation;

use crate::support::{
    FAMILIES, assert_close, by_policy, coefficient, dense_poisson, derive, estimates, fit, sample,
    simulated, std_errors,
};

const COVARIANCES: [Covariance; 3] = [
    Covariance::Expected,
    Covariance::Observed,
    Covariance::Robust,
];

fn figures(summary: &Summary) -> Vec<f64> {
    let coefficients = summary
        .coefficients
        .iter()
        .flat_map(|c| [c.estimate, c.std_error])
        .flatten();
    let measures = [
        summary.n,
        summary.bic,
        summary.alpha,
        summary.deviance,
        summary.dispersion.unwrap(),
        summary.pseudo_r2.unwrap(),
        summary.overdispersion_test.unwrap().statistic,
        summary.link_test.unwrap().hat_squared.z,
        summary.probabilities[1].modelled,
        summary.probabilities[1].observed,
    ];
    coefficients
        .chain(measures)
        .chain(summary.fp.iter().filter_map(|fp| fp.p_linear))
        .collect()
}

/// The sample's rows in this order, with the policy codes that go with each.
fn rearranged(rows: &[(usize, u32)]) -> Portfolio<'static> {
    let sample = sample();
    let pick = |name| {
        rows.iter()
            .map(|&(row, _)| sample.numbers(name).unwrap()[row])
            .collect::<Vec<_>>()
    };
    let (codes, labels) = sample.levels("fuel").unwrap();
    let mut portfolio = Portfolio::new(
        pick("claims")
            .into_iter()
            .map(|y| y as u64)
            .collect::<Vec<_>>(),
    );
    for name in ["agecar", "ageman", "kw"] {
        portfolio = portfolio.with_numbers(name, pick(name)).unwrap();
    }
    (portfolio.with_exposure(pick("exposure")).unwrap())
        .with_numbers(
            "policy",
            rows.iter()
                .map(|&(_, policy)| f64::from(policy))
                .collect::<Vec<_>>(),
        )
        .unwrap()
        .with_levels(
            "fuel",
            rows.iter().map(|&(row, _)| codes[row]).collect::<Vec<_>>(),
            labels,
        )
        .unwrap()
}

#[test]
fn a_weight_is_so_many_copies_in_any_order() {
    let copies = |row: usize| 1 + row as u32 / 3 % 3;
    let weighted = sample()
        .with_weights(
            (0..3_000)
                .map(|row| f64::from(copies(row)))
                .collect::<Vec<_>>(),
        )
        .unwrap();
    let mut rows: Vec<_> = (0..3_000)
        .flat_map(|row| (0..copies(row)).map(move |copy| (row, row as u32 / 3 * 10 + copy)))
        .collect();
    rows.sort_by_key(|&(row, _)| row * 7_919 % 3_001);
    let repeated = rearranged(&rows);

    let formula = "y ~ fuel + ns(ageman, 3) + fp(kw, degree=1) + agecar"
        .parse()
        .unwrap();
    for (weighted, repeated) in [
        (by_policy(weighted.clone()), by_policy(repeated.clone())),
        (weighted, repeated),
    ] {
        for (family, covariance) in FAMILIES
            .into_iter()
            .flat_map(|family| COVARIANCES.map(|kind| (family, kind)))
        {
            let regression = Regression::new().family(family).covariance(covariance);
            let [got, expected] = [&weighted, &repeated].map(|portfolio| {
                figures(
                    &regression
                        .fit(&formula, portfolio)
                        .unwrap()
                        .summary()
                        .unwrap(),
                )
            });
            assert_close(
                &format!("{family:?}, {covariance:?}"),
                &got,
                &expected,
                1e-6,
            );
        }
    }
}

#[test]
fn a_panel_of_single_rows_is_the_plain_model() {
    let (rows, panel) = (
        sample(),
        sample()
            .with_policies((0..3_000).rev().collect::<Vec<u32>>())
            .unwrap(),
    );
    let formula = "y ~ region + gender * kw".parse().unwrap();
    for covariance in COVARIANCES {
        let regression = Regression::new().covariance(covariance);
        let [got, expected] = [&panel, &rows].map(|portfolio| {
            figures(
                &regression
                    .fit(&formula, portfolio)
                    .unwrap()
                    .summary()
                    .unwrap(),
            )
        });
        assert_close(&format!("{covariance:?}"), &got, &expected, 1e-8);
    }
}

#[test]
fn an_offset_of_the_log_is_the_exposure() {
    let with_exposure = sample();
    let without = derive(sample(), "shifted", "exposure", |years| years.ln() + 900.0)
        .with_exposure(vec![1.0; 3_000])
        .unwrap();
    let expected = fit(Family::NegativeBinomial, "y ~ fuel + kw", &with_exposure);
    for formula in [
        "y ~ fuel + kw + offset(log(exposure))",
        "y ~ fuel + offset(shifted) + kw",
    ] {
        let got = fit(Family::NegativeBinomial, formula, &without);
        assert_close(
            formula,
            &got.model().predict(&without).unwrap().expected,
            &expected.fitted(),
            1e-8,
        );
        let [got, expected] =
            [&got, &expected].map(|fit| fit.summary().unwrap().pseudo_r2.unwrap());
        assert_close(formula, &[got], &[expected], 1e-8);
    }
}

#[test]
fn scale_and_origin_of_a_covariate_do_not_matter() {
    let upper = |formula, portfolio: &Portfolio<'_>| {
        let model = fit(Family::NegativeBinomial, formula, portfolio).model();
        let intervals = Predictor::new()
            .confidence(0.95)
            .predict(&model, portfolio)
            .unwrap()
            .intervals
            .unwrap();
        intervals
            .iter()
            .map(|interval| interval.upper)
            .collect::<Vec<_>>()
    };
    let plain = derive(sample(), "x", "ageman", |age| age);
    for (origin, unit) in [(0.0, 1e-100), (0.0, 1e100), (1.7e9, 1.0), (-4e10, 8.0)] {
        let moved = derive(sample(), "x", "ageman", |age| origin + unit * age);
        assert_close(
            "intervals",
            &upper("y ~ x + fuel", &moved),
            &upper("y ~ x + fuel", &plain),
            1e-6,
        );
        for (formula, term) in [
            ("y ~ x + fuel", "x"),
            ("y ~ gender * x", "gender[male]:x"),
            ("y ~ fuel + fuel:x", "fuel[diesel]:x"),
            ("y ~ x * kw", "x:kw"),
        ] {
            let [got, expected] =
                [&moved, &plain].map(|portfolio| fit(Family::NegativeBinomial, formula, portfolio));
            assert_close(formula, &got.fitted(), &expected.fitted(), 1e-8);
            let [got, expected] = [&got, &expected].map(|fit| coefficient(fit, term));
            assert_close(
                formula,
                &[got.estimate.unwrap() * unit, got.z.unwrap()],
                &[expected.estimate.unwrap(), expected.z.unwrap()],
                1e-7,
            );
        }
    }
}

#[test]
fn a_cubic_in_the_calendar_year_keeps_its_digits() {
    let cubic = |origin: f64| {
        (1..=3).fold(sample(), |portfolio, k| {
            derive(portfolio, &format!("x{k}"), "agecar", |age| {
                (origin + age).powi(k)
            })
        })
    };
    let (years, ages) = (cubic(2_000.0), cubic(0.0));
    let [got, expected] =
        [&years, &ages].map(|portfolio| fit(Family::Poisson, "y ~ x1 + x2 + x3", portfolio));
    assert_close("fitted", &got.fitted(), &expected.fitted(), 1e-7);
    let [got, expected] = [&got, &expected].map(|fit| coefficient(fit, "x3").z.unwrap());
    assert_close("z", &[got], &[expected], 1e-7);
}

#[test]
fn results_are_identical_on_any_number_of_threads() {
    let rows = simulated(Simulation::new().policies(14_000).years(2));
    let formula = "y ~ region * gender + fuel * kw + fp(ageman, degree=1)"
        .parse()
        .unwrap();
    for portfolio in [by_policy(rows.clone()), rows] {
        let on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| {
                    let fit = Regression::new()
                        .covariance(Covariance::Robust)
                        .fit(&formula, &portfolio)
                        .unwrap();
                    (fit.summary().unwrap(), fit.model(), fit.residuals())
                })
        };
        assert!(on(1) == on(5));
    }
}

#[test]
fn blocks_of_level_codes_match_a_dense_matrix() {
    let portfolio = derive(
        simulated(Simulation::new().policies(9_001)),
        "band",
        "ageman",
        |age| age % 11.0,
    );
    let fit = fit(
        Family::Poisson,
        "y ~ factor(band) + region + gender * agecar + fuel * ageman + gender:fuel + kw",
        &portfolio,
    );

    // Each column is rebuilt from its name alone.
    let part =
        |name: &str, row: usize| match name.strip_suffix(']').and_then(|name| name.split_once('['))
        {
            None => portfolio.numbers(name).map_or(1.0, |values| values[row]),
            Some((column, level)) => f64::from(match portfolio.levels(column) {
                Some((codes, labels)) => labels[codes[row] as usize] == level,
                None => portfolio.numbers(column).unwrap()[row].to_string() == level,
            }),
        };
    let column = |name: &str| {
        (0..portfolio.rows())
            .map(|row| name.split(':').map(|name| part(name, row)).product())
            .collect()
    };
    let columns: Vec<Vec<f64>> = fit
        .coefficients()
        .iter()
        .map(|coefficient| column(&coefficient.term))
        .collect();
    let (dense_estimates, dense_errors) = dense_poisson(
        &columns,
        &vec![0.0; columns.len()],
        portfolio.claims().unwrap(),
        portfolio.exposure().unwrap(),
    );
    assert_close("estimates", &estimates(&fit), &dense_estimates, 1e-8);
    assert_close("standard errors", &std_errors(&fit), &dense_errors, 1e-8);
}

/// A factor's slopes, and a column that nearly repeats another, each have a path of their own.
#[test]
fn a_panel_does_not_depend_on_how_its_columns_are_written() {
    let portfolio = by_policy(sample());
    let written = [
        "y ~ ageman + kw * gender + I(kw + 1e-5 * agecar)",
        r#"y ~ ageman + kw + gender + I(kw * (gender == "male")) + agecar"#,
    ];
    for covariance in [Covariance::Observed, Covariance::Robust] {
        let [ours, plain] = written.map(|formula| {
            let regression = Regression::new().covariance(covariance);
            let fit = regression
                .fit(&formula.parse().unwrap(), &portfolio)
                .unwrap();
            [
                fit.log_likelihood(),
                estimates(&fit)[1],
                std_errors(&fit)[1],
            ]
        });
        assert_close("the likelihood and ageman", &ours, &plain, 1e-9);
    }
}
