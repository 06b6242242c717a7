//! The two laws of a compound, and what follows from them by formula.

use std::ops::RangeInclusive;
use std::sync::Arc;

use claimfreq_dist::CountDistribution;

use crate::closed_form::ClosedForm;
use crate::error::Error;

#[derive(Clone, Debug)]
pub(crate) struct Laws {
    pub(crate) events: Arc<dyn CountDistribution>,
    pub(crate) per_event: Arc<dyn CountDistribution>,
    pub(crate) closed_form: Option<ClosedForm>,
    /// The mean and the variance of each law, kept because a law may have to sum them.
    pub(crate) events_moments: (f64, f64),
    pub(crate) per_event_moments: (f64, f64),
    /// The least and the greatest total.
    pub(crate) support: RangeInclusive<u64>,
}

impl Laws {
    pub(crate) fn new<N: CountDistribution + 'static>(
        events: Arc<N>,
        per_event: Arc<dyn CountDistribution>,
    ) -> Result<Self, Error> {
        if events.mean().is_nan() || per_event.mean().is_nan() {
            return Err(claimfreq_dist::Error::NotSummable.into());
        }
        // If no event has a claim, their number does not matter, however heavy its tail.
        let (closed_form, events): (_, Arc<dyn CountDistribution>) = match per_event.mean() {
            0.0 => (None, per_event.clone()),
            _ => (ClosedForm::of(&*events), events),
        };
        let (counts, claims) = (events.support(), per_event.support());
        let least = counts.start().saturating_mul(*claims.start());
        Ok(Self {
            closed_form,
            events_moments: (events.mean(), events.variance()),
            per_event_moments: (per_event.mean(), per_event.variance()),
            support: least..=counts.end().saturating_mul(*claims.end()),
            events,
            per_event,
        })
    }

    pub(crate) fn mean(&self) -> f64 {
        product([self.events_moments.0, self.per_event_moments.0])
    }

    pub(crate) fn variance(&self) -> f64 {
        let (events, claims) = (self.events_moments, self.per_event_moments);
        product([events.0, claims.1]) + product([events.1, claims.0.powi(2)])
    }

    pub(crate) fn third_central_moment(&self) -> f64 {
        let (events, claims) = (self.events_moments, self.per_event_moments);
        product([events.0, self.per_event.third_central_moment()])
            + product([3.0, events.1, claims.0, claims.1])
            + product([self.events.third_central_moment(), claims.0.powi(3)])
    }

    /// How many times the per-event law is drawn from, roughly.
    pub(crate) fn copies(&self) -> f64 {
        self.events_moments.0.clamp(1.0, 1e18)
    }
}

/// A product of moments. It is 0 if one is 0, even beside an infinite one. Otherwise an infinite
/// one makes the moment of the total infinite, whatever the signs of the rest.
fn product<const N: usize>(factors: [f64; N]) -> f64 {
    if factors.contains(&0.0) {
        0.0
    } else if factors.contains(&f64::INFINITY) {
        f64::INFINITY
    } else {
        factors.iter().product()
    }
}
