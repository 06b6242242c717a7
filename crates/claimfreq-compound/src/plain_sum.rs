//! The probabilities of the first totals by the plain sum over the number of events.
//!
//! Exponential tilting cannot make a point between two modes accurate, so it is summed directly.
//! The sum has only positive terms, and near 0 it is cheap, as no larger total enters it.
//! A total deep between two modes is therefore resolved only up to [`MAX_TOTAL`], within the budget.

use crate::estimate::{Estimate, Estimates};
use crate::laws::Laws;
use crate::mass::Mass;
use crate::method::convolve;

/// The most totals, and the most multiplications spent on them.
pub(crate) const MAX_TOTAL: u64 = 1 << 13;
const BUDGET: usize = 200_000_000;
/// The mass that is dropped at a time, and a bound on all that is dropped or underflows.
const NEGLIGIBLE: f64 = 1e-300;
const ERROR: f64 = 1e-290;

#[derive(Debug)]
pub(crate) struct PlainSum(Vec<f64>);

impl PlainSum {
    /// The totals through `last`, if the budget allows.
    pub(crate) fn new(laws: &Laws, last: u64) -> Option<Self> {
        let (events, per_event) = (&laws.events, &laws.per_event);
        let len = (last <= MAX_TOTAL).then(|| last as usize + 1)?;
        let within = |mut mass: Mass| {
            (mass.probabilities).truncate(len.saturating_sub(mass.first as usize));
            let total: f64 = mass.probabilities.iter().sum();
            (total > 4.0 * NEGLIGIBLE).then(|| mass.trimmed(NEGLIGIBLE))
        };
        let claims = within(Mass::new(0, per_event.probabilities().take(len).collect()));
        let (mut sum, mut power, mut work) = (vec![0.0; len], Mass::new(0, vec![1.0]), 0);
        for (count, chance) in (0_u64..).zip(events.probabilities()) {
            let slots = sum[power.first as usize..].iter_mut();
            slots
                .zip(&power.probabilities)
                .for_each(|(slot, term)| *slot += chance * term);
            let is_last = count.is_power_of_two() && events.sf(count) < NEGLIGIBLE;
            let Some(claims) = claims.as_ref().filter(|_| !is_last) else {
                break;
            };
            // The constant stands for the work of a step besides its products.
            work += power.len() * claims.len() + 1000;
            if work > BUDGET {
                return None;
            }
            match within(convolve(&power, claims)) {
                Some(next) => power = next,
                None => break,
            }
        }
        Some(Self(sum))
    }

    pub(crate) fn at(&self, x: u64) -> Option<Estimates> {
        let through = self.0.get(..=usize::try_from(x).ok()?)?;
        let cdf = Estimate::scaled(through.iter().sum(), ERROR, 0.0);
        Some(Estimates {
            pmf: Estimate::scaled(*through.last()?, ERROR, 0.0),
            cdf,
            sf: cdf.taken_from(0.0).widened(1e-14_f64.ln()),
        })
    }
}
