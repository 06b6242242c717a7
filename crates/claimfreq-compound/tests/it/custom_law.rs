//! Wrappers, compounds and laws defined here, on either side of a compound.

use std::ops::RangeInclusive;

use claimfreq_compound::{Compound, Error};
use claimfreq_dist::{CountDistribution, Poisson, Sampler, Truncated};
use rand::{RngExt, SeedableRng};

use crate::{assert_close, compound, model};

/// `step` times a geometric count on 1, 2, ... with ratio ½, and with a total mass of `mass`.
#[derive(Debug)]
struct Halving {
    step: u64,
    mass: f64,
}

const HALVING: Halving = Halving { step: 1, mass: 1.0 };

impl CountDistribution for Halving {
    fn ln_pmf(&self, x: u64) -> f64 {
        match x > 0 && x.is_multiple_of(self.step) {
            true => self.mass.ln() - (x / self.step) as f64 * 2_f64.ln(),
            false => f64::NEG_INFINITY,
        }
    }

    fn support(&self) -> RangeInclusive<u64> {
        self.step..=u64::MAX
    }
}

#[track_caller]
fn assert_same(claims: &dyn CountDistribution, same: &str, totals: [u64; 4]) {
    let law = model(same);
    for x in totals {
        assert_close(claims.ln_pmf(x), law.ln_pmf(x), 1e-9, same);
        assert_close(claims.sf(x), law.sf(x), 1e-8, same);
    }
    assert_close(claims.variance(), law.variance(), 1e-12, same);
    assert_eq!(claims.quantile(0.995), law.quantile(0.995));
}

#[test]
fn a_law_given_by_its_probabilities_serves_on_either_side() {
    let claims = Compound::from_laws(Poisson::new(3.0).unwrap(), HALVING).unwrap();
    assert_same(&claims, "polya-aeppli:lambda=3,p=0.5", [0, 4, 90, 3000]);
    let claims = Compound::from_laws(HALVING, HALVING).unwrap();
    assert_same(&claims, "shifted-geometric:mu=3", [1, 4, 90, 3000]);
    // Too many events for a table, so their formula has been recognised.
    let claims = Compound::from_laws(Poisson::new(5e6).unwrap(), HALVING).unwrap();
    let totals = [9_970_000, 10_000_000, 10_010_000, 10_100_000];
    assert_same(&claims, "polya-aeppli:lambda=5e6,p=0.5", totals);
}

#[test]
fn wrappers_and_compounds_are_compounded() {
    let positive = Truncated::new(model("geometric:mu=1"), 1).unwrap();
    let claims = Compound::from_laws(positive.clone(), positive).unwrap();
    assert_same(&claims, "shifted-geometric:mu=3", [1, 4, 90, 3000]);
    let inner = compound("poisson:lambda=8", "table:0=0.5,1=0.5");
    let claims = Compound::from_laws(inner, HALVING).unwrap();
    assert_same(&claims, "polya-aeppli:lambda=4,p=0.5", [0, 4, 90, 300]);
}

#[test]
fn the_gaps_of_an_unbounded_law_are_known() {
    let thirds = Halving { step: 3, ..HALVING };
    let claims = Compound::from_laws(Poisson::new(2.0).unwrap(), thirds).unwrap();
    let law = model("polya-aeppli:lambda=2,p=0.5");
    assert_close(claims.pmf(30), law.pmf(10), 1e-12, "pmf");
    assert_eq!(claims.ln_pmf(31), f64::NEG_INFINITY);
    assert_eq!(claims.points(&[31]).unwrap()[0].pmf, Some(0.0));
}

#[test]
fn probabilities_that_are_no_law_are_refused() {
    let refusal = Compound::from_laws(
        HALVING,
        Halving {
            mass: 0.9,
            ..HALVING
        },
    )
    .unwrap_err();
    assert_eq!(
        refusal,
        Error::Distribution(claimfreq_dist::Error::NotSummable)
    );
}

#[test]
fn a_compound_is_sampled() {
    const DRAWS: usize = 20_000;
    let claims = Sampler::new(Compound::from_laws(HALVING, HALVING).unwrap()).unwrap();
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    let draws: Vec<u64> = (0..DRAWS).map(|_| rng.sample(&claims)).collect();
    for x in [1, 3, 15] {
        let (seen, tail) = (
            draws.iter().filter(|&&draw| draw > x).count(),
            0.75_f64.powf(x as f64),
        );
        let error = (tail * (1.0 - tail) / DRAWS as f64).sqrt();
        assert!(
            (seen as f64 / DRAWS as f64 - tail).abs() < 4.0 * error,
            "{seen} above {x}"
        );
    }
}
