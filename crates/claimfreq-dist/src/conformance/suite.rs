//! A law's probabilities, summed to check its other methods against.

use std::cmp::Ordering;

use crate::CountDistribution;
use crate::numeric::search::first_count;

/// The mass that may be left out of a sum on either side.
pub(super) const NEGLIGIBLE: f64 = 1e-26;
/// The most probabilities that are summed, and the number summed of a law that has more.
pub(super) const LONGEST: u64 = 1 << 16;
const PART: u64 = 1 << 12;

/// The first disagreement that [`check`](super::check) found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{method}{problem}")]
pub struct Violation {
    /// The method of [`CountDistribution`] whose value was being checked.
    pub method: &'static str,
    /// The rest of the message: the argument, the value, and what that should be.
    pub(super) problem: String,
}

/// Returns a [`Violation`] of a method unless a condition holds.
macro_rules! require {
    ($holds:expr, $method:expr, $($problem:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(Violation { method: $method, problem: format!($($problem)+) });
        }
    };
}
pub(super) use require;

pub(super) struct Suite<'a> {
    pub(super) law: &'a dyn CountDistribution,
    pub(super) tolerance: f64,
    /// The probabilities of the counts from `first` to `last`.
    pub(super) terms: Vec<f64>,
    pub(super) first: u64,
    pub(super) last: u64,
    /// The mass below those counts and above them.
    pub(super) below: f64,
    pub(super) above: f64,
}

impl<'a> Suite<'a> {
    pub(super) fn new(law: &'a dyn CountDistribution, tolerance: f64) -> Self {
        let reaching = |level: f64| {
            let is_reached = |x| law.cdf(x).partial_cmp(&level) != Some(Ordering::Less);
            first_count(0..=u64::MAX - LONGEST, 0, 1, is_reached)
        };
        let start = match law.cdf(LONGEST / 4) {
            ..NEGLIGIBLE => reaching(NEGLIGIBLE),
            _ => 0,
        };
        let mut ends = (6..=LONGEST.ilog2()).map(|power| start + (1 << power));
        let (first, last) = match ends.find(|&end| law.sf(end) < NEGLIGIBLE) {
            Some(end) => (start, end),
            None => {
                let first = reaching(0.5).saturating_sub(PART / 2);
                (first, first + PART)
            }
        };
        Self {
            law,
            tolerance,
            terms: (first..=last).map(|x| law.pmf(x)).collect(),
            first,
            last,
            below: first.checked_sub(1).map_or(0.0, |x| law.cdf(x)),
            above: law.sf(last),
        }
    }

    /// The first counts and some dozens of the others, each with its place among the terms.
    pub(super) fn some_counts(&self) -> impl Iterator<Item = (usize, u64)> {
        let later = (32..self.terms.len()).step_by(self.terms.len() / 40);
        let places = (0..32).chain(later);
        places.map(|place| (place, self.first + place as u64))
    }

    pub(super) fn expectation(&self, function: impl Fn(f64) -> f64) -> f64 {
        let terms = (self.first..=self.last).zip(&self.terms);
        terms.map(|(x, p)| p * function(x as f64)).sum()
    }

    /// Requires that `got` is `wanted`, within the tolerance times `scale`.
    pub(super) fn compare(
        &self,
        (method, argument): (&'static str, &dyn std::fmt::Display),
        [got, wanted]: [f64; 2],
        scale: f64,
    ) -> Result<(), Violation> {
        let allowed = self.tolerance * scale.abs().max(f64::MIN_POSITIVE);
        require!(
            got == wanted || ((got - wanted).abs() <= allowed && wanted.is_finite()),
            method,
            "({argument}) is {got:e}; the law's probabilities give {wanted:e}"
        );
        Ok(())
    }
}
