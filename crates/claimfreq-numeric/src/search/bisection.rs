//! Searches for the point at which a condition starts to hold.

use std::ops::RangeInclusive;

/// The least count in `range` that satisfies `holds`, or else its end.
/// Steps from `guess` double until they bracket it.
pub fn first_count(
    range: RangeInclusive<u64>,
    guess: u64,
    step: u64,
    holds: impl Fn(u64) -> bool,
) -> u64 {
    let (mut low, mut high) = range.into_inner();
    let (mut probe, mut step) = (guess.clamp(low, high), step.max(1));
    while low < high {
        if !(low..high).contains(&probe) {
            probe = low.midpoint(high);
        }
        if holds(probe) {
            high = probe;
            probe = probe.saturating_sub(step).max(low.midpoint(high));
        } else {
            low = probe + 1;
            probe = probe.saturating_add(step).min(low.midpoint(high));
        }
        step = step.saturating_mul(2);
    }
    high
}

/// The least double from `low` to `high` that satisfies `holds`, or else `high`.
/// Bisecting the bit patterns finds it in 64 steps, whatever its magnitude.
pub fn first_double(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    // Makes the patterns of negative numbers ascend too. It is its own inverse.
    let flip = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let number = |rank: i64| f64::from_bits(flip(rank) as u64);
    let [mut low, mut high] = [low, high].map(|x| flip(x.to_bits() as i64));
    while low < high {
        let middle = low + (high.abs_diff(low) / 2) as i64;
        if holds(number(middle)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    number(high)
}
