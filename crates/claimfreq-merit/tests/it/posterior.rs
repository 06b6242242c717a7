//! Identities that any prior and any record must satisfy.

use claimfreq_dist::Model;
use claimfreq_merit::{Error, MeritTable, RiskLevel};
use proptest::prelude::*;

use crate::{assert_close, seeded};

fn priors() -> impl Strategy<Value = RiskLevel> {
    (any::<bool>(), -2.0..0.0_f64, -8.0..1.0_f64).prop_map(|(is_gamma, mean, alpha)| {
        let new = if is_gamma {
            RiskLevel::gamma_from_mean_alpha
        } else {
            RiskLevel::inverse_gaussian
        };
        new(10_f64.powf(mean), 10_f64.powf(alpha)).unwrap()
    })
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn updating_year_by_year_equals_updating_once(
        prior in priors(),
        record in prop::collection::vec((0..4_u64, 0.01..2.0_f64), 1..8),
    ) {
        let stepwise = record.iter().fold(prior, |known, &(claims, years)| known.after(claims, years).unwrap());
        let (claims, years) = record.iter().fold((0, 0.0), |sum, year| (sum.0 + year.0, sum.1 + year.1));
        let at_once = prior.after(claims, years).unwrap();
        assert_close(stepwise.mean(), at_once.mean(), 1e-13);
        assert_close(stepwise.variance(), at_once.variance(), 1e-12);
    }

    #[test]
    fn every_years_table_is_financially_balanced(prior in priors()) {
        for years in [0.5, 1.0, 2.0, 3.0] {
            let shares = prior.claims(years).unwrap();
            let most = shares.quantile(1.0 - 1e-13).unwrap();
            let income = (0..=most).zip(shares.probabilities()).map(|(claims, share)| {
                share * prior.after(claims, years).unwrap().mean()
            });
            assert_close(income.sum(), prior.mean(), 1e-9);
        }
    }

    #[test]
    fn the_claim_free_classes_are_financially_balanced(prior in priors(), longest in 0..12_u8) {
        let plan = |years: u8| MeritTable::new(prior).claim_free(years.into()).unwrap();
        let classes: Vec<_> = (0..longest).map(|years| plan(years).exactly).chain([plan(longest).at_least]).collect();
        assert_close(classes.iter().map(|class| class.share).sum(), 1.0, 1e-12);
        assert_close(classes.iter().map(|class| class.share * class.relativity).sum(), 1.0, 1e-12);
    }

    #[test]
    fn the_predictive_law_is_a_distribution(prior in priors(), claims in 0..30_u64, years in 0.1..10.0_f64) {
        let law = prior.after(claims, years).unwrap().claims(0.5).unwrap();
        let most = law.quantile(1.0 - 1e-12).unwrap();
        let expect = |f: &dyn Fn(f64) -> f64| -> f64 {
            (0..2 * most + 20).zip(law.probabilities()).map(|(x, p)| p * f(x as f64)).sum()
        };
        assert_close(expect(&|_| 1.0), 1.0, 1e-11);
        assert_close(expect(&|x| x), law.mean(), 1e-11);
        assert_close(expect(&|x| (x - law.mean()).powi(2)), law.variance(), 1e-10);
        assert_close(expect(&|x| 0.6_f64.powf(x)), law.pgf(0.6), 1e-11);
        let median = law.quantile(0.5).unwrap();
        prop_assert!(law.cdf(median) >= 0.5 && (median == 0 || law.cdf(median - 1) < 0.5));
        assert_close(law.cdf(median) + law.sf(median), 1.0, 1e-12);
    }

    #[test]
    fn every_cell_within_the_limits_is_defined(
        is_gamma: bool,
        powers in [-12.0..6.0_f64, -31.0..12.0_f64, -6.0..6.0_f64],
        claims in prop::sample::select(vec![0, 1, 7, 5000, u64::MAX]),
    ) {
        let [mean, alpha, years] = powers.map(|power| 10_f64.powf(power));
        let new = if is_gamma { RiskLevel::gamma_from_mean_alpha } else { RiskLevel::inverse_gaussian };
        let prior = new(mean, alpha).unwrap();
        match MeritTable::new(prior).cell(claims, years) {
            Ok(cell) => {
                let figures = [cell.share, cell.frequency, cell.variance, cell.lower, cell.upper, cell.credibility];
                prop_assert!(figures.iter().chain(&cell.probabilities).all(|x| x.is_finite() && *x >= 0.0), "{figures:?}");
            }
            // Only a documented limit may refuse a cell: on the claims recorded, or on those to come.
            Err(error) => {
                let (limit, to_come) = (if is_gamma { 1e18 } else { 1e5 }, prior.after(claims, years));
                let size = to_come.map_or(f64::INFINITY, |law| law.mean() + law.variance() / law.mean());
                let is_huge = size > limit || (!is_gamma && alpha * mean * years > 1e18);
                prop_assert!(is_huge && error != Error::NotConverged, "{error}");
            }
        }
    }
}

#[test]
fn without_over_dispersion_the_table_is_flat() {
    for new in [
        RiskLevel::gamma_from_mean_alpha,
        RiskLevel::inverse_gaussian,
    ] {
        let table = MeritTable::new(new(0.2, 0.0).unwrap());
        let cell = table.cell(3, 2.0).unwrap();
        assert_eq!(
            [cell.relativity, cell.lower, cell.upper, cell.credibility],
            [1.0, 1.0, 1.0, 0.0]
        );
        assert_close(cell.probabilities[0], (-0.2_f64).exp(), 1e-15);
        assert_eq!(table.claim_free(3.0).unwrap().exactly.relativity, 1.0);
    }
}

#[test]
fn a_law_fitted_to_several_years_gives_a_prior_per_year() {
    let from = |model: &str| RiskLevel::from_model(&model.parse::<Model>().unwrap(), 3.0);
    let gamma = from("negbin:size=2,mu=0.75").unwrap().to_gamma().unwrap();
    assert_eq!([gamma.shape(), gamma.rate()], [2.0, 8.0]);
    assert_eq!(
        from("pig:mu=0.75,alpha=2"),
        RiskLevel::inverse_gaussian(0.25, 2.0)
    );
    assert_eq!(from("geometric:mu=0.75"), RiskLevel::gamma(1.0, 4.0));
    assert_eq!(from("poisson:lambda=0.75").unwrap().variance(), 0.0);
    assert!(matches!(
        from("borel:mu=0.5"),
        Err(Error::NotMixedPoisson { .. })
    ));
}

#[test]
fn impossible_records_and_parameters_are_named() {
    let prior = RiskLevel::gamma(1.0, 10.0).unwrap();
    let table = MeritTable::new(prior);
    let failures = [
        (RiskLevel::gamma(0.0, 1.0).err(), "shape is 0"),
        (RiskLevel::gamma(1.0, f64::NAN).err(), "rate is NaN"),
        (RiskLevel::inverse_gaussian(0.1, -1.0).err(), "alpha is -1"),
        (prior.after(0, -2.0).err(), "years is -2"),
        (
            prior.after(1, 0.0).err(),
            "years of a record with claims is 0",
        ),
        (
            table.clone().horizon(0.0).cell(0, 1.0).err(),
            "horizon is 0",
        ),
        (
            table.confidence(95.0).cell(0, 1.0).err(),
            "confidence is 95",
        ),
    ];
    for (error, start) in failures {
        let message = error.unwrap().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
