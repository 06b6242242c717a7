//! Kupper's equation (12) as it stands: `Σ_n P(N = n) K*ⁿ`, one convolution per event.

use super::solution::Window;
use crate::mass::Mass;

pub(super) fn cost(events: &Mass, per_event: &Mass, depth: f64) -> f64 {
    // Each power is allocated, trimmed and added up, which costs about this many more terms.
    const OVERHEAD: f64 = 4.0;
    let (powers, terms) = (events.last() as f64, per_event.len() as f64);
    let bulk = 2.0 * (2.0 * depth * powers * per_event.moments().1).sqrt();
    let width = (bulk + 2.0 * terms).min(powers * (terms - 1.0) + 1.0);
    let possible = per_event.probabilities.iter().filter(|&&p| p > 0.0).count();
    powers * width * (possible as f64 + OVERHEAD)
}

pub(super) fn solve(events: &Mass, per_event: &Mass, window: Window, depth: f64) -> Mass {
    let negligible = (-depth).exp() / (2.0 * (events.last() as f64 + 1.0));
    let mut sum = vec![0.0; window.len];
    let mut power = Mass::new(0, vec![1.0]);
    for count in 0..=events.last() {
        if count > 0 {
            power = convolve(&power, per_event).trimmed(negligible);
        }
        let chance = events.at(count);
        if chance > 0.0 {
            for total in power.first.max(window.first)..window.end().min(power.last() + 1) {
                sum[(total - window.first) as usize] += chance * power.at(total);
            }
        }
    }
    Mass::new(window.first, sum).normalised()
}

pub(crate) fn convolve(long: &Mass, short: &Mass) -> Mass {
    let mut sum = vec![0.0; long.len() + short.len() - 1];
    for (shift, &chance) in short.probabilities.iter().enumerate() {
        if chance > 0.0 {
            for (slot, term) in sum[shift..].iter_mut().zip(&long.probabilities) {
                *slot += chance * term;
            }
        }
    }
    Mass::new(long.first + short.first, sum)
}
