use std::ops::RangeInclusive;

use super::moments::Moments;
use super::truncated::KEPT_MASS;
use super::{SMALL_COUNT, Truncated};
use crate::distribution::ln_sf_without_underflow;
use crate::error::PROBABILITY;
use crate::numeric::tails::ln_add;
use crate::{CountDistribution, Error};

/// A law with the probability of one count set freely, and all the others rescaled.
///
/// ```
/// use claimfreq_dist::{CountDistribution, Modified, Poisson};
///
/// let claims = Modified::new(Poisson::new(0.3)?, 0, 0.9)?;
/// assert_eq!(claims.pmf(0), 0.9);
/// assert!((claims.sf(0) - 0.1).abs() < 1e-15);
/// # Ok::<(), claimfreq_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Modified<D> {
    pub(crate) point: u64,
    pub(crate) probability: f64,
    /// The base, given that it is above the point.
    pub(crate) upper: Truncated<D>,
    /// The logarithm of the factor on the base's probabilities.
    ln_scale: f64,
    /// The probabilities of lying below the point and above it.
    pub(crate) below: f64,
    above: f64,
}

impl<D: CountDistribution> Modified<D> {
    /// The law that gives `point` this `probability`, and shares the rest as `base` does.
    ///
    /// # Errors
    /// Fails unless the probability is from 0 to 1, the point is at most a million, and the base
    /// has at least 10⁻³⁰⁰ of its mass elsewhere.
    pub fn new(base: D, point: u64, probability: f64) -> Result<Self, Error> {
        SMALL_COUNT.check("the modified count", point as f64)?;
        let probability = PROBABILITY.check("the probability", probability)?;
        let ln_below = point.checked_sub(1).map_or(0.0, |x| base.cdf(x)).ln();
        let upper = Truncated::unchecked(base, point + 1);
        let ln_others = ln_add(ln_below, upper.ln_kept);
        KEPT_MASS.check("the probability of the other counts", ln_others.exp())?;
        let ln_scale = (-probability).ln_1p() - ln_others;
        let [below, above] =
            [ln_below, upper.ln_kept].map(|ln| (1.0 - probability) * (ln - ln_others).exp());
        Ok(Self {
            point,
            probability,
            upper,
            ln_scale,
            below,
            above,
        })
    }

    /// The law before the change.
    pub fn base(&self) -> &D {
        self.upper.base()
    }

    fn rescaled(&self, base_probability: f64) -> f64 {
        (base_probability.ln() + self.ln_scale).exp().min(1.0)
    }

    fn lower_tail(&self, x: u64) -> f64 {
        if x < self.point {
            return self.rescaled(self.base().cdf(x));
        }
        let beyond_point = if self.above > 0.0 {
            self.above * self.upper.cdf(x)
        } else {
            0.0
        };
        self.below + self.probability + beyond_point
    }

    /// The counts below the point, with their probabilities.
    fn lower_terms(&self) -> impl Iterator<Item = (u64, f64)> {
        let terms = self.upper.dropped().take(self.point as usize);
        terms.map(|(x, probability)| (x, self.rescaled(probability)))
    }

    fn moments(&self) -> Moments {
        let points = self.lower_terms().chain([(self.point, self.probability)]);
        let mut parts: Vec<_> = points
            .map(|(x, probability)| (probability, Moments::point(x)))
            .collect();
        parts.extend((self.above > 0.0).then(|| (self.above, self.upper.moments())));
        Moments::mixture(parts.into_iter())
    }
}

impl<D: CountDistribution> CountDistribution for Modified<D> {
    fn ln_pmf(&self, x: u64) -> f64 {
        if x == self.point {
            self.probability.ln()
        } else {
            (self.base().ln_pmf(x) + self.ln_scale).min(0.0)
        }
    }

    fn pmf(&self, x: u64) -> f64 {
        if x == self.point {
            self.probability
        } else {
            self.ln_pmf(x).exp()
        }
    }

    fn cdf(&self, x: u64) -> f64 {
        match self.lower_tail(x) {
            lower @ ..0.5 => lower,
            _ if x == self.point && self.below == 0.0 && self.above > 0.0 => self.probability,
            _ => 1.0 - self.sf(x),
        }
    }

    fn sf(&self, x: u64) -> f64 {
        if x >= self.point {
            return if self.above > 0.0 {
                self.above * self.upper.sf(x)
            } else {
                0.0
            };
        }
        match self.lower_tail(x) {
            lower @ ..0.5 => 1.0 - lower,
            _ => {
                let between = self.lower_terms().skip(x as usize + 1).map(|term| term.1);
                between.sum::<f64>() + self.probability + self.above
            }
        }
    }

    fn ln_sf(&self, x: u64) -> f64 {
        if x > self.point {
            (self.base().ln_sf(x) + self.ln_scale).min(0.0)
        } else {
            ln_sf_without_underflow(self, x)
        }
    }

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
        let points = self.lower_terms().chain([(self.point, self.probability)]);
        let head: f64 = points
            .map(|(x, probability)| probability * z.powf(x as f64))
            .sum();
        if self.above > 0.0 {
            head + self.above * self.upper.pgf(z)
        } else {
            head
        }
    }

    fn support(&self) -> RangeInclusive<u64> {
        let (point, (first, last)) = (self.point, self.base().support().into_inner());
        match self.probability {
            1.0 => point..=point,
            // The base may have a gap next to the count that is taken out.
            0.0 if first == point => self.upper.support(),
            0.0 if last == point => {
                let is_possible = |x: &u64| self.base().ln_pmf(*x).is_finite();
                first..=(first..last).rfind(is_possible).unwrap_or(first)
            }
            0.0 => first..=last,
            _ => first.min(point)..=last.max(point),
        }
    }

    fn probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        let terms = (0..=u64::MAX).zip(self.ln_probabilities());
        Box::new(terms.map(|(x, ln_pmf)| {
            if x == self.point {
                self.probability
            } else {
                ln_pmf.exp()
            }
        }))
    }

    fn ln_probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        let terms = (0..=u64::MAX).zip(self.base().ln_probabilities());
        Box::new(terms.map(|(x, ln_pmf)| {
            if x == self.point {
                self.probability.ln()
            } else {
                (ln_pmf + self.ln_scale).min(0.0)
            }
        }))
    }
}
