//! Future claims under an inverse Gaussian prior, after at least one claim.

use std::ops::RangeInclusive;

use claimfreq_dist::{CountDistribution, PoissonInverseGaussian};
use claimfreq_numeric::special::{ln_complement, ln_rising};

use crate::Error;
use crate::error::Rule;
use crate::gig::Gig;

/// Tails are summed term by term, so the number of terms that matter must stay moderate.
const SPREAD: Rule = Rule("at most 1e5 with an inverse Gaussian prior", |x| x <= 1e5);

/// Sichel's law: Poisson with a generalized inverse Gaussian mean.
///
/// With c = `rate.claims`, P(x) is proportional to (x + c)!/x! times the Poisson-inverse Gaussian
/// probability of x + c.
#[derive(Clone, Debug)]
pub(crate) struct Sichel {
    rate: Gig,
    base: PoissonInverseGaussian,
    ln_zero: f64,
}

impl Sichel {
    pub(crate) fn new(frequency: Gig, years: f64) -> Result<Self, Error> {
        let rate = Gig {
            scale: frequency.scale * years,
            ..frequency
        };
        let [mean, variance, _] = rate.moments();
        SPREAD.check(
            "the mean of the claims plus their dispersion",
            mean + variance / mean,
        )?;
        let base = PoissonInverseGaussian::new(rate.scale, rate.alpha)?;
        Ok(Self {
            rate,
            base,
            ln_zero: rate.ln_laplace(1.0),
        })
    }

    /// P(x + 1)/P(x) from x = `first` on: the posterior mean after x more claims, over x + 1.
    fn ratios(&self, first: u64) -> impl Iterator<Item = f64> + use<> {
        let (posterior, first) = (self.rate.after(0, 1.0), first as f64);
        let excesses = posterior.excesses_from(posterior.claims as f64 + first);
        let ratio = move |(step, excess): (u64, f64)| {
            posterior.scale * (1.0 + excess) / (first + step as f64)
        };
        (1..).zip(excesses).map(ratio)
    }

    /// ln P(X ≤ x), if that tail is the one to sum: below the mean, and not close to 1.
    fn ln_lower(&self, x: u64) -> Option<f64> {
        let sum = || self.probabilities().take(x as usize + 1).sum::<f64>();
        let lower = ((x as f64) < self.mean()).then(sum)?;
        (lower < 0.9).then(|| lower.ln())
    }

    /// ln P(X > x), from terms relative to P(x), which do not underflow.
    fn ln_upper(&self, x: u64) -> f64 {
        let (mut sum, mut term) = (0.0, 1.0);
        for ratio in self.ratios(x) {
            term *= ratio;
            sum += term;
            if term <= 1e-22 * sum {
                break;
            }
        }
        (self.ln_pmf(x) + sum.ln()).min(0.0)
    }
}

impl CountDistribution for Sichel {
    fn ln_pmf(&self, x: u64) -> f64 {
        let shift = self.rate.claims;
        let ln_weight = |x: u64| {
            // (x + c)!/x! is (x + 1)^c times the product of 1 + j/(x + 1) over j < c.
            let next = x as f64 + 1.0;
            let ln_factorials = shift as f64 * next.ln() + ln_rising(shift, next.recip())[0];
            self.base.ln_pmf(x.saturating_add(shift)) + ln_factorials
        };
        self.ln_zero + (ln_weight(x) - ln_weight(0))
    }

    fn cdf(&self, x: u64) -> f64 {
        (self.ln_lower(x)).map_or_else(|| -self.ln_upper(x).exp_m1(), f64::exp)
    }

    fn sf(&self, x: u64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: u64) -> f64 {
        (self.ln_lower(x)).map_or_else(|| self.ln_upper(x), ln_complement)
    }

    fn mean(&self) -> f64 {
        self.rate.moments()[0]
    }

    fn variance(&self) -> f64 {
        let [mean, variance, _] = self.rate.moments();
        mean + variance
    }

    fn third_central_moment(&self) -> f64 {
        let [mean, variance, third] = self.rate.moments();
        mean + 3.0 * variance + third
    }

    fn pgf(&self, z: f64) -> f64 {
        self.rate.ln_laplace(1.0 - z).exp()
    }

    fn support(&self) -> RangeInclusive<u64> {
        0..=u64::MAX
    }

    fn ln_probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        Box::new(self.ratios(0).scan(self.ln_zero, |ln_next, ratio| {
            let current = *ln_next;
            *ln_next += ratio.ln();
            Some(current)
        }))
    }
}
