//! Random counts from any law, by inverting its distribution function.

use rand::distr::{Distribution, Open01};
use rand::{Rng, RngExt};

use crate::distribution::forward_distribution;
use crate::numeric::search::first_count;
use crate::{CountDistribution, Error};

/// The probability that the table leaves out on either side, unless it would be too long.
const UNTABULATED: f64 = 1e-6;
const LONGEST: usize = 1 << 20;

/// Any law, with a way to draw from it: for one of your own, a compound or a boxed one.
///
/// The distribution function is tabulated over the bulk, for up to a million counts. A draw
/// outside the table searches the law's own tails.
///
/// ```
/// use claimfreq_dist::{CountDistribution, Poisson, Sampler};
/// use rand::{RngExt, SeedableRng};
///
/// let law: Box<dyn CountDistribution> = Box::new(Poisson::new(1000.0)?);
/// let sampler = Sampler::new(law)?;
/// let claims = rand_chacha::ChaCha8Rng::seed_from_u64(1).sample(&sampler);
/// assert!((800..1200).contains(&claims));
/// # Ok::<(), claimfreq_dist::Error>(())
/// ```
#[derive(Clone)]
pub struct Sampler<D> {
    law: D,
    first: u64,
    /// P(X < `first`), P(X < `first` + 1), ...
    cumulative: Vec<f64>,
}

impl<D: CountDistribution> Sampler<D> {
    /// Tabulates `law`.
    ///
    /// # Errors
    /// Fails if the law's probabilities are not numbers or do not sum to 1.
    pub fn new(law: D) -> Result<Self, Error> {
        let first = law.quantile(UNTABULATED)?;
        let mut total = first.checked_sub(1).map_or(0.0, |x| law.cdf(x));
        let mut cumulative = vec![total];
        for x in (first..=*law.support().end()).take(LONGEST) {
            total += law.pmf(x);
            cumulative.push(total);
            if total.is_nan() {
                return Err(Error::NotSummable);
            } else if total > 1.0 - UNTABULATED {
                break;
            }
        }
        Ok(Self {
            law,
            first,
            cumulative,
        })
    }
}

impl<D: CountDistribution> Distribution<u64> for Sampler<D> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let (level, law): (f64, _) = (rng.sample(Open01), &self.law);
        match self.cumulative.partition_point(|&below| below < level) as u64 {
            0 => first_count(law.support(), self.first, 1, |x| law.cdf(x) >= level),
            place if place < self.cumulative.len() as u64 => self.first + (place - 1),
            place => {
                let guess = self.first.saturating_add(place);
                first_count(law.support(), guess, place, |x| law.sf(x) <= 1.0 - level)
            }
        }
    }
}

impl<D: CountDistribution> CountDistribution for Sampler<D> {
    forward_distribution!(this => this.law);
}

impl<D: std::fmt::Debug> std::fmt::Debug for Sampler<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Sampler").field(&self.law).finish()
    }
}
