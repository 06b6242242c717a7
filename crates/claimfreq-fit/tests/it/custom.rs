//! Families given by the caller, against closed forms and the built-in estimators.

use std::ops::RangeInclusive;

use claimfreq_dist::{
    CountDistribution, Family, FrequencyTable, Model, NegativeBinomial, Poisson, Shifted,
};
use claimfreq_fit::{CustomFamily, Error, Estimator, Parameter, Sample};
use claimfreq_gof::{Bootstrap, Pooling};

use crate::{assert_close, build, sample_from};

const BELGIUM: [u64; 8] = [7_840, 1_317, 239, 42, 14, 4, 4, 1];

/// A law with nothing but a pmf and a support: the geometric with a point mass added at 0.
#[derive(Debug)]
struct InflatedGeometric {
    extra: f64,
    ratio: f64,
}

impl CountDistribution for InflatedGeometric {
    fn ln_pmf(&self, x: u64) -> f64 {
        let geometric = (1.0 - self.extra) * (1.0 - self.ratio) * self.ratio.powf(x as f64);
        (geometric + if x == 0 { self.extra } else { 0.0 }).ln()
    }

    fn support(&self) -> RangeInclusive<u64> {
        0..=u64::MAX
    }
}

fn inflated_geometric(start: f64) -> CustomFamily {
    let parameters = ["extra", "ratio"].map(|name| Parameter::between(name, start, 0.0, 1.0));
    CustomFamily::new(parameters, |p| {
        Some(InflatedGeometric {
            extra: p[0],
            ratio: p[1],
        })
    })
    .unwrap()
}

fn negative_binomial(size: f64, mu: f64) -> CustomFamily {
    let parameters = [
        Parameter::positive("size", size),
        Parameter::positive("mu", mu),
    ];
    CustomFamily::by_exposure(parameters, |p, t| {
        NegativeBinomial::from_size_mean(p[0], p[1] * t).ok()
    })
    .unwrap()
}

#[test]
fn a_custom_law_reaches_its_closed_form_from_any_start() {
    // 160 policies have 250 claims, and a geometric law on 1, 2, ... has mean 1 / (1 − ratio).
    let (sample, ratio) = (
        sample_from(0, &[840, 100, 38, 15, 6, 1]),
        1.0 - 160.0 / 250.0,
    );
    for start in [1e-12, 0.01, 0.5, 0.999] {
        let fit = inflated_geometric(start).fit(&sample).unwrap();
        assert_close(fit.parameter("ratio"), ratio, 1e-7, start);
        assert_close(fit.parameter("extra"), 1.0 - 0.16 / ratio, 1e-7, start);
        assert_close(
            fit.std_error("ratio"),
            (ratio * (1.0 - ratio) / 250.0).sqrt(),
            1e-6,
            start,
        );
    }
}

#[test]
fn a_custom_law_is_tested() {
    let p_values = |counts: &[u64]| {
        let sample = sample_from(0, counts);
        let fit = inflated_geometric(0.5).fit(&sample).unwrap();
        let pearson = fit
            .compare(&sample)
            .unwrap()
            .chi_square(&Pooling::default(), 2)
            .unwrap();
        let simulated = fit
            .bootstrap(&sample, &Bootstrap::new().replicates(39))
            .unwrap();
        assert_eq!(simulated.failed, 0);
        [pearson.p_value.unwrap(), simulated.p_value]
    };
    assert!(p_values(&[840, 100, 38, 15, 6, 1]).iter().all(|&p| p > 0.2));
    assert!(p_values(&[840, 40, 90, 15, 6, 1]).iter().all(|&p| p < 0.03));
}

#[test]
fn exposures_open_classes_and_huge_samples_give_the_built_in_estimates() {
    let censored = FrequencyTable::new([7_840, 1_317, 239, 65])
        .unwrap()
        .with_open_last_class(3);
    let samples = [
        Sample::from(censored.unwrap()),
        sample_from(0, &BELGIUM.map(|policies| policies * 1_000_000)),
        build([
            (0, 0.5, 90),
            (1, 0.5, 7),
            (0, 1.0, 160),
            (1, 1.0, 25),
            (3, 1.0, 4),
            (31, 40.0, 1),
        ]),
        build([(9_000, 1.0, 1), (14_000, 1.0, 2), (30_000, 1.0, 1)]),
    ];
    for sample in samples {
        let exact = Estimator::new()
            .fit(Family::NegativeBinomial, &sample)
            .unwrap();
        for (size, mu) in [(1.0, 1.0), (1e6, 1e-4), (1e-3, 1e3)] {
            let fit = negative_binomial(size, mu).fit(&sample).unwrap();
            // The built-in likelihood has terms near 3e5 at 30,000 claims, each rounded by 6e-11.
            assert_close(fit.bic(), exact.bic(), 1e-11, "BIC");
            for name in ["size", "mu"] {
                assert_close(
                    fit.parameter(name),
                    exact.parameter(name).unwrap(),
                    1e-6,
                    name,
                );
                assert_close(
                    fit.std_error(name),
                    exact.std_error(name).unwrap(),
                    1e-5,
                    name,
                );
            }
        }
    }
}

