//! Boundaries, collinear terms, levels without claims, and what is refused.

use claimfreq_dist::{CountDistribution, NegativeBinomial};
use claimfreq_glm::{Base, Boundary, Error, Family, Portfolio, Predictor, Regression, Unseen};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{
    FAMILIES, assert_close, coefficient, derive, estimates, fit, sample, table, with_text,
};

fn zones(claims: &[u64], labels: &str) -> Portfolio<'static> {
    with_text(Portfolio::new(claims.to_vec()), "zone", labels.split(' '))
}

fn refusal(formula: &str, portfolio: &Portfolio<'_>) -> Error {
    Regression::new()
        .fit(&formula.parse().unwrap(), portfolio)
        .unwrap_err()
}

#[test]
fn data_without_over_dispersion_ends_at_the_poisson() {
    // The second has a variance equal to its mean, and so a score of exactly 0 at the limit.
    for claims in [vec![2; 6], vec![0, 2, 0, 2], vec![1], vec![0, 1, 1, 0, 1]] {
        let portfolio = Portfolio::new(claims);
        let summary = fit(Family::NegativeBinomial, "y ~ 1", &portfolio)
            .summary()
            .unwrap();
        assert_eq!(
            (summary.alpha, summary.boundary),
            (0.0, Some(Boundary::Poisson))
        );
        assert_eq!(summary.overdispersion_test.unwrap().p_value, 0.5);
        let poisson = fit(Family::Poisson, "y ~ 1", &portfolio).log_likelihood();
        assert_close(
            "log-likelihood",
            &[summary.log_likelihood],
            &[poisson],
            1e-12,
        );
    }
}

#[test]
fn alpha_is_at_the_maximum_from_barely_above_zero_to_huge() {
    let cases: [(&[u64], &[f64]); 5] = [
        (&[0, 500], &[20.0, 1.0]),
        (&[0, 1, 2], &[1_000_100.0, 1.0, 1_000_000.0]),
        (&[0, 3_000_000], &[5_000.0, 1.0]),
        (&[1_000_000, 1_003_000, 997_000], &[1.0, 1.0, 1.0]),
        (&[40_000_000, 90_000_000, 7], &[3.0, 2.0, 1.0]),
    ];
    for (claims, weights) in cases {
        let portfolio = Portfolio::new(claims).with_weights(weights).unwrap();
        let fit = fit(Family::NegativeBinomial, "y ~ 1", &portfolio);
        let rows = || claims.iter().zip(weights);
        let mean = rows().map(|(&y, w)| w * y as f64).sum::<f64>() / weights.iter().sum::<f64>();
        let at = |alpha| {
            rows()
                .map(|(&y, w)| w * NegativeBinomial::new(mean, alpha).unwrap().ln_pmf(y))
                .sum::<f64>()
        };
        assert_close("mean", &fit.fitted()[..1], &[mean], 1e-7);
        assert_close(
            "log-likelihood",
            &[fit.log_likelihood()],
            &[at(fit.alpha())],
            1e-7,
        );
        assert!(
            at(fit.alpha()) > at(fit.alpha() * 1.01).max(at(fit.alpha() * 0.99)),
            "{claims:?}: {fit:?}"
        );
    }
}

