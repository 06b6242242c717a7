//! Tables at the edge of what can be estimated.

use claimfreq_dist::{Binomial, CountDistribution, Family, FrequencyTable};
use claimfreq_fit::{Boundary, Error, Estimator, Sample, candidates, maximum_likelihood};

use crate::{assert_close, classes, log_likelihood, sample_from};

#[test]
fn no_claims_at_all_is_a_point_mass_in_every_family() {
    let sample = sample_from(0, &[500]);
    let ranking = Estimator::new().fit_all(&candidates(&sample), &sample);
    assert_eq!(ranking.skipped, []);
    assert_eq!(ranking.fits[0].parameter("lambda"), Some(0.0));
    for fit in ranking.fits {
        assert_eq!(fit.boundary(), Some(Boundary::PointMass));
        assert_eq!((fit.log_likelihood(), fit.model().pmf(0)), (0.0, 1.0));
        assert_eq!(fit.expected(&sample).unwrap(), [500.0]);
    }
}

#[test]
fn one_class_is_a_certain_binomial() {
    let fit = Estimator::new()
        .fit(Family::Binomial, &classes(&[(3, 40)]))
        .unwrap();
    assert_eq!(fit.parameters(), [Some(3.0), Some(1.0)]);
}

/// The negative binomial has a finite size exactly when the variance exceeds the mean.
#[test]
fn one_policy_in_a_billion_decides_the_boundary() {
    let tie = [500_000_000, 0, 500_000_000];
    for family in [
        Family::NegativeBinomial,
        Family::PoissonInverseGaussian,
        Family::PolyaAeppli,
    ] {
        for (more_zeros, is_limit) in [(0, true), (-2, true), (2, false)] {
            let counts = [tie[0] + more_zeros, tie[1], tie[2]].map(i64::unsigned_abs);
            let fit = Estimator::new()
                .fit(family, &sample_from(0, &counts))
                .unwrap();
            assert_eq!(fit.boundary().is_some(), is_limit, "{family} {more_zeros}");
        }
    }
}

/// R's `glm.nb` runs off to a size of 586,000 here. The maximum is from mpmath.
#[test]
fn twenty_zeros_and_one_500() {
    let sample = classes(&[(0, 20), (500, 1)]);
    let fit = Estimator::new()
        .fit(Family::NegativeBinomial, &sample)
        .unwrap();
    assert_close(
        fit.parameter("size"),
        0.005_976_813_076_625_411,
        1e-10,
        "size",
    );
    // One cluster of 500 beats two of 250, and every other peak.
    let fit = Estimator::new().fit(Family::NeymanA, &sample).unwrap();
    assert_close(fit.parameter("phi"), 500.0, 1e-9, "phi");
}

#[test]
fn a_heavy_tail_takes_the_truncated_negbin_to_the_logarithmic() {
    let sample = sample_from(1, &[900, 70, 18, 8, 4]);
    let fit = Estimator::new()
        .fit(Family::TruncatedNegativeBinomial, &sample)
        .unwrap();
    assert_eq!(fit.boundary(), Some(Boundary::Logarithmic));
    assert_eq!(fit.model().family(), Family::Logarithmic);
    assert_close(
        fit.log_likelihood(),
        -428.206_236_340_145_67,
        1e-12,
        "likelihood",
    );
}

#[test]
fn a_count_too_large_for_one_family_does_not_sink_the_rest() {
    let sample = classes(&[(0, 1_000), (1, 100), (2, 10), (50_000_000, 1)]);
    let ranking = Estimator::new().fit_all(&candidates(&sample), &sample);
    assert!(
        ranking
            .fits
            .iter()
            .any(|fit| fit.family() == Family::NegativeBinomial)
    );
    assert!(!ranking.skipped.is_empty());
    for skipped in ranking.skipped {
        assert!(
            matches!(skipped.reason, Error::CountTooLarge { .. }),
            "{skipped:?}"
        );
    }
}

