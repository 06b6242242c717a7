//! Our laws through statrs's traits, and its laws through ours.

use claimfreq_dist::conformance::check;
use claimfreq_dist::{self as ours, FromStatrs};
use statrs::distribution::{self as theirs, Discrete, DiscreteCDF};
use statrs::statistics::Distribution;

use crate::{assert_close, model};

/// What a program written against statrs would ask.
fn summary(
    law: &(impl Discrete<u64, f64> + DiscreteCDF<u64, f64> + Distribution<f64>),
) -> Vec<f64> {
    let counts = [
        law.min(),
        law.max(),
        law.inverse_cdf(0.9),
        law.inverse_cdf(1.0),
    ];
    let moments = [law.mean(), law.std_dev(), law.skewness()].map(Option::unwrap);
    let values = [law.pmf(3), law.ln_pmf(7), law.cdf(2), law.sf(6)];
    [&counts.map(|x| x as f64)[..], &moments, &values].concat()
}

#[test]
fn our_laws_answer_as_statrs_laws_do() {
    let poisson = ours::Poisson::new(2.5).unwrap();
    let boxed: Box<dyn ours::CountDistribution> = Box::new(poisson);
    let shifted = ours::Shifted::new(ours::Geometric::new(3.0).unwrap(), 1).unwrap();
    for (got, wanted) in [
        (
            summary(&poisson),
            summary(&theirs::Poisson::new(2.5).unwrap()),
        ),
        (
            summary(&boxed),
            summary(&theirs::Poisson::new(2.5).unwrap()),
        ),
        (
            summary(&model("binomial:n=12,p=0.3")),
            summary(&theirs::Binomial::new(0.3, 12).unwrap()),
        ),
        (
            summary(&shifted),
            summary(&theirs::Geometric::new(0.25).unwrap()),
        ),
    ] {
        for (place, (got, wanted)) in got.into_iter().zip(wanted).enumerate() {
            assert_close!(got, wanted, 1e-11, "at {place}");
        }
    }
    let zeta = model("zeta:delta=2.5");
    assert!(zeta.mean().is_some() && zeta.variance().is_none() && zeta.skewness().is_none());
}

#[test]
fn statrs_laws_conform_as_ours() {
    use ours::CountDistribution as Law;

    let negbin = FromStatrs::new(theirs::NegativeBinomial::new(1.5, 0.25).unwrap());
    let same = model("negbin:size=1.5,mu=4.5");
    assert_close!(negbin.ln_sf(5000), same.ln_sf(5000), 1e-12, "far tail");
    assert_close!(negbin.variance(), 18.0, 1e-12, "variance");
    let laws: [&dyn Law; 5] = [
        &negbin,
        &FromStatrs::new(theirs::Poisson::new(40.0).unwrap()),
        &FromStatrs::new(theirs::Geometric::new(0.3).unwrap()),
        &FromStatrs::new(theirs::Hypergeometric::new(50, 40, 20).unwrap()),
        &FromStatrs::new(theirs::Bernoulli::new(0.2).unwrap()),
    ];
    for law in laws {
        assert_eq!(check(law, 1e-10), Ok(()), "{law:?}");
    }
}
