//! A compound law as a distribution like the others.

use std::ops::RangeInclusive;

use claimfreq_dist::{CountDistribution, Error};

use crate::compound::Compound;
use crate::evaluator::Quantity;

/// The moments and the pgf are exact. See [`Compound`] for the accuracy of the probabilities.
impl<N: CountDistribution, K: CountDistribution> CountDistribution for Compound<N, K> {
    fn ln_pmf(&self, x: u64) -> f64 {
        self.evaluator.ln(Quantity::Pmf, x)
    }

    fn pmf(&self, x: u64) -> f64 {
        self.evaluator.value(Quantity::Pmf, x)
    }

    fn cdf(&self, x: u64) -> f64 {
        self.evaluator.value(Quantity::Cdf, x)
    }

    fn sf(&self, x: u64) -> f64 {
        self.evaluator.value(Quantity::Sf, x)
    }

    fn ln_sf(&self, x: u64) -> f64 {
        self.evaluator.ln(Quantity::Sf, x)
    }

    fn quantile(&self, level: f64) -> Result<u64, Error> {
        match self.quantiles(&[level]) {
            Ok(quantiles) => Ok(quantiles[0]),
            Err(crate::Error::Distribution(error)) => Err(error),
            Err(_) => Err(Error::Parameter {
                name: "the level",
                value: level,
                rule: "low enough for its quantile to lie on the largest grid",
            }),
        }
    }

    fn mean(&self) -> f64 {
        self.evaluator.total.laws.mean()
    }

    fn variance(&self) -> f64 {
        self.evaluator.total.laws.variance()
    }

    fn third_central_moment(&self) -> f64 {
        self.evaluator.total.laws.third_central_moment()
    }

    fn pgf(&self, z: f64) -> f64 {
        let inner = self.per_event().pgf(z);
        // Rounding can take the inner value just outside the domain of the outer function.
        let is_inside = z.abs() <= 1.0;
        (self.events()).pgf(if is_inside {
            inner.clamp(-1.0, 1.0)
        } else {
            inner
        })
    }

    fn support(&self) -> RangeInclusive<u64> {
        self.evaluator.total.laws.support.clone()
    }

    fn probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        // Once the tail has underflowed, so has every later probability.
        let term = move |x: u64| match self.pmf(x) {
            0.0 if x.is_power_of_two() && self.sf(x) == 0.0 && self.ln_sf(x) < -746.0 => None,
            probability => Some(probability),
        };
        Box::new((0..=u64::MAX).map_while(term).chain(std::iter::repeat(0.0)))
    }
}
