use std::iter;
use std::ops::RangeInclusive;

use super::SMALL_COUNT;
use super::moments::{Moments, weighted_powers};
use crate::error::Rule;
use crate::numeric::search::first_count;
use crate::numeric::tails::{Tails, ln_add, ln_complement, tail_methods};
use crate::{CountDistribution, Error};

/// Dividing by a probability whose logarithm is larger than this would cost digits.
pub(super) const KEPT_MASS: Rule = Rule("at least 1e-300", |x| x >= 1e-300);

/// A count given that it is at least some value.
///
/// ```
/// use claimfreq_dist::{CountDistribution, Geometric, Truncated};
///
/// let claims = Truncated::new(Geometric::new(0.25)?, 1)?;
/// assert!((claims.pmf(1) - 0.8).abs() < 1e-15);
/// # Ok::<(), claimfreq_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Truncated<D> {
    pub(crate) base: D,
    pub(crate) first: u64,
    /// ln P(X ≥ first) under the base.
    pub(crate) ln_kept: f64,
}

impl<D: CountDistribution> Truncated<D> {
    /// The law of `base` given that it is at least `first`. With `first` = 1 it is zero-truncated.
    ///
    /// # Errors
    /// Fails if `first` is above a million, or if less than 10⁻³⁰⁰ of the mass is kept.
    pub fn new(base: D, first: u64) -> Result<Self, Error> {
        SMALL_COUNT.check("the first count", first as f64)?;
        let law = Self::unchecked(base, first);
        KEPT_MASS.check("the probability left after truncation", law.ln_kept.exp())?;
        Ok(law)
    }

    pub(super) fn unchecked(base: D, first: u64) -> Self {
        let ln_kept = first.checked_sub(1).map_or(0.0, |x| base.ln_sf(x));
        Self {
            base,
            first,
            ln_kept,
        }
    }

    /// The law before truncation.
    pub fn base(&self) -> &D {
        &self.base
    }

    fn tails(&self, x: u64) -> Tails {
        let Some(last_dropped) = self.first.checked_sub(1).filter(|&dropped| dropped < x) else {
            return match self.first {
                0 => Tails::choose(true, || self.base.cdf(x).ln(), || self.base.ln_sf(x)),
                _ => Tails::ALL_ABOVE,
            };
        };
        let ln_upper = self.base.ln_sf(x) - self.ln_kept;
        if ln_upper < -0.2 {
            return Tails::Upper(ln_upper);
        }
        // The lower tail is small: add its terms, or subtract on the side where less is lost.
        Tails::Lower(if x - self.first < 64 {
            let ln_terms = (self.first..=x).map(|x| self.base.ln_pmf(x));
            ln_terms.fold(f64::NEG_INFINITY, ln_add) - self.ln_kept
        } else if self.ln_kept > -0.7 {
            (self.base.cdf(x) - self.base.cdf(last_dropped))
                .max(0.0)
                .ln()
                - self.ln_kept
        } else {
            ln_complement(ln_upper.min(0.0))
        })
    }

    /// The counts from `first` on, with their probabilities.
    fn terms(&self) -> impl Iterator<Item = (u64, f64)> {
        (0..).zip(self.probabilities()).skip(self.first as usize)
    }

    /// The dropped counts, with their probabilities under the base.
    pub(super) fn dropped(&self) -> impl Iterator<Item = (u64, f64)> {
        (0..self.first).zip(self.base.probabilities())
    }

    pub(super) fn moments(&self) -> Moments {
        let point = |(count, probability)| (probability, Moments::point(count));
        // A short tail is summed, because subtracting from the base's moments would cancel.
        let is_enough =
            |&terms: &u64| self.ln_sf(self.first + terms) < self.ln_sf(self.first) - 60.0;
        let lengths = iter::successors(Some(32), |terms| Some(terms * 2));
        let mut lengths = lengths.take_while(|&terms| terms <= (256 * self.first).min(1 << 22));
        if let Some(terms) = lengths.find(is_enough) {
            let parts: Vec<_> = self.terms().take(terms as usize + 1).map(point).collect();
            return Moments::mixture(parts.into_iter());
        }
        let (first, last) = self.support().into_inner();
        let (base, centre) = (&self.base, self.base.mean());
        if first == last {
            return Moments::point(first);
        } else if centre.is_infinite() {
            return Moments::about(0.0, [f64::INFINITY; 3]);
        }
        let whole = [0.0, base.variance(), base.third_central_moment()];
        let dropped = weighted_powers(self.dropped().map(point), centre);
        Moments::about(
            centre,
            std::array::from_fn(|k| (whole[k] - dropped[k]) / self.ln_kept.exp()),
        )
    }

    /// The generating function by its series, unless that needs more than `most` terms.
    fn pgf_series(&self, z: f64, most: usize) -> Option<f64> {
        let mut sum = 0.0;
        for (x, probability) in self.terms().take(most) {
            let power = z.powf(x as f64);
            sum += power * probability;
            let is_checked = (x - self.first).is_power_of_two();
            if is_checked && power.abs() * self.sf(x) <= 1e-17 * sum.abs() {
                return Some(sum);
            }
        }
        None
    }
}

impl<D: CountDistribution> CountDistribution for Truncated<D> {
    fn ln_pmf(&self, x: u64) -> f64 {
        match self.base.ln_pmf(x) - self.ln_kept {
            _ if x < self.first => f64::NEG_INFINITY,
            // The logarithm of a probability near 1 keeps its digits only through the complement.
            -0.01.. if x == self.first => ln_complement(self.ln_sf(x)),
            ln_pmf => ln_pmf.min(0.0),
        }
    }

    tail_methods!();

    fn mean(&self) -> f64 {
        self.moments().mean
    }

    fn variance(&self) -> f64 {
        self.moments().variance
    }

    fn third_central_moment(&self) -> f64 {
        self.moments().third
    }

    fn pgf(&self, z: f64) -> f64 {
        if z == 1.0 {
            return 1.0;
        }
        // The closed form subtracts, so it is used only where the series is long.
        let most = if self.ln_kept < -7.0 {
            1 << 22
        } else {
            1 << 11
        };
        self.pgf_series(z, most + 1).unwrap_or_else(|| {
            let dropped: f64 = self
                .dropped()
                .map(|(x, probability)| probability * z.powf(x as f64))
                .sum();
            (self.base.pgf(z) - dropped) / self.ln_kept.exp()
        })
    }

    fn support(&self) -> RangeInclusive<u64> {
        let (first, last) = self.base.support().into_inner();
        let first = first.max(self.first);
        if self.base.ln_pmf(first).is_finite() {
            return first..=last;
        }
        // The base has a gap here, which ends where its tail first falls.
        let ln_tail = self.base.ln_sf(first);
        let falls = |x| self.base.ln_pmf(x).is_finite() || self.base.ln_sf(x) < ln_tail - 1e-12;
        let near = (first..=last)
            .take(64)
            .find(|&x| self.base.ln_pmf(x).is_finite());
        near.unwrap_or_else(|| first_count(first..=last, first, 1, falls))..=last
    }

    fn ln_probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        let dropped = iter::repeat_n(f64::NEG_INFINITY, self.first as usize);
        let later = self.base.ln_probabilities().skip(self.first as usize + 1);
        let later = later.map(|ln_pmf| (ln_pmf - self.ln_kept).min(0.0));
        Box::new(dropped.chain([self.ln_pmf(self.first)]).chain(later))
    }
}