#[test]
fn of_collinear_terms_the_later_is_dropped() {
    let mut portfolio = derive(sample(), "private", "company", |company| 1.0 - company);
    portfolio = derive(portfolio, "built", "agecar", |age| 2020.1 - age / 3.0);
    portfolio = derive(portfolio, "one", "agecar", |_| 0.1);
    portfolio = derive(portfolio, "far", "kw", |kw| 1e9 + kw / 7.0);
    for (formula, aliased, without) in [
        ("y ~ company + private + kw", "private", "y ~ company + kw"),
        (
            "y ~ built + gender + agecar",
            "agecar",
            "y ~ built + gender",
        ),
        ("y ~ one + kw", "one", "y ~ kw"),
        ("y ~ kw + far", "far", "y ~ kw"),
        ("y ~ company + factor(private)", "private[1]", "y ~ company"),
        (
            "y ~ factor(private) + company",
            "company",
            "y ~ factor(private)",
        ),
        (
            "y ~ agecar + built * kw",
            "built",
            "y ~ agecar + kw + built:kw",
        ),
    ] {
        let (full, reduced) = (
            fit(Family::NegativeBinomial, formula, &portfolio),
            fit(Family::NegativeBinomial, without, &portfolio),
        );
        let summary = full.summary().unwrap();
        assert_eq!(summary.aliased, [aliased]);
        assert!(summary.warnings[0].ends_with(aliased));
        assert_close(formula, &estimates(&full), &estimates(&reduced), 1e-6);
        assert_close(
            formula,
            &[summary.aic],
            &[reduced.summary().unwrap().aic],
            1e-11,
        );
        assert_close(
            formula,
            &full.model().predict(&portfolio).unwrap().expected,
            &reduced.fitted(),
            1e-7,
        );
    }
}

#[test]
fn a_level_without_claims_has_relativity_zero_even_as_the_would_be_base() {
    for empty in ["a", "z"] {
        let portfolio = zones(
            &[1, 3, 2, 4, 0, 0],
            &format!("east east north north {empty} {empty}"),
        );
        for family in FAMILIES {
            let fit = fit(family, "y ~ zone", &portfolio);
            let level = coefficient(&fit, &format!("zone[{empty}]"));
            assert_eq!((level.estimate, level.relativity), (None, Some(0.0)));
            assert_close(
                "estimates",
                &estimates(&fit),
                &[2_f64.ln(), 1.5_f64.ln()],
                1e-9,
            );
            assert_close(
                "predictions",
                &fit.model().predict(&portfolio).unwrap().expected,
                &[2.0, 2.0, 3.0, 3.0, 0.0, 0.0],
                1e-9,
            );
            let summary = fit.summary().unwrap();
            assert!(summary.warnings.last().unwrap().contains(&level.term));
            assert_eq!((summary.n, summary.aliased.len()), (6.0, 0));
            assert_eq!(fit.residuals().pearson[5], 0.0);
        }
    }
}

#[test]
fn any_cell_of_an_interaction_can_be_without_claims() {
    for empty in 0..4 {
        let mut claims = [1, 2, 3, 4];
        claims[empty] = 0;
        let portfolio = with_text(zones(&claims, "a b a b"), "sex", ["f", "f", "m", "m"]);
        let fit = fit(Family::Poisson, "y ~ zone * sex", &portfolio);
        assert_close(
            "cells",
            &fit.model().predict(&portfolio).unwrap().expected,
            &claims.map(|y| y as f64),
            1e-8,
        );
        assert_eq!(fit.summary().unwrap().parameters, 4);
    }
}

#[test]
fn a_dummy_without_claims_is_a_level_without_claims() {
    let portfolio = Portfolio::new(vec![1, 2, 0, 0])
        .with_numbers("fleet", vec![0.0, 0.0, 1.0, 1.0])
        .unwrap();
    let fit = fit(Family::Poisson, "y ~ fleet", &portfolio);
    assert_eq!(coefficient(&fit, "fleet[1]").relativity, Some(0.0));
    assert_close("intercept", &estimates(&fit), &[1.5_f64.ln()], 1e-9);
}

#[test]
fn a_dummy_in_an_interaction_can_have_any_cell_without_claims() {
    for formula in [
        "y ~ zone * young",
        "y ~ zone + zone:young",
        "y ~ urban * young",
    ] {
        for (empty, family) in (0..4).flat_map(|empty| FAMILIES.map(|family| (empty, family))) {
            let mut claims = [10, 14, 8, 5];
            claims[empty] = 0;
            let portfolio = zones(&claims, "a a b b")
                .with_numbers("young", vec![0.0, 1.0, 0.0, 1.0])
                .unwrap();
            let portfolio = portfolio
                .with_numbers("urban", vec![2.0, 2.0, 7.0, 7.0])
                .unwrap();
            let saved = fit(family, formula, &portfolio).model().to_json();
            let predicted = claimfreq_glm::Model::from_json(&saved)
                .unwrap()
                .predict(&portfolio)
                .unwrap();
            assert_close(
                formula,
                &predicted.expected,
                &claims.map(|y| y as f64),
                1e-8,
            );
        }
    }
}

