//! The tails, moments and generating function of a law, from its probabilities alone.
//!
//! A sum starts at the least count and goes on until it has found a mass of 1, so that a second
//! mode far from the first is not missed.

mod panel;
mod series;

use std::ops::RangeInclusive;

use series::{Sums, sum};

use crate::numeric::tails::Tails;

/// How far from 1 the mass may be, at the end of the support or beyond all rounding, in a law.
const MAX_DEFECT: f64 = 1e-4;

/// A law known by its probabilities and its support alone.
pub(crate) struct Summation<F> {
    pub(crate) ln_pmf: F,
    pub(crate) support: RangeInclusive<u64>,
}

impl<F: Fn(u64) -> f64> Summation<F> {
    /// The probabilities on either side of `split`, unless they do not sum to 1.
    fn mass(&self, split: u64) -> Option<Sums> {
        let is_whole = |sums: Sums| {
            let allowed = (1e-11 + panel::rounding(sums.end)).min(MAX_DEFECT);
            sums.ln_total() >= -allowed
        };
        let sums = sum(&self.ln_pmf, self.support.clone(), split, is_whole);
        (sums.ln_total().abs() <= MAX_DEFECT).then_some(sums)
    }

    pub(crate) fn tails(&self, x: u64) -> Tails {
        let (first, last) = self.support.clone().into_inner();
        if x < first {
            return Tails::ALL_ABOVE;
        } else if x >= last && last < u64::MAX {
            return Tails::ALL_BELOW;
        }
        match self.mass(x) {
            Some(sums) if sums.ln_through < sums.ln_above => Tails::Lower(sums.ln_through),
            Some(sums) => Tails::Upper(sums.ln_above),
            None => Tails::Upper(f64::NAN),
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        let first = *self.support.start() as f64;
        first + self.moment(first, 1)
    }

    /// E\[(X − `centre`)^`order`\], which is infinite if the centre is.
    pub(crate) fn moment(&self, centre: f64, order: i32) -> f64 {
        if !centre.is_finite() {
            return centre;
        }
        let Some(mass) = self.mass(*self.support.start()) else {
            return f64::NAN;
        };
        let ln_term = |x: u64| (self.ln_pmf)(x) + f64::from(order) * (x as f64 - centre).abs().ln();
        let sums = sum(&ln_term, self.support.clone(), centre as u64, |sums| {
            sums.end >= mass.end
        });
        sums.ln_above.exp() + (-1_f64).powi(order) * sums.ln_through.exp()
    }

    /// E\[z^X\]. At z = 0 it is `at_zero`, the law's P(0).
    pub(crate) fn pgf(&self, z: f64, at_zero: impl FnOnce() -> f64) -> f64 {
        let (first, last) = self.support.clone().into_inner();
        let Some(mass) = self.mass(first).filter(|_| z.abs() <= 1.0) else {
            return f64::NAN;
        };
        if z == 0.0 {
            return at_zero();
        } else if z == 1.0 {
            return 1.0;
        }
        // Every second term has the same sign.
        let ln_z = z.abs().ln();
        let alternate = |start: u64| {
            let ln_term = |step: u64| {
                let x = start.saturating_add(step.saturating_mul(2));
                (self.ln_pmf)(x) + x as f64 * ln_z
            };
            let steps = match last {
                u64::MAX => last,
                _ => (last - start) / 2,
            };
            let sums = sum(&ln_term, 0..=steps, 0, |sums| {
                sums.end >= (mass.end - first) / 2
            });
            let sign = if start.is_multiple_of(2) {
                1.0
            } else {
                z.signum()
            };
            sign * sums.ln_total().exp()
        };
        (first..=last).take(2).map(alternate).sum()
    }
}
