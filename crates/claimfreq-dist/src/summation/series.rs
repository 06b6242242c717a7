//! A series of positive terms, summed in blocks that double in length.
//!
//! The sums of such blocks fall ever faster in a light tail. In a tail like x^−s their ratio tends
//! to 2^(1−s), so the rest is a geometric series, which diverges if the ratio is not below 1.

use std::ops::RangeInclusive;

use super::panel::Adder;
use crate::numeric::tails::{ln_add, ln_complement};

/// The terms in the first block, and the terms that are added one by one whatever their shape.
const FIRST_BLOCK: u64 = 16;
const EXACT: u64 = 1 << 12;
/// The logarithm of a relative error that changes no double.
const LN_NEGLIGIBLE: f64 = -38.0;

/// The logarithms of the sums on either side of a count. Both are NaN if they cannot be found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sums {
    pub(super) ln_through: f64,
    pub(super) ln_above: f64,
    /// The last count of the last block.
    pub(super) end: u64,
}

impl Sums {
    pub(super) fn ln_total(self) -> f64 {
        ln_add(self.ln_through, self.ln_above)
    }
}

/// Sums the terms of `counts` through `split` and above it. A range that ends at `u64::MAX` has no
/// end. The sum stops where the rest is known and `may_stop` agrees.
pub(super) fn sum(
    ln_term: &dyn Fn(u64) -> f64,
    counts: RangeInclusive<u64>,
    split: u64,
    may_stop: impl Fn(Sums) -> bool,
) -> Sums {
    let (first, last) = counts.into_inner();
    let mut adder = Adder::new(ln_term, first.saturating_add(EXACT));
    let mut sums = Sums {
        ln_through: f64::NEG_INFINITY,
        ln_above: f64::NEG_INFINITY,
        end: first,
    };
    *(if first <= split {
        &mut sums.ln_through
    } else {
        &mut sums.ln_above
    }) = ln_term(first);

    let mut blocks = Blocks::new();
    while sums.end < last {
        let width = (sums.end - first).max(FIRST_BLOCK);
        let end = sums.end.saturating_add(width).min(last);
        let middle = split.clamp(sums.end, end);
        let (through, above) = (adder.ln_sum(sums.end, middle), adder.ln_sum(middle, end));
        if through.is_nan() || above.is_nan() {
            break;
        }
        sums = Sums {
            ln_through: ln_add(sums.ln_through, through),
            ln_above: ln_add(sums.ln_above, above),
            end,
        };
        blocks.push(ln_add(through, above), std::mem::take(&mut adder.noise));

        let ln_rest = blocks.ln_rest();
        let is_negligible = |ln: f64| ln <= sums.ln_above + LN_NEGLIGIBLE;
        let follows_a_power = last == u64::MAX
            && (blocks.has_settled() || is_negligible(ln_rest + blocks.ln_relative_error()));
        let whole = Sums {
            ln_above: ln_add(sums.ln_above, ln_rest),
            ..sums
        };
        if split < end
            && end < last
            && (is_negligible(ln_rest) || follows_a_power)
            && may_stop(whole)
        {
            return whole;
        }
    }
    if last == u64::MAX && split <= sums.end {
        sums.ln_above = ln_add(sums.ln_above, blocks.ln_rest());
    } else if sums.end < last {
        (sums.ln_through, sums.ln_above) = (f64::NAN, f64::NAN);
    }
    sums
}

/// What the latest blocks say of those to come.
struct Blocks {
    ln_last: f64,
    /// The logarithm of the last block's sum over that of the block before.
    ln_ratio: f64,
    /// The change in `ln_ratio` since the block before.
    drift: f64,
    /// The drift that rounding can explain.
    noise: f64,
}

impl Blocks {
    fn new() -> Self {
        Self {
            ln_last: f64::NAN,
            ln_ratio: f64::NAN,
            drift: f64::NAN,
            noise: 0.0,
        }
    }

    fn push(&mut self, ln_sum: f64, noise: f64) {
        let ln_ratio = ln_sum - self.ln_last;
        *self = Self {
            ln_last: ln_sum,
            ln_ratio,
            drift: (ln_ratio - self.ln_ratio).abs(),
            noise: noise + 1e-13,
        };
    }

    fn has_settled(&self) -> bool {
        self.drift <= self.noise
    }

    /// The sum of the blocks to come, if their ratio stays as it is. It is infinite unless the
    /// ratio is below 1 by more than its uncertainty.
    fn ln_rest(&self) -> f64 {
        let uncertainty = 8.0 * self.drift.clamp(self.noise, self.noise.max(1e-4));
        if self.ln_last == f64::NEG_INFINITY {
            self.ln_last
        } else if self.ln_ratio < -uncertainty {
            self.ln_last + self.ln_ratio - ln_complement(self.ln_ratio)
        } else if self.drift.is_nan() {
            f64::NAN
        } else {
            f64::INFINITY
        }
    }

    /// The relative error of [`ln_rest`](Self::ln_rest).
    fn ln_relative_error(&self) -> f64 {
        (self.drift + self.noise).ln() - ln_complement(self.ln_ratio.min(0.0))
    }
}
