//! Laws that give only their probabilities and their support, against closed forms.

use std::ops::RangeInclusive;

use claimfreq_dist::conformance::check;
use claimfreq_dist::{CountDistribution, Error, Model, Modified};

use crate::{assert_close, model};

/// The Yule-Simon law, P(x) = ρ B(x, ρ + 1), written as a user would. Its logarithm is all rounding
/// error beyond 10¹⁴.
#[derive(Debug)]
pub(crate) struct Yule(pub(crate) f64);

impl CountDistribution for Yule {
    fn ln_pmf(&self, x: u64) -> f64 {
        let (k, rho) = (x as f64, self.0);
        match x {
            0 => f64::NEG_INFINITY,
            _ => rho.ln() + libm::lgamma(rho + 1.0) + libm::lgamma(k) - libm::lgamma(k + rho + 1.0),
        }
    }

    fn support(&self) -> RangeInclusive<u64> {
        1..=u64::MAX
    }
}

/// A law with everything hidden but its probabilities and its support.
#[derive(Debug)]
pub(crate) struct Terms<D = Model>(pub(crate) D);

impl<D: CountDistribution> CountDistribution for Terms<D> {
    fn ln_pmf(&self, x: u64) -> f64 {
        self.0.ln_pmf(x)
    }

    fn support(&self) -> RangeInclusive<u64> {
        self.0.support()
    }
}

/// A law on all counts, from a function.
#[derive(Debug)]
struct Formula(fn(u64) -> f64);

impl CountDistribution for Formula {
    fn ln_pmf(&self, x: u64) -> f64 {
        self.0(x)
    }

    fn support(&self) -> RangeInclusive<u64> {
        0..=u64::MAX
    }
}

fn assert_sums_match(law: impl CountDistribution, tolerance: f64) {
    let (summed, spread) = (Terms(&law), law.variance().sqrt().min(1e12));
    let centre = law.quantile(0.5).unwrap() as f64;
    let counts = [-30.0, -3.0, 0.0, 1.0, 8.0, 500.0].map(|z| (centre + z * spread) as u64);
    for x in counts.into_iter().chain([0, 1, 5000, 1 << 40]) {
        let ln = law.ln_sf(x);
        assert_close!(summed.cdf(x), law.cdf(x), tolerance, "{law:?} at {x}");
        assert_close!(summed.sf(x), law.sf(x), tolerance, "{law:?} at {x}");
        if ln < -1.0 {
            assert_close!(summed.ln_sf(x), ln, tolerance, "{law:?} at {x}");
        }
    }
    assert_close!(summed.mean(), law.mean(), tolerance, "{law:?}");
    assert_close!(summed.variance(), law.variance(), tolerance, "{law:?}");
    let (got, third) = (summed.third_central_moment(), law.third_central_moment());
    // An error in the mean moves the third moment by three variances.
    let scale = third.abs() + 3.0 * law.variance() * law.mean();
    assert!(
        got == third || (got - third).abs() <= tolerance * scale,
        "{law:?}: {got}"
    );
    for z in [-1.0, -0.5, 0.0, 0.3, 0.999_999, 1.0] {
        assert!(
            (summed.pgf(z) - law.pgf(z)).abs() <= tolerance,
            "{law:?} at {z}"
        );
    }
    for level in [1e-9, 0.3, 0.95] {
        assert_eq!(summed.quantile(level), law.quantile(level), "{law:?}");
    }
}

#[test]
fn sums_give_what_formulas_give() {
    for text in [
        "poisson:lambda=0.1",
        "poisson:lambda=0",
        "poisson:lambda=3e9",
        "binomial:n=9,p=0.2",
        "binomial:n=1000003,p=0.999",
        "negbin:size=0.05,mu=2e4",
        "geometric:mu=1e9",
        "logarithmic:p=0.999999",
        "borel:mu=0.999",
        "zeta:delta=1.3",
        "zeta:delta=2",
        "zeta:delta=2.05",
        "zeta:delta=3",
        "zeta:delta=4.5",
        "table:0=0.7,7=0.25,50001=0.05",
    ] {
        assert_sums_match(model(text), 2e-11);
    }
}

#[test]
fn a_second_mode_is_found_however_far_out() {
    for weight in [0.5, 1e-8] {
        let law = Modified::new(model("poisson:lambda=7e7"), 0, 1.0 - weight);
        assert_sums_match(law.unwrap(), 2e-11);
    }
}

#[test]
fn a_heavy_tail_is_summed_before_rounding_takes_over() {
    for rho in [0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.5] {
        let law = Yule(rho);
        for x in [1, 30, 10_000] {
            // P(X > x) = x P(x)/ρ
            assert_close!(law.sf(x), x as f64 * law.pmf(x) / rho, 1e-7, "{rho} at {x}");
        }
        let above = |order: f64, moment: f64| if rho > order { moment } else { f64::INFINITY };
        let variance = (rho / (rho - 1.0)).powi(2) / (rho - 2.0);
        let skewness = (rho + 1.0).powi(2) * (rho - 2.0).sqrt() / ((rho - 3.0) * rho);
        assert_close!(law.mean(), above(1.0, rho / (rho - 1.0)), 1e-8, "{rho}");
        assert_close!(law.variance(), above(2.0, variance), 1e-8, "{rho}");
        let third = above(3.0, skewness * variance.powf(1.5));
        assert_close!(law.third_central_moment(), third, 1e-8, "{rho}");
    }
    assert_eq!(check(&Yule(2.5), 1e-8), Ok(()));
}

#[test]
fn a_law_with_gaps_is_not_taken_for_smooth() {
    // One plus twice a geometric count of mean 9,999.
    let odd = Formula(|x| match x % 2 {
        0 => f64::NEG_INFINITY,
        _ => 1e-4_f64.ln() + (x / 2) as f64 * (-1e-4_f64).ln_1p(),
    });
    assert_close!(odd.mean(), 19_999.0, 1e-12, "mean");
    assert_close!(
        odd.sf(100_000),
        (5e4 * (-1e-4_f64).ln_1p()).exp(),
        1e-12,
        "sf"
    );
}

#[test]
fn probabilities_that_are_no_law_give_no_number() {
    for law in [
        Formula(|x| -(x as f64)),
        Formula(|x| -(x as f64) - 2.0),
        Formula(|x| -(x as f64).ln_1p()),
        Formula(|x| {
            if x == 3 {
                f64::NAN
            } else {
                -(x as f64 + 1.0) * 2_f64.ln()
            }
        }),
    ] {
        assert!(
            [law.cdf(2), law.sf(2), law.mean(), law.pgf(0.5)]
                .iter()
                .all(|x| x.is_nan())
        );
        assert_eq!(law.quantile(0.5), Err(Error::NotSummable));
        assert_eq!(check(&law, 1e-9).unwrap_err().method, "pmf");
    }
}