#[test]
fn a_dummy_stays_a_number_where_a_factor_would_be_another_model() {
    let portfolio = zones(&[10, 14, 8, 0], "a a b b")
        .with_numbers("young", vec![0.0, 1.0, 0.0, 1.0])
        .unwrap();
    assert!(matches!(
        refusal("y ~ zone:young", &portfolio),
        Error::Separation { .. }
    ));
}

#[test]
fn nested_factors_fit_as_the_finer_one_does() {
    let portfolio = table(
        "claims,a,nest,exposure
        1,A,A1,16.17 1,A,A1,66.48 241,A,A1,395.9 518,A,A1,312.0 0,A,A1,11.11
        0,A,A1,6.761 1259,A,A1,98.76 3446,A,A1,174.3 0,A,A1,13.12 1,A,A1,613.7
        1,A,A1,1.665 3,A,A1,1.334 2732,A,A1,361.5 3494,A,A1,500.5 27,A,A1,139.6
        12,A,A1,5.487 0,A,A1,9.262 2,A,A1,2.473 375,A,A2,248.4 6,A,A2,121.6 3,A,A2,1.142
        17,A,A2,1.641 2232,A,A2,296.1 0,A,A2,4.307 1,A,A2,36.61 6,A,A2,14.51
        0,A,A2,76.43 0,A,A2,12.07 2,B,B1,17.27 117,B,B1,21.23 3,B,B1,1.235 53,B,B1,900.9
        0,B,B1,141.1 158,B,B1,124.6 30,B,B1,1.448 0,B,B1,15.12 598,B,B1,495.0
        1,B,B1,8.609 5,B,B1,56.9 221,B,B1,25.18 38,B,B1,2.982 2,B,B2,33.8 375,B,B2,31.75
        325,B,B2,692.4 0,B,B2,51.63 35,B,B2,3.309 4,B,B2,54.96 3,B,B2,2.364 0,B,B2,4.298
        0,B,B2,3.823 237,B,B2,181.5 234,C,C1,87.83 5671,C,C1,482.9 1,C,C1,128.9
        3,C,C1,1.344 176,C,C1,44.78 31,C,C1,406.6 0,C,C1,223.8 64,C,C2,171.7
        0,C,C2,5.782 0,C,C2,5.129 12,C,C2,2.973 213,C,C2,149.5 4,D,D1,595.3 1,D,D2,28.57",
    );
    for formula in ["y ~ a + nest", "y ~ nest + a", "y ~ nest"] {
        let got = fit(Family::NegativeBinomial, formula, &portfolio).log_likelihood();
        assert_close(formula, &[got], &[-301.471_583_848_158_2], 1e-9);
    }
}

#[test]
fn a_slope_without_a_maximum_is_named() {
    let portfolio = Portfolio::new(vec![2, 1, 0, 0, 0])
        .with_numbers("age", vec![20.0, 20.0, 21.0, 30.0, 50.0])
        .unwrap();
    let error = refusal("y ~ age", &portfolio);
    assert!(
        matches!(&error, Error::Separation { terms, .. } if terms == &["age"]),
        "{error}"
    );
}

#[test]
fn a_code_for_unknown_among_the_ages_does_not_stop_the_fit() {
    let portfolio = sample();
    let odd = portfolio
        .claims()
        .unwrap()
        .iter()
        .position(|&claims| claims == 0)
        .unwrap();
    let others = portfolio.filter(|row| row != odd);
    for code in [999_999.0, 999_999_999.0] {
        let mut ages = portfolio.numbers("ageman").unwrap().to_vec();
        ages[odd] = code;
        let coded = portfolio.clone().with_numbers("ageman", ages).unwrap();
        // The slope is negative, so that row's mean is 0 and it does not affect the fit.
        let [got, expected] = [&coded, &others].map(|portfolio| {
            estimates(&fit(
                Family::NegativeBinomial,
                "y ~ ageman + gender",
                portfolio,
            ))
        });
        assert_close("estimates", &got, &expected, 1e-5);
    }
}