/// The figures are from mpmath at 50 digits, with the Bessel function as an integral.
#[test]
fn counts_of_millions_keep_the_inverse_gaussians_standard_errors() {
    let sample = classes(&[(0, 50), (500_000, 5), (1_000_000, 3), (2_000_000, 2)]);
    let fit = maximum_likelihood(Family::PoissonInverseGaussian, sample.table()).unwrap();
    assert_close(
        fit.parameter("alpha"),
        7_916_655.110_000_057,
        1e-11,
        "alpha",
    );
    assert_close(
        fit.std_error("mu"),
        57_513_207.970_528_67,
        1e-8,
        "mu's error",
    );
    assert_close(
        fit.std_error("alpha"),
        2_875_660_559.561_02,
        1e-8,
        "alpha's error",
    );
    assert_close(
        fit.log_likelihood(),
        -242.862_987_516_652_88,
        1e-9,
        "likelihood",
    );
}

/// Both have closed forms: the geometric's censored mean, and the Borel's variance μ(1 − μ)/n.
#[test]
fn consuls_limits_keep_their_digits_at_a_large_mean() {
    let rows = [(131, 5), (30_938, 696_344), (39_973, 1), (114_359, 9)];
    let table = FrequencyTable::from_classes(rows).unwrap();
    let table = table.with_open_last_class(114_359).unwrap();
    let fit = maximum_likelihood(Family::Consul, &table).unwrap();
    let excess: u64 = rows.iter().map(|(claims, n)| (claims - 1) * n).sum();
    let mean = 1.0 + excess as f64 / 696_350.0;
    assert_eq!(fit.boundary(), Some(Boundary::Geometric));
    assert_close(fit.model().mean(), mean, 1e-9, "mean");

    let sample = classes(&[(500_000, 5), (666_666, 7), (1_000_000, 3), (2_000_000, 2)]);
    let fit = maximum_likelihood(Family::Borel, sample.table()).unwrap();
    let rest = sample.table().mean().recip();
    let error = (rest * (1.0 - rest) / 17.0).sqrt();
    assert_close(fit.std_error("mu"), error, 1e-8, "standard error");
}

/// Its mean is infinite at μ = 1, and the likelihood rises all the way there.
#[test]
fn a_borel_law_too_light_for_an_open_class_has_no_maximum() {
    for rows in [
        [(41, 3), (154, 49), (234, 12), (347, 3)],
        [(5_000, 5), (6_666, 7), (10_000, 3), (20_000, 2)],
        [(58, 644), (869, 3_581), (53_275, 3), (88_898, 57)],
    ] {
        let table = FrequencyTable::from_classes(rows).unwrap();
        let table = table.with_open_last_class(rows[3].0).unwrap();
        let outcome = maximum_likelihood(Family::Borel, &table);
        assert_eq!(outcome, Err(Error::NoMaximum), "{rows:?}");
    }
}

#[test]
fn an_open_class_must_leave_enough_classes() {
    let open = |counts: &[u64]| {
        let table = FrequencyTable::new(counts.iter().copied()).unwrap();
        table.with_open_last_class(counts.len() as u64 - 1).unwrap()
    };
    let fit = maximum_likelihood(Family::Poisson, &open(&[90, 10])).unwrap();
    assert_close(fit.parameter("lambda"), -0.9_f64.ln(), 1e-12, "lambda");
    let two_parameters = maximum_likelihood(Family::NegativeBinomial, &open(&[90, 10]));
    assert_eq!(two_parameters, Err(Error::Unidentified { from: 1 }));
    assert_eq!(
        maximum_likelihood(Family::Poisson, &open(&[0, 0, 7])),
        Err(Error::NoMaximum)
    );
    // With nobody between 0 and the open class, the clusters grow without end.
    let gap = maximum_likelihood(Family::NegativeBinomial, &open(&[90, 0, 0, 10]));
    assert_eq!(gap, Err(Error::NoMaximum));
}

#[test]
fn a_zero_class_is_refused_by_families_that_start_at_one() {
    let sample: Sample = sample_from(0, &[9, 3, 1]);
    let outcome = Estimator::new().fit(Family::Consul, &sample);
    assert_eq!(outcome, Err(Error::ZeroClass { policies: 9 }));
}

