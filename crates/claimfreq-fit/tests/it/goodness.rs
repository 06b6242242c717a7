//! From a fit to its tests.

use claimfreq_dist::Family;
use claimfreq_fit::{Estimator, Sample};
use claimfreq_gof::{Bootstrap, Comparison, Pooling};

use crate::{assert_close, build, sample_from};

/// 10,000 policies at each of two exposures, in the Poisson's proportions at 0.4 claims a year.
const QUARTER: [u64; 5] = [9_048, 905, 45, 2, 0];
const YEAR: [u64; 5] = [6_703, 2_681, 536, 72, 8];

fn portfolio(year: [u64; 5]) -> Sample {
    let rows = |exposure, counts| {
        (0..)
            .zip(counts)
            .map(move |(claims, n)| (claims, exposure, n))
    };
    build(rows(0.25, QUARTER).chain(rows(1.0, year)))
}

#[test]
fn a_comparison_allows_for_exposure() {
    let sample = portfolio(YEAR);
    let fit = Estimator::new().fit(Family::Poisson, &sample).unwrap();
    let test = fit
        .compare(&sample)
        .unwrap()
        .chi_square(&Pooling::default(), 1)
        .unwrap();
    // From mpmath, with the two Poisson laws at 5,002 claims in 12,500 years.
    assert_close(test.statistic, 0.017649572099351505, 1e-8, "statistic");
    assert_close(test.p_value, 0.9993796715434174, 1e-10, "p-value");
}

#[test]
fn without_exposure_it_is_the_table_against_the_model() {
    let sample = sample_from(1, &[4_121, 430, 71, 19, 6, 4]);
    let fit = Estimator::new().fit(Family::Logarithmic, &sample).unwrap();
    let plain = Comparison::new(sample.table(), fit.model()).unwrap();
    assert_eq!(fit.compare(&sample).unwrap(), plain);
}

#[test]
fn the_bootstrap_accepts_a_true_model_with_exposure_and_rejects_a_false_one() {
    let p_value = |sample: Sample| {
        let fit = Estimator::new().fit(Family::Poisson, &sample).unwrap();
        fit.bootstrap(&sample, &Bootstrap::new().replicates(99))
            .unwrap()
            .p_value
    };
    assert!(p_value(portfolio(YEAR)) > 0.9);
    assert_eq!(p_value(portfolio([7_000, 2_250, 550, 150, 50])), 0.01);
}