#[test]
fn the_maximum_can_give_one_row_a_mean_beyond_any_float() {
    // A strong slope in the bulk outweighs one claim-free row far out along it.
    let (claims, x) = (
        vec![0, 1, 9, 0, 3, 40, 0],
        vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 900.0],
    );
    let weights = vec![5e3, 1e3, 1e2, 4e3, 2e3, 3e2, 1.0];
    let portfolio = Portfolio::new(&claims)
        .with_numbers("x", &x)
        .unwrap()
        .with_weights(&weights)
        .unwrap();
    let fit = fit(Family::NegativeBinomial, "y ~ x", &portfolio);
    let at = |point: &[f64]| {
        let row = |row: usize| match point[0] + point[1] * x[row] {
            predictor if predictor > 700.0 => -(predictor + point[2].ln()) / point[2],
            predictor => NegativeBinomial::new(predictor.exp(), point[2])
                .unwrap()
                .ln_pmf(claims[row]),
        };
        (0..7).map(|k| weights[k] * row(k)).sum::<f64>()
    };
    let found = [estimates(&fit), vec![fit.alpha()]].concat();
    assert!(found[1] > 1.0);
    assert_close(
        "log-likelihood",
        &[fit.log_likelihood()],
        &[at(&found)],
        1e-11,
    );
    for (k, change) in (0..3).flat_map(|k| [(k, -1e-4), (k, 1e-4)]) {
        let mut beside = found.clone();
        beside[k] += change;
        assert!(at(&beside) < at(&found));
    }
}

#[test]
fn the_base_level_is_first_largest_or_named() {
    let portfolio = zones(&[1, 2, 3, 1], "10 9 007 10");
    let names = |regression: Regression, formula: &str| {
        let fit = regression
            .fit(&formula.parse().unwrap(), &portfolio)
            .unwrap();
        fit.coefficients()[1..]
            .iter()
            .map(|coefficient| coefficient.term.clone())
            .collect::<Vec<_>>()
    };
    let largest = Regression::new().base(Base::Largest);
    assert_eq!(
        names(Regression::new(), "y ~ zone"),
        ["zone[9]", "zone[10]"]
    );
    assert_eq!(names(largest, "y ~ zone"), ["zone[007]", "zone[9]"]);
    assert_eq!(
        names(largest, "y ~ factor(zone, base=9)"),
        ["zone[007]", "zone[10]"]
    );
    assert!(refusal("y ~ factor(zone, base=8)", &portfolio).is_usage());
}

#[test]
fn an_unseen_level_is_an_error_or_the_base() {
    let portfolio = zones(&[1, 3], "east north");
    let (model, new) = (
        fit(Family::Poisson, "y ~ zone", &portfolio).model(),
        zones(&[0, 0], "north south"),
    );
    assert_eq!(
        model.predict(&new).unwrap_err().to_string(),
        "row 1: the model has no level `south` of `zone`"
    );
    let predicted = Predictor::new()
        .unseen(Unseen::Base)
        .predict(&model, &new)
        .unwrap();
    assert_close("expected", &predicted.expected, &[3.0, 1.0], 1e-9);
    assert_eq!(predicted.unseen_rows, 1);
}

