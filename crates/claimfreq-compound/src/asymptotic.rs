//! Approximations for totals so far out that no grid within the limits reaches them.

use claimfreq_dist::CountDistribution;
use claimfreq_numeric::special::{ln_add, ln_complement};

use crate::estimate::{Estimate, Estimates};
use crate::laws::Laws;
use crate::limits::SHALLOW;
use crate::tilt::{Saddle, Tilted};

/// The saddle-point approximation, for a light tail. Every total is a multiple of `step`.
///
/// The tilted law is taken as normal at its mean, and the tail as a geometric series from there.
/// There is none unless what the cuts lose is negligible, as it stands or under the tilt.
pub(crate) fn saddle_point(whole: &Laws, x: u64, step: u64) -> Option<Estimates> {
    let Saddle { laws, tilt, .. } = &Saddle::new(whole, x).ok()?;
    let tilted = Tilted::new(laws, *tilt);
    let variance = tilted.moments().1;
    let ln_height = (step as f64).ln() - 0.5 * (std::f64::consts::TAU * variance).ln();
    let ln_pmf = laws.precise_cumulant(*tilt) - tilt * (x - x % step) as f64 + ln_height;

    let is_negligible = |ln: f64| ln < ln_pmf - SHALLOW / 4.0;
    let ends_early = || {
        let terms = &tilted.per_event.probabilities;
        let at_end: f64 = terms[terms.len() / 2..].iter().sum();
        whole.closed_form.is_some()
            && at_end * tilted.events.moments().0 < f64::EPSILON
            && (*tilt < 0.0 || is_negligible(whole.per_event.ln_sf(x) + whole.copies().ln()))
    };
    let ln_lost = if *tilt < 0.0 {
        laws.cuts(0).ln_unknown(x)
    } else {
        laws.ln_lost()
    };
    let is_valid = ln_pmf.is_finite()
        && tilt * tilt * variance > 25.0
        && (is_negligible(ln_lost) || ends_early());
    let ln_ratio = -tilt.abs() * step as f64;
    let ln_series = ln_pmf - ln_complement(ln_ratio);
    is_valid.then(|| match *tilt < 0.0 {
        true => from_logarithms(ln_pmf, ln_series, ln_complement(ln_series)),
        false => from_upper_tail(ln_pmf, ln_series + ln_ratio),
    })
}

/// The subexponential approximation, for a heavy tail: a large total comes from one large event or
/// from a large number of events. There is none unless the tail falls like a power at `x`.
pub(crate) fn subexponential(laws: &Laws, x: u64, step: u64) -> Option<Estimates> {
    /// The most by which the logarithm of a power tail falls when the total doubles.
    const STEEPEST: f64 = 100.0;
    let at = |x| {
        let ([pmf, sf], [more_pmf, more_sf]) = (one_large_event(laws, x), many_events(laws, x));
        (
            ln_add(pmf, more_pmf + (step as f64).ln()),
            ln_add(sf, more_sf),
        )
    };
    let (ln_pmf, ln_sf) = at(x);
    // Half the total may still lie in the bulk, where the approximation is undefined.
    let ln_before = at(x / 2).1.min(0.0);
    (ln_before - ln_sf < STEEPEST).then(|| from_upper_tail(ln_pmf, ln_sf))
}

/// ln P(M = x − m) and ln P(M > x − m), where M is the largest event and m the mean of the others.
fn one_large_event(laws: &Laws, x: u64) -> [f64; 2] {
    let ((mean, variance), claims) = (laws.events_moments, laws.per_event_moments.0);
    let others = (mean + variance / mean - 1.0) * claims;
    // The shift is applied as to a power, since it need be neither whole nor on the law's lattice.
    let (law, share) = (&laws.per_event, others / x as f64);
    let ln_shift = if others.is_finite() {
        -(-share).ln_1p()
    } else {
        0.0
    };
    let index = tail_index(&**law, x);
    let (ln_pmf, ln_sf) = (
        law.ln_pmf(x) + (index + 1.0) * ln_shift,
        law.ln_sf(x) + index * ln_shift,
    );
    if ln_sf + mean.ln() < -16.0 {
        return [ln_pmf, ln_sf].map(|ln| ln + mean.ln());
    }
    // P(M > x) is 1 − G(1 − P(K > x)), with the generating function G of the events.
    let (tail, any) = (ln_sf.exp(), |tail: f64| {
        1.0 - laws.events.pgf((1.0 - tail).max(0.0))
    });
    if tail < 1e-14 {
        return [f64::NEG_INFINITY; 2];
    }
    let slope = (any(1.01 * tail) - any(0.99 * tail)) / (0.02 * tail);
    [ln_pmf + slope.ln(), any(tail).ln()]
}

/// The same for the total that the events make if each has the mean number of claims.
fn many_events(laws: &Laws, x: u64) -> [f64; 2] {
    let claims = laws.per_event_moments.0;
    let events = x as f64 / claims;
    if claims.is_infinite() {
        return [f64::NEG_INFINITY; 2];
    }
    let (law, count) = (&laws.events, events as u64);
    // Past the largest count the tail is continued as a power.
    let ln_beyond = (events / u64::MAX as f64).ln().max(0.0);
    let index = tail_index(&**law, count);
    [
        law.ln_pmf(count) - claims.ln() - (index + 1.0) * ln_beyond,
        law.ln_sf(count) - index * ln_beyond,
    ]
}

/// The a of a tail that falls like x^−a from `x`/2 to `x`; 0 if it has ended.
fn tail_index(law: &dyn CountDistribution, x: u64) -> f64 {
    let fall = law.ln_sf(x / 2) - law.ln_sf(x);
    if fall.is_finite() {
        fall / std::f64::consts::LN_2
    } else {
        0.0
    }
}

fn from_upper_tail(ln_pmf: f64, ln_sf: f64) -> Estimates {
    from_logarithms(ln_pmf, ln_complement(ln_sf.min(0.0)), ln_sf)
}

fn from_logarithms(ln_pmf: f64, ln_cdf: f64, ln_sf: f64) -> Estimates {
    let [pmf, cdf, sf] = [ln_pmf, ln_cdf, ln_sf].map(Estimate::exact);
    Estimates { pmf, cdf, sf }
}
