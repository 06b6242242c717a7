//! Both laws cut to finite tables, with an exact account of what the cuts lose.
//!
//! An outcome is lost when it has more events, or an event has more claims, than the tables hold.
//! What remains has light tails whatever the laws. A lost outcome has many claims, so up to some
//! total the cuts change no probability, and the lost mass simply belongs to the upper tail.

use claimfreq_dist::CountDistribution;
use claimfreq_numeric::search::first_count;
use claimfreq_numeric::special::ln_add;

use crate::error::Error;
use crate::events::Events;
use crate::laws::Laws;
use crate::limits::{DEEP, MAX_TABLE, SHALLOW, SHORT_TABLE};
use crate::mass::{LnMass, Mass};

/// The longest table of a heavy per-event tail that is made before a value asks for more.
const HEAVY_TABLE: u64 = 1 << 18;

/// Where to cut: where the tail beyond is below `exp(-depth)`, or sooner if the totals through
/// `reach` do not need as much.
#[derive(Clone, Copy, Debug)]
struct Cut {
    depth: f64,
    reach: u64,
}

impl Cut {
    /// The cut for a first grid. A heavy tail is followed some way past its bulk only.
    fn first(law: &dyn CountDistribution, copies: f64, heavy_reach: u64) -> Self {
        let end = |depth: f64| tail_end(law, depth + copies.ln(), MAX_TABLE);
        let ample = end(4.6).saturating_mul(16).max(SHORT_TABLE);
        let (depth, reach) = if end(DEEP) <= SHORT_TABLE {
            (DEEP, u64::MAX)
        } else if end(SHALLOW) <= ample.min(MAX_TABLE) {
            (SHALLOW, u64::MAX)
        } else {
            (SHALLOW, ample.min(heavy_reach))
        };
        Self { depth, reach }
    }
}

#[derive(Debug)]
pub(crate) struct CutLaws {
    pub(crate) events: Events,
    pub(crate) per_event: LnMass,
    /// Two totals for the outcomes lost for their number of events: one that they all exceed, and
    /// one that all but a negligible share exceed.
    events_cuts: [(u64, f64); 2],
    /// The most claims that one event keeps.
    per_event_reach: u64,
}

impl CutLaws {
    pub(crate) fn first(laws: &Laws) -> Result<Self, Error> {
        let per_event_cut = Cut::first(&*laws.per_event, laws.copies(), HEAVY_TABLE);
        let events_cut = match laws.closed_form {
            Some(_) => per_event_cut,
            None => Cut::first(&*laws.events, 1.0, SHORT_TABLE),
        };
        Self::new(laws, events_cut, per_event_cut)
    }

    /// The cuts at `depth` that serve the totals through `total`, and events of `per_event` claims.
    pub(crate) fn through(
        laws: &Laws,
        depth: f64,
        total: u64,
        per_event: u64,
    ) -> Result<Self, Error> {
        let cut = |reach| Cut { depth, reach };
        Self::new(laws, cut(total), cut(per_event))
    }

    fn new(laws: &Laws, events_cut: Cut, per_event_cut: Cut) -> Result<Self, Error> {
        let (events, per_event) = (&*laws.events, &*laws.per_event);
        let depth = per_event_cut.depth + laws.copies().ln();
        let per_event_reach = table_end(per_event, depth, per_event_cut.reach)
            .ok_or_else(|| Error::limit(MAX_TABLE, "counts of the per-event law"))?;
        let per_event = LnMass::new(per_event, per_event_reach);
        let (events, events_cuts) = match laws.closed_form {
            Some(law) => (Events::Closed(law), [(u64::MAX, f64::NEG_INFINITY); 2]),
            None => {
                let (claims, depth) = (per_event.tilted(0.0), events_cut.depth);
                let likely_total = likely_total(&claims, depth);
                let enough = |count| likely_total(count + 1) > events_cut.reach;
                let end = table_end(events, depth, first_where(MAX_TABLE, enough))
                    .ok_or_else(|| Error::limit(MAX_TABLE, "counts of the event law"))?;
                let (table, lost) = (LnMass::new(events, end), end.saturating_add(1));
                let cuts = [
                    (lost.saturating_mul(claims.first), table.ln_beyond() - depth),
                    (likely_total(lost), table.ln_beyond()),
                ];
                let cuts = cuts.map(|(total, ln_loss)| (total.saturating_sub(1), ln_loss));
                (Events::Table(table), cuts)
            }
        };
        Ok(Self {
            events,
            per_event,
            events_cuts,
            per_event_reach,
        })
    }