#[test]
fn unusable_data_is_refused_with_its_place() {
    let three = || {
        Portfolio::new(vec![1, 0, 2])
            .with_numbers("x", vec![1.0, 0.0, 2.0])
            .unwrap()
    };
    let errors = [
        (
            refusal("y ~ log(x)", &three()),
            "row 1: x is 0; its logarithm needs it above 0",
        ),
        (
            refusal("y ~ fp(x, shift=-1)", &three()),
            "row 0: x is 1; its fractional polynomial needs it above 1",
        ),
        (
            refusal(
                "y ~ 1",
                &three().with_exposure(vec![1.0, 1.0, 0.0]).unwrap(),
            ),
            "row 2: exposure is 0; a fit needs it above 0",
        ),
        (
            refusal("y ~ 1", &Portfolio::new(vec![0, 0])),
            "the portfolio has no claims",
        ),
        (
            refusal("y ~ 1", &Portfolio::new(vec![])),
            "the portfolio has no claims",
        ),
        (
            refusal("y ~ log(zone)", &zones(&[1], "a")),
            "column `zone` holds levels",
        ),
        (
            three().with_weights(vec![1.0, -1.0, 1.0]).unwrap_err(),
            "row 1: weight is -1",
        ),
        (
            three()
                .with_numbers("z", vec![1.0, 1.0, f64::NAN])
                .unwrap_err(),
            "row 2: z is NaN",
        ),
        (
            three().with_levels("z", vec![0, 1, 0], ["a"]).unwrap_err(),
            "row 1: z is 1",
        ),
        (
            three().with_exposure(vec![1.0]).unwrap_err(),
            "column `exposure` has 1 rows",
        ),
    ];
    for (error, start) in errors {
        assert!(error.to_string().starts_with(start), "{error}");
    }
}

#[test]
fn too_many_columns_are_refused() {
    let ids: Vec<f64> = (0..20_000).map(f64::from).collect();
    let portfolio = Portfolio::new(vec![1; ids.len()])
        .with_numbers("id", ids)
        .unwrap();
    let portfolio = derive(
        derive(portfolio, "a", "id", |id| id % 1_999.0),
        "b",
        "id",
        |id| id % 1_000.0,
    );
    for (formula, widest) in [
        ("y ~ factor(id)", "id"),
        ("y ~ factor(a) * factor(b)", "a:b"),
        ("y ~ ns(a, 100):ns(b, 100)", "ns(a):ns(b)"),
    ] {
        assert!(
            matches!(refusal(formula, &portfolio), Error::TooManyColumns { term, .. } if term == widest)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    /// Tiny portfolios are full of ties, empty cells and separation.
    #[test]
    fn tiny_portfolios_give_a_maximum_or_a_reason(
        rows in prop::collection::vec((prop::sample::select(&[0, 0, 0, 1, 1, 2, 9, 300][..]), 0..3_u32, 0..2_u32, -2..6_i32), 1..14),
        formula in prop::sample::select(&["y ~ a + x", "y ~ a * b", "y ~ a + b", "y ~ b * x", "y ~ a:b", "y ~ ns(x, 2)", "y ~ fp(x)", "y ~ cut(x, 0, 2) + x"][..]),
        family in prop::sample::select(&FAMILIES[..]),
    ) {
        let claims: Vec<u64> = rows.iter().map(|row| row.0).collect();
        let portfolio = Portfolio::new(&claims)
            .with_levels("a", rows.iter().map(|row| row.1).collect::<Vec<_>>(), ["p", "q", "r"])?
            .with_levels("b", rows.iter().map(|row| row.2).collect::<Vec<_>>(), ["u", "v"])?
            .with_numbers("x", rows.iter().map(|row| f64::from(row.3)).collect::<Vec<_>>())?;
        match Regression::new().family(family).fit(&formula.parse()?, &portfolio) {
            Err(Error::NoClaims | Error::Separation { .. } | Error::Column { .. }) => {}
            Err(error) => prop_assert!(false, "{error}"),
            Ok(fit) => {
                let (summary, means) = (fit.summary()?, fit.fitted());
                prop_assert!(summary.log_likelihood.is_finite() && summary.deviance.is_finite());
                let score: f64 = claims.iter().zip(&means).map(|(&y, mean)| (y as f64 - mean) / (1.0 + fit.alpha() * mean)).sum();
                prop_assert!(score.abs() < 1e-5, "the intercept's score is {score}");
                let model = claimfreq_glm::Model::from_json(&fit.model().to_json())?;
                assert_close("predictions", &model.predict(&portfolio)?.expected, &means, 1e-6);
                prop_assert!(fit.residuals().leverage.iter().all(|h| (0.0..1.0 + 1e-6).contains(h)));
                prop_assert!(fit.smoothed_residuals().iter().flat_map(|curve| &curve.points).all(|point| point.residual.is_finite()));
            }
        }
    }
}
