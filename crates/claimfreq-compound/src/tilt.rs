//! Exponential tilting, which moves the bulk of a compound law to any total.
//!
//! With the cumulant function `κ`, `P(x) = exp(κ(θ) − θx) · P_θ(x)`, where `P_θ` is again a
//! compound law. A probability far out in a tail of `P` is an ordinary one of `P_θ`.

use std::ops::RangeInclusive;

use claimfreq_numeric::search::minimum;

use crate::error::Error;
use crate::events::TiltedEvents;
use crate::laws::Laws;
use crate::limits::{DEEP, SHALLOW};
use crate::mass::Mass;
use crate::truncation::CutLaws;

/// The range of the logarithm of a tilt's size.
const LN_STEPS: (f64, f64) = (-21.0, 14.0);

/// A compound law of total mass 1, as a method takes it.
#[derive(Debug)]
pub(crate) struct Tilted {
    pub(crate) events: TiltedEvents,
    pub(crate) per_event: Mass,
}

impl Tilted {
    pub(crate) fn new(laws: &CutLaws, tilt: f64) -> Self {
        Self {
            events: laws.events.tilted(laws.per_event.precise_ln_mgf(tilt)),
            per_event: laws.per_event.tilted(tilt),
        }
    }

    /// The mean and the variance of the total.
    pub(crate) fn moments(&self) -> (f64, f64) {
        let (events, events_variance) = self.events.moments();
        let (claims, claims_variance) = self.per_event.moments();
        let variance = events * claims_variance + events_variance * claims * claims;
        (events * claims, variance)
    }

    /// Without the ends of both tables, which change no probability by more than `exp(-depth)`.
    pub(crate) fn trimmed(&self, depth: f64) -> Self {
        let negligible = (-depth).exp() / 4.0;
        let copies = self.events.moments().0.max(1.0);
        Self {
            events: self.events.trimmed(negligible),
            per_event: self.per_event.trimmed(negligible / copies),
        }
    }
}

/// The totals outside which the tilted law has less than `exp(-depth)` on either side, by
/// Chernoff's bound. Any trial value gives a valid bound, so a coarse search is enough.
pub(crate) fn window(laws: &CutLaws, tilt: f64, depth: f64) -> RangeInclusive<f64> {
    let centre = laws.cumulant(tilt);
    let edge = |side: f64| {
        let bound = |step: f64| (laws.cumulant(tilt + side * step) - centre + depth) / step;
        side * coarse_minimum(bound)
    };
    edge(-1.0).floor().max(0.0)..=edge(1.0).ceil()
}

/// The tilt that moves the mean to a total, with the laws cut deep enough for its probability.
#[derive(Debug)]
pub(crate) struct Saddle {
    pub(crate) laws: CutLaws,
    pub(crate) tilt: f64,
    /// The logarithm of Chernoff's bound at the total.
    pub(crate) ln_bound: f64,
}

impl Saddle {
    pub(crate) fn new(laws: &Laws, total: u64) -> Result<Self, Error> {
        let cut = |depth| CutLaws::through(laws, depth, total, total);
        let first = Self::search(cut(DEEP)?, total);
        // What the cuts lose must be small beside the probability sought.
        let (ln_bound, ln_unknown) = (first.ln_bound, first.laws.cuts(0).ln_unknown(total));
        if ln_bound >= SHALLOW - DEEP || ln_unknown <= ln_bound - SHALLOW {
            return Ok(first);
        }
        let deeper = cut(2.0 * SHALLOW - ln_bound).or_else(|_| cut(3.0 * DEEP))?;
        Ok(Self::search(deeper, total))
    }

    fn search(laws: CutLaws, total: u64) -> Self {
        let gap = total as f64 - Tilted::new(&laws, 0.0).moments().0;
        // Aiming just short keeps the tilt finite at an end of the support.
        let (side, target) = (gap.signum(), total as f64 - 0.25 * gap.signum());
        let exponent = |ln_step: f64| {
            let tilt = side * ln_step.exp();
            laws.cumulant(tilt) - tilt * target
        };
        let least = (gap.abs() > 0.5).then(|| minimum(exponent, LN_STEPS.0, LN_STEPS.1, 1e-8));
        // No tilt at all is always valid, and a value that it leaves imprecise is marked as such.
        let (tilt, ln_bound) = match least {
            Some(Ok((ln_step, exponent))) => {
                (side * ln_step.exp(), exponent - 0.25 * ln_step.exp())
            }
            _ => (0.0, laws.cumulant(0.0)),
        };
        Self {
            laws,
            tilt,
            ln_bound,
        }
    }
}

/// The least of twelve values of a function with one valley, which may be infinite to the right of
/// it, taken by golden section over the logarithm of the argument.
///
/// This is no search to a tolerance, so it does not use [`minimum`]: each value costs a pass over
/// both tables, any of them is a valid bound, and the one taken fixes the range that is reported.
fn coarse_minimum(function: impl Fn(f64) -> f64) -> f64 {
    const SECTION: f64 = 0.381_966_011_250_105;
    let probe = |at: f64| (at, function(at.exp()).min(f64::INFINITY));
    let (mut low, mut high) = LN_STEPS;
    let mut best = probe(low + SECTION * (high - low));
    for _ in 0..11 {
        let far = if high - best.0 > best.0 - low {
            high
        } else {
            low
        };
        let trial = probe(best.0 + SECTION * (far - best.0));
        let (left, right) = if trial.0 < best.0 {
            (trial, best)
        } else {
            (best, trial)
        };
        if left.1 <= right.1 {
            (high, best) = (right.0, left);
        } else {
            (low, best) = (left.0, right);
        }
    }
    best.1
}