    /// `ln E[exp(tilt · S); nothing is lost]`.
    pub(crate) fn cumulant(&self, tilt: f64) -> f64 {
        self.events.ln_mgf(self.per_event.ln_mgf(tilt))
    }

    pub(crate) fn precise_cumulant(&self, tilt: f64) -> f64 {
        let per_event = self.per_event.precise_ln_mgf(tilt);
        self.events.precise_ln_mgf(per_event)
    }

    /// The logarithm of the mass lost to both cuts.
    pub(crate) fn ln_lost(&self) -> f64 {
        match -self.precise_cumulant(0.0).exp_m1() {
            lost @ 1e-200.. => lost.ln(),
            _ => ln_add(self.events.ln_beyond(), self.ln_bound_of_large_events()),
        }
    }

    /// The cuts, given that the other events add at least `others` to the claims of any one.
    pub(crate) fn cuts(&self, others: u64) -> Cuts {
        let per_event_reach = self.per_event_reach.saturating_add(others);
        Cuts([
            self.events_cuts[0],
            self.events_cuts[1],
            (per_event_reach, self.ln_bound_of_large_events()),
        ])
    }

    /// The expected number of events with more claims than the table holds, in logarithms.
    fn ln_bound_of_large_events(&self) -> f64 {
        self.per_event.ln_beyond() + self.events.tilted(0.0).moments().0.ln()
    }
}

/// Totals, each with the logarithm of lost mass that lies above it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cuts([(u64, f64); 3]);

impl Cuts {
    /// The last total whose probabilities the cuts change by less than `exp(-SHALLOW)`.
    pub(crate) fn reach(self) -> u64 {
        let binding = self.0.iter().filter(|cut| cut.1 > 1.0 - SHALLOW);
        binding.map(|cut| cut.0).min().unwrap_or(u64::MAX)
    }

    /// The logarithm of the lost mass that could lie at `total` or below it.
    pub(crate) fn ln_unknown(self, total: u64) -> f64 {
        let binding = self.0.iter().filter(|cut| total > cut.0);
        binding.fold(f64::NEG_INFINITY, |sum, cut| ln_add(sum, cut.1))
    }
}

/// The first count with less than `exp(-depth)` beyond it; above `cap` if none up to it has.
fn tail_end(law: &dyn CountDistribution, depth: f64, cap: u64) -> u64 {
    // A short finite law is kept whole, so that the totals it cannot make are known as such.
    match *law.support().end() {
        last @ ..=SHORT_TABLE => last,
        _ => first_where(cap, |count| law.ln_sf(count) <= -depth),
    }
}

/// The last count of a table, unless the table would be too long.
fn table_end(law: &dyn CountDistribution, depth: f64, reach: u64) -> Option<u64> {
    let first = *law.support().start();
    let cap = first.saturating_add(MAX_TABLE);
    let end = tail_end(law, depth, cap.min(reach)).min(reach).max(first);
    (end - first <= MAX_TABLE).then_some(end)
}

/// The total that so many events reach but for a chance of `exp(-depth)`, by Maurer's inequality
/// `P(S ≤ nμ − t) ≤ exp(−t² / 2nE[K²])` for sums of counts.
fn likely_total(claims: &Mass, depth: f64) -> impl Fn(u64) -> u64 {
    let ((mean, variance), least) = (claims.moments(), claims.first);
    let spread = 2.0 * depth * (variance + mean * mean);
    move |events| {
        let likely = events as f64 * mean - (events as f64 * spread).sqrt();
        events.saturating_mul(least).max(likely as u64)
    }
}

/// The first count at which `holds`, which stays true from there on; `u64::MAX` if none through
/// `cap`. The search starts near 0, since far counts can be costly to evaluate.
fn first_where(cap: u64, holds: impl Fn(u64) -> bool) -> u64 {
    match first_count(0..=cap, 15, 15, &holds) {
        count if count < cap || holds(cap) => count,
        _ => u64::MAX,
    }
}
