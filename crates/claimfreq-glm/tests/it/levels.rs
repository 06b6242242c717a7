//! Tests at 5% reject a true null hypothesis at most about that often, and find a real effect.

use claimfreq_glm::{Covariance, Family, Portfolio, Regression};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{poisson, risk_level, with_codes};

/// A portfolio in which `u` has an effect, `x` has none, and `zone` has none unless it has a spread.
#[derive(Clone, Copy, Debug)]
struct Truth {
    policies: usize,
    /// With more than one, the rows are grouped by policy.
    years: usize,
    /// Each `region` has two of them.
    zones: usize,
    frequency: f64,
    alpha: f64,
    /// Exposures are uniform in their logarithm, from 1 to this.
    largest: f64,
    /// The variance of the zones' relativities.
    spread: f64,
}

const THIN: Truth = Truth {
    policies: 1_000,
    years: 1,
    zones: 100,
    frequency: 0.1,
    alpha: 0.0,
    largest: 1.0,
    spread: 0.0,
};
const DISPERSED: Truth = Truth {
    policies: 400,
    zones: 4,
    frequency: 2.0,
    alpha: 1.5,
    ..THIN
};

impl Truth {
    fn draw(self, seed: u64) -> Portfolio<'static> {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let relativities: Vec<f64> = (0..self.zones)
            .map(|_| risk_level(rng, self.spread))
            .collect();
        let (mut claims, mut zones, mut policies) = (Vec::new(), Vec::new(), Vec::new());
        let (mut exposure, mut u, mut x) = (Vec::new(), Vec::new(), Vec::new());
        for policy in 0..self.policies {
            let zone = rng.random_range(0..self.zones);
            let (years, own_u) = (
                self.largest.powf(rng.random()),
                rng.random_range(-1.0..1.0_f64),
            );
            let own_x = f64::from(rng.random_range(18..80));
            let risk = risk_level(rng, self.alpha) * relativities[zone] * (0.5 * own_u).exp();
            for _ in 0..self.years {
                claims.push(poisson(rng, self.frequency * years * risk));
                zones.push(zone);
                policies.push(policy as u32);
                exposure.push(years);
                u.push(own_u);
                x.push(own_x);
            }
        }
        let mut portfolio = Portfolio::new(claims).with_exposure(exposure).unwrap();
        portfolio = portfolio
            .with_numbers("u", u)
            .unwrap()
            .with_numbers("x", x)
            .unwrap();
        if self.years > 1 {
            portfolio = portfolio.with_policies(policies).unwrap();
        }
        portfolio = with_codes(portfolio, "region", zones.iter().map(|zone| zone / 2));
        with_codes(portfolio, "zone", zones)
    }
}

#[derive(Clone, Copy, Debug)]
enum Test {
    /// The summary's test of `zone`.
    Term,
    /// The same, beside `region`.
    Nested,
    Ratio,
    Link,
    /// Whether the search keeps `x`.
    Search,
}

fn rejections(regression: Regression, truth: Truth, test: Test, runs: u64) -> f64 {
    let formula = match test {
        Test::Term | Test::Ratio => "y ~ u + zone",
        Test::Nested => "y ~ u + region + zone",
        Test::Link => "y ~ u",
        Test::Search => "y ~ u + fp(x)",
    };
    let rejects = |&seed: &u64| {
        let portfolio = truth.draw(seed);
        let fit = regression
            .fit(&formula.parse().unwrap(), &portfolio)
            .unwrap();
        let summary = || fit.summary().unwrap();
        let p_value = match test {
            Test::Term | Test::Nested => summary().terms.last().unwrap().p_value,
            Test::Ratio => fit.likelihood_ratio_tests().unwrap()[1].p_value,
            Test::Link => summary().link_test.unwrap().hat_squared.p_value,
            Test::Search => summary().fp[0].p_inclusion.unwrap(),
        };
        p_value < 0.05
    };
    (0..runs).filter(rejects).count() as f64 / runs as f64
}

fn poisson_family() -> Regression {
    Regression::new().family(Family::Poisson)
}

