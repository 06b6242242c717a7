//! Panjer's recursion, for the event laws that keep all its terms positive.
//!
//! For negative binomial events with mean `m` and odds `β` (Poisson at `β = 0`),
//! `x f(x) = Σ_j K(j) · (β (x − j) + m j) · f(x − j) / (1 + β P(K > 0))`.
//! It starts from 1, not from a `P(0)` that underflows, and is normalised at the end.
//!
//! The cluster laws of `claimfreq-dist` run a recursion of their own. It gives every term its own
//! exponent, so as to yield logarithms without end, and takes its weights from a formula. This one
//! is for a table and a fixed window, where plain doubles allow a vectorised dot product.

use super::solution::{Window, dot};
use crate::mass::Mass;

/// Once a value passes this power of two, all are divided by it, which is exact.
const CEILING: f64 = (1_u128 << 127) as f64;
/// Values this far below the largest are dropped before they become slow subnormal numbers.
const FLOOR: f64 = 1e-290;

pub(super) fn cost(per_event: &Mass, window: Window) -> f64 {
    // A step costs about as much as this many terms besides its sum.
    const OVERHEAD: f64 = 20.0;
    window.end() as f64 * (per_event.len() as f64 + OVERHEAD)
}

pub(super) fn solve(odds: f64, mean: f64, per_event: &Mass, window: Window) -> Mass {
    let (least, most) = (per_event.first.max(1), per_event.last());
    let descending = || (least..=most).rev();
    let chances: Vec<f64> = descending().map(|claims| per_event.at(claims)).collect();
    let weighted: Vec<f64> = (descending().zip(&chances))
        .map(|(claims, chance)| claims as f64 * chance)
        .collect();
    let divisor = 1.0 + odds * chances.iter().sum::<f64>();
    let (least, most, end) = (least as usize, most as usize, window.end() as usize);

    // `moments[x]` is `x · values[x]`, and both are zero before `first_nonzero`.
    let (mut values, mut moments) = (vec![0.0; end], vec![0.0; end]);
    let mut first_nonzero = 0;
    values[0] = 1.0;
    for total in least..end {
        let earlier = total.saturating_sub(most)..total - least + 1;
        let terms = most.saturating_sub(total).min(chances.len())..;
        let mut sum = mean * dot(&weighted[terms.clone()], &values[earlier.clone()]);
        if odds > 0.0 {
            sum += odds * dot(&chances[terms], &moments[earlier]);
        }
        moments[total] = if sum < FLOOR { 0.0 } else { sum / divisor };
        values[total] = moments[total] / total as f64;
        if values[total] > CEILING {
            for value in values[first_nonzero..=total]
                .iter_mut()
                .chain(&mut moments[first_nonzero..=total])
            {
                *value = if *value < FLOOR * CEILING {
                    0.0
                } else {
                    *value / CEILING
                };
            }
            first_nonzero += values[first_nonzero..]
                .iter()
                .take_while(|&&v| v == 0.0)
                .count();
        }
    }
    Mass::new(window.first, values.split_off(window.first as usize)).normalised()
}
