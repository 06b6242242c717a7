//! Unequal exposures, and what gathering them into bins loses.

use claimfreq_dist::{CountDistribution, Family};
use claimfreq_fit::{Error, Estimator, Method, SampleBuilder, candidates};

use crate::{assert_close, build, sample_from};

/// Policies whose exposures all differ, with claims that grow with them.
fn distinct_exposures() -> Vec<(u64, f64, u64)> {
    let row = |i: u32| {
        let exposure = 0.5 + 0.5 * (f64::from(i) * 0.618_033_988_749_895).fract();
        let level = (f64::from(i) * std::f64::consts::SQRT_2).fract();
        ((-(1.0 - level).ln() * exposure) as u64, exposure, 1)
    };
    (0..20_000).map(row).collect()
}

#[test]
fn bins_give_the_likelihood_and_expected_counts_of_the_rows() {
    let rows = distinct_exposures();
    let sample = build(rows.iter().copied());
    assert!(sample.strata().len() <= 257);
    for family in [
        Family::NegativeBinomial,
        Family::PoissonInverseGaussian,
        Family::PolyaAeppli,
    ] {
        let fit = Estimator::new().fit(family, &sample).unwrap();
        let (mut log_likelihood, mut ones) = (0.0, 0.0);
        for &(claims, exposure, _) in &rows {
            let model = fit.model_for(exposure).unwrap();
            log_likelihood += model.ln_pmf(claims);
            ones += model.pmf(1);
        }
        assert_close(fit.log_likelihood(), log_likelihood, 1e-11, family);
        let expected = fit.expected(&sample).unwrap();
        assert_close(expected[1], ones, 1e-11, family);
        assert_close(expected.iter().sum::<f64>(), 20_000.0, 1e-11, family);
    }
}

#[test]
fn the_unit_of_exposure_changes_no_likelihood() {
    let counts = [7_840, 1_317, 239, 42, 14, 4, 4, 1];
    let years = sample_from(0, &counts);
    for method in [Method::MaximumLikelihood, Method::Moments] {
        let estimator = Estimator::new().method(method);
        for unit in [1e-6, 365.0, 3e7] {
            let other = build(
                (0..)
                    .zip(counts)
                    .map(|(claims, policies)| (claims, unit, policies)),
            );
            let ranking = estimator.fit_all(&candidates(&other), &other);
            assert_eq!(ranking.fits.len(), 8, "{:?}", ranking.skipped);
            for fit in ranking.fits {
                let plain = estimator.fit(fit.family(), &years).unwrap();
                let what = format!("{} by {method} in units of {unit}", fit.family());
                assert_close(fit.log_likelihood(), plain.log_likelihood(), 1e-10, &what);
                assert_close(fit.model().mean() * unit, plain.model().mean(), 1e-8, &what);
            }
        }
    }
}

#[test]
fn what_cannot_take_exposures_says_so() {
    let sample = build([(0, 0.5, 50), (1, 1.0, 9), (2, 1.0, 2)]);
    let refusal = Estimator::new()
        .fit(Family::ZeroModifiedPoisson, &sample)
        .unwrap_err();
    assert!(refusal.to_string().contains("exposures"));
    for value in [0.0, -0.5, f64::INFINITY] {
        assert_eq!(
            SampleBuilder::new().push(1, value, 1),
            Err(Error::Exposure { value })
        );
    }
}