#[test]
fn outliers_among_billions_of_under_dispersed_policies() {
    let sample = classes(&[
        (0, 2_388_839_758),
        (2, 2_473_052_313),
        (3, 1_009_932_349),
        (13, 48),
        (27, 1),
    ]);
    let fit = Estimator::new()
        .fit(Family::PoissonPascal, &sample)
        .unwrap();
    assert_eq!(fit.boundary(), Some(Boundary::NeymanA));
}

#[test]
fn one_far_outlier_takes_the_poisson_pascal_to_its_stable_limit() {
    let sample = classes(&[(0, 9_000), (1, 950), (2, 50), (80, 1)]);
    let fit = Estimator::new()
        .fit(Family::PoissonPascal, &sample)
        .unwrap();
    assert_eq!(fit.boundary(), Some(Boundary::DiscreteStable));
    assert_eq!(fit.parameter("beta"), None);
    assert_close(
        fit.log_likelihood(),
        log_likelihood(fit.model(), sample.table()),
        1e-11,
        "likelihood",
    );
}

#[test]
fn the_binomials_trials_are_the_best_whole_number() {
    for counts in [
        &[30, 50, 20][..],
        &[905, 91, 4],
        &[3, 20, 41, 52, 38, 17, 6, 1],
    ] {
        let table = sample_from(0, counts).table().clone();
        let height = |&trials: &u64| {
            log_likelihood(
                &Binomial::new(trials, table.mean() / trials as f64).unwrap(),
                &table,
            )
        };
        let best = (table.max()..500)
            .max_by(|a, b| height(a).total_cmp(&height(b)))
            .unwrap();
        let fit = maximum_likelihood(Family::Binomial, &table).unwrap();
        assert_eq!(fit.parameter("n"), Some(best as f64));
    }
}

/// More policies leave room for rarer clusters, but the likelihood rules those out as much sooner.
#[test]
fn more_policies_of_the_same_kind_do_not_lengthen_the_poisson_pascal_search() {
    let [few, many] = [1, 100_000_000].map(|times| {
        let table = [(0, 900), (1, 300), (4, 80), (12, 20)].map(|(k, n)| (k, n * times));
        let fit = Estimator::new().fit(Family::PoissonPascal, &classes(&table));
        fit.unwrap()
    });
    assert!(many.evaluations() < few.evaluations() * 11 / 10);
    for name in ["lambda", "r", "beta"] {
        let [few, many] = [&few, &many].map(|fit| fit.parameter(name).unwrap());
        assert_close(many, few, 1e-8, name);
    }
}

/// The variance is far below the mean, and the likelihood's rounding error is about 0.01.
#[test]
fn rounding_error_is_not_taken_for_rare_clusters() {
    let sample = classes(&[(0, 116), (1, 313), (2, 5), (2_228, 232_435_113)]);
    let fit = maximum_likelihood(Family::PoissonPascal, sample.table()).unwrap();
    assert_eq!(fit.boundary(), Some(Boundary::Poisson));
}

/// The Poisson's figures are from mpmath at 50 digits, and the geometric's have a closed form.
#[test]
fn a_rare_open_class_far_out_keeps_its_digits() {
    let fit = |family, rows: &[(u64, u64)]| {
        let table = FrequencyTable::from_classes(rows.iter().copied()).unwrap();
        let table = table.with_open_last_class(rows[rows.len() - 1].0).unwrap();
        maximum_likelihood(family, &table).unwrap()
    };
    let rows = [(768, 274), (2_018, 153_629_126), (2_372, 99_330_203)];
    let poisson = fit(Family::Poisson, &rows);
    let (mean, ln) = (poisson.model().mean(), poisson.log_likelihood());
    assert_close(mean, 2_160.687_721_221_312, 1e-13, "mean");
    assert_close(ln, -2_702_026_585.562_561, 1e-12, "Poisson");

    let rows = [(0, 303), (2, 182), (2_427, 56), (5_735, 20)];
    let claims = rows.iter().map(|(k, n)| k * n).sum::<u64>() as f64;
    let expected = -claims * (541.0 / claims).ln_1p() - 541.0 * (claims / 541.0).ln_1p();
    let ln = fit(Family::Geometric, &rows).log_likelihood();
    assert_close(ln, expected, 1e-10, "geometric");
}