#[test]
fn three_parameters_of_which_one_may_be_negative() {
    let sample = sample_from(0, &[103_704, 14_075, 1_766, 255, 45, 6, 2]);
    let parameters = [
        Parameter::positive("lambda", 0.1),
        Parameter::between("r", 1.0, -1.0, f64::INFINITY),
        Parameter::positive("beta", 1.0),
    ];
    let family = CustomFamily::new(parameters, |p| Model::new(Family::PoissonPascal, p).ok());
    let fit = family.unwrap().fit(&sample).unwrap();
    let exact = Estimator::new()
        .fit(Family::PoissonPascal, &sample)
        .unwrap();
    assert_close(fit.parameter("r"), exact.parameter("r").unwrap(), 1e-5, "r");
    assert_close(
        fit.covariance("r", "beta"),
        exact.covariance("r", "beta").unwrap(),
        1e-4,
        "covariance",
    );
}

#[test]
fn a_wrapper_with_an_unbounded_parameter() {
    let log_mean = Parameter::between("log mean", 0.0, f64::NEG_INFINITY, f64::INFINITY);
    let family = CustomFamily::new([log_mean], |p| {
        Shifted::new(Poisson::new(p[0].exp()).ok()?, 3).ok()
    });
    let fit = family.unwrap().fit(&sample_from(3, &[70, 20, 10])).unwrap();
    let json = serde_json::to_value(&fit).unwrap();
    assert_close(
        json["parameters"]["log mean"].as_f64(),
        0.4_f64.ln(),
        1e-8,
        "estimate",
    );
    assert_close(
        json["std_errors"]["log mean"].as_f64(),
        40_f64.powf(-0.5),
        1e-6,
        "error",
    );
}

#[test]
fn a_maximum_at_the_end_of_an_interval_is_named() {
    let narrow = sample_from(0, &[30, 50, 20]);
    let limits = [
        (negative_binomial(1.0, 1.0), "size", Family::Poisson),
        (inflated_geometric(0.5), "extra", Family::Geometric),
    ];
    for (family, name, limit) in limits {
        let (fit, limit) = (
            family.fit(&narrow).unwrap(),
            Estimator::new().fit(limit, &narrow).unwrap(),
        );
        assert_eq!(fit.at_limit().collect::<Vec<_>>(), [name]);
        assert_close(fit.log_likelihood(), limit.log_likelihood(), 1e-10, name);
    }
}

#[test]
fn what_has_no_single_maximum_is_an_error() {
    let sample = sample_from(0, &BELGIUM);
    let fit = |mean: fn(&[f64]) -> Option<f64>| {
        let parameters = ["a", "b"].map(|name| Parameter::positive(name, 0.05));
        let family = CustomFamily::new(parameters, move |p| Poisson::new(mean(p)?).ok());
        family.unwrap().fit(&sample).unwrap_err()
    };
    assert_eq!(fit(|p| Some(p[0])), Error::Singular);
    assert_eq!(fit(|p| Some(p[0] * p[1])), Error::Singular);
    assert_eq!(fit(|p| Some(p[0] + p[1])), Error::Singular);
    assert!(matches!(fit(|_| None), Error::NoLaw { .. }));

    // The likelihood still rises where the laws end, inside the interval declared.
    let cut_off = |p: &[f64]| Poisson::new(p[0]).ok().filter(|_| p[0] < 0.1);
    let family = CustomFamily::new([Parameter::positive("a", 0.05)], cut_off).unwrap();
    assert_eq!(family.fit(&sample).unwrap_err(), Error::NotConverged);
}

#[test]
fn a_bad_declaration_or_sample_is_named() {
    let shifted = |start| {
        CustomFamily::new([Parameter::positive("a", start)], |p| {
            Shifted::new(Poisson::new(p[0]).ok()?, 1).ok()
        })
    };
    assert!(
        shifted(0.0)
            .unwrap_err()
            .to_string()
            .contains("`a` must start")
    );
    let message = |sample| shifted(1.0).unwrap().fit(&sample).unwrap_err().to_string();
    assert!(message(sample_from(0, &BELGIUM)).contains("probability of 0 claims is 0"));
    assert!(message(build([(1, 0.5, 3)])).contains("exposures"));
}
