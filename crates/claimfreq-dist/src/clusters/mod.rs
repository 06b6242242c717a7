//! The compound Poisson laws: Poisson-Pascal, and its special cases.
//!
//! All have the generating function exp{μ/(rβ) · [(1 + β(1 − z))^−r − 1]}. Polya-Aeppli is r = 1,
//! the Poisson-inverse Gaussian r = −½, and Neyman's type A the limit r → ∞ with rβ = φ.
//!
//! Small counts come from a [recursion]. Large ones cost the same at any count: they are a
//! [mixture] over the number of clusters for r ≥ 0, and a [contour] integral for r < 0.
//! All three add positive terms only.

mod cluster;
mod contour;
mod event;
mod mixture;
mod recursion;

use std::iter;
use std::ops::RangeInclusive;

pub(crate) use cluster::Cluster;
use contour::Contour;
use event::Event;
pub(crate) use mixture::Mixture;
use recursion::Recursion;

use crate::CountDistribution;
use crate::numeric::Wide;
use crate::numeric::tails::{Tails, tail_methods};

/// Counts below this come from the recursion.
const SMALL: u64 = 64;
/// The logarithm of a probability that rounds to zero.
const LN_UNDERFLOW: f64 = -750.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CompoundPoisson {
    pub(crate) mean: Wide,
    /// The expected number of clusters with a claim, which is −ln P(0).
    pub(crate) occupied: Wide,
    pub(crate) cluster: Cluster,
}

impl CompoundPoisson {
    pub(crate) fn from_mean(mean: Wide, cluster: Cluster) -> Self {
        let occupied = mean * cluster.occupied_per_claim(1.0);
        Self {
            mean,
            occupied,
            cluster,
        }
    }

    pub(crate) fn from_occupied(occupied: f64, cluster: Cluster) -> Self {
        let occupied = Wide::from(occupied);
        let mean = occupied / cluster.occupied_per_claim(1.0);
        Self {
            mean,
            occupied,
            cluster,
        }
    }

    fn recursion(&self) -> Recursion {
        Recursion::new(self.mean, self.cluster)
    }

    /// The logarithm of a probability, at a cost that does not grow with the count.
    fn ln_direct(&self, event: Event, x: u64) -> f64 {
        match self.cluster {
            Cluster::Pascal { r, beta } if r < 0.0 => {
                Contour::new(self.mean, -r, beta, event, x).ln_probability()
            }
            _ => Mixture::new(self.mean, self.cluster).ln_probability(event, x),
        }
    }

    fn tails(&self, x: u64) -> Tails {
        if x == 0 {
            return Tails::Lower(-self.occupied.value());
        } else if x >= SMALL {
            let ln_tail = |event| self.ln_direct(event, x);
            let below_mean = (x as f64) < self.mean();
            return Tails::choose(
                below_mean,
                || ln_tail(Event::AtMost),
                || ln_tail(Event::Above),
            );
        }
        let mut terms = self.recursion();
        let head = terms
            .by_ref()
            .take(x as usize + 1)
            .reduce(|sum, term| sum + term);
        let ln_lower = head.map_or(0.0, |head| (head.ln() - self.occupied).value());
        let upper = || {
            self.ln_short_tail(terms)
                .unwrap_or_else(|| self.ln_direct(Event::Above, x))
        };
        Tails::choose(true, || ln_lower, upper)
    }

    /// Sums the remaining terms, if clusters are so small that they fall fast and steadily.
    fn ln_short_tail(&self, mut terms: Recursion) -> Option<f64> {
        if self.cluster.cumulant_ratios()[1] > 2.0 {
            return None;
        }
        let mut sum = terms.next()?;
        for term in terms.take(2 * SMALL as usize) {
            sum = sum + term;
            if term.magnitude() < sum.magnitude() - 60 {
                return Some((sum.ln() - self.occupied).value());
            }
        }
        None
    }
}

impl CountDistribution for CompoundPoisson {
    fn ln_pmf(&self, x: u64) -> f64 {
        match (x < SMALL).then(|| self.recursion().nth(x as usize)) {
            Some(Some(term)) => (term.ln() - self.occupied).value(),
            _ => self.ln_direct(Event::Exactly, x),
        }
    }

    tail_methods!();

    fn mean(&self) -> f64 {
        self.mean.value()
    }

    fn variance(&self) -> f64 {
        self.mean() * (1.0 + self.cluster.cumulant_ratios()[0])
    }

    fn third_central_moment(&self) -> f64 {
        let [second, third] = self.cluster.cumulant_ratios();
        self.mean() * (1.0 + second * (3.0 + third))
    }

    fn pgf(&self, z: f64) -> f64 {
        (-self.mean * self.cluster.occupied_per_claim(1.0 - z))
            .value()
            .exp()
    }

    fn support(&self) -> RangeInclusive<u64> {
        0..=u64::MAX
    }

    fn probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        let has_underflowed = |x: u64, ln: f64| {
            ln < LN_UNDERFLOW
                && x.is_multiple_of(256)
                && x as f64 > self.mean()
                && self.ln_sf(x) < LN_UNDERFLOW
        };
        let terms = (0..).zip(self.ln_probabilities());
        let terms = terms.map_while(move |(x, ln)| (!has_underflowed(x, ln)).then(|| ln.exp()));
        Box::new(terms.chain(iter::repeat(0.0)))
    }

    fn ln_probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        // Each step can drift by a rounding error, so the scale is recomputed at intervals.
        const INTERVAL: u64 = 512;
        let mut terms = self.recursion().fuse();
        let (mut level, mut next_reset) = (-self.occupied, INTERVAL);
        Box::new((0..=u64::MAX).map(move |x| {
            let Some(ln_term) = terms.next().map(|term| term.ln()) else {
                return self.ln_pmf(x);
            };
            if x >= next_reset && (level + ln_term).value() > LN_UNDERFLOW {
                (level, next_reset) = (-ln_term + self.ln_pmf(x), x + INTERVAL);
            }
            (level + ln_term).value()
        }))
    }
}