fn robust() -> Regression {
    poisson_family().covariance(Covariance::Robust)
}

type Case = (&'static str, Regression, Truth, Test);

fn thin_cases() -> Vec<Case> {
    let (plain, nb2) = (poisson_family(), Regression::new());
    let mixed = Truth { alpha: 1.5, ..THIN };
    vec![
        ("1 claim", plain, THIN, Test::Term),
        (
            "0.3 claims",
            plain,
            Truth {
                frequency: 0.03,
                ..THIN
            },
            Test::Term,
        ),
        (
            "4 claims",
            plain,
            Truth {
                frequency: 0.4,
                ..THIN
            },
            Test::Term,
        ),
        ("nested", plain, THIN, Test::Nested),
        ("NB2", nb2, mixed, Test::Term),
        (
            "NB2, panel",
            nb2,
            Truth {
                policies: 300,
                years: 3,
                ..mixed
            },
            Test::Term,
        ),
        (
            "NB2, fleets",
            nb2,
            Truth {
                policies: 200,
                zones: 50,
                largest: 1e3,
                ..mixed
            },
            Test::Term,
        ),
        (
            "robust",
            robust(),
            Truth {
                frequency: 0.3,
                ..mixed
            },
            Test::Term,
        ),
    ]
}

fn robust_cases() -> Vec<Case> {
    let truths = [
        ("equal", DISPERSED),
        (
            "panel",
            Truth {
                years: 3,
                frequency: 0.7,
                ..DISPERSED
            },
        ),
        (
            "fleets",
            Truth {
                frequency: 0.1,
                largest: 1e4,
                ..DISPERSED
            },
        ),
    ];
    let tests = [Test::Term, Test::Ratio, Test::Link, Test::Search];
    let cases = truths.map(|(name, truth)| tests.map(|test| (name, robust(), truth, test)));
    cases.concat()
}

/// No rate may exceed 7% by more than chance allows, which is 2.5 standard errors.
#[expect(clippy::print_stdout, reason = "the manual quotes the rates")]
fn assert_levels(cases: Vec<Case>, runs: u64) {
    let most = 0.07 + 2.5 * (0.07 * 0.93 / runs as f64).sqrt();
    let is_exceeded = |&(name, regression, truth, test): &Case| {
        let rate = rejections(regression, truth, test, runs);
        println!("{name}, {test:?}: {:.1}%", 100.0 * rate);
        rate > most
    };
    let exceeded: Vec<Case> = cases.into_iter().filter(is_exceeded).collect();
    assert!(exceeded.is_empty(), "{exceeded:?}");
}

#[test]
fn many_thin_levels_of_noise_are_not_significant() {
    assert_levels(thin_cases(), 40);
}

#[test]
fn robust_tests_do_not_take_over_dispersion_for_an_effect() {
    assert_levels(robust_cases(), 40);
    assert!(rejections(poisson_family(), DISPERSED, Test::Search, 40) > 0.25);
}

#[test]
#[ignore = "slow; run with --release --ignored --nocapture"]
fn rates_of_thin_levels() {
    let wide = Truth {
        policies: 3_000,
        zones: 300,
        ..THIN
    };
    let wide = ("300 levels", poisson_family(), wide, Test::Term);
    assert_levels([thin_cases(), vec![wide]].concat(), 400);
}

#[test]
#[ignore = "slow; run with --release --ignored --nocapture"]
fn rates_of_robust_tests() {
    assert_levels(robust_cases(), 400);
}

#[test]
fn real_effects_are_found() {
    for (regression, truth) in [
        (poisson_family(), THIN),
        (
            Regression::new(),
            Truth {
                frequency: 0.2,
                alpha: 1.0,
                ..THIN
            },
        ),
        (
            robust(),
            Truth {
                zones: 8,
                ..DISPERSED
            },
        ),
    ] {
        let power = rejections(
            regression,
            Truth {
                spread: 1.0,
                ..truth
            },
            Test::Ratio,
            20,
        );
        assert!(power >= 0.8, "{truth:?}: {power}");
    }
}
