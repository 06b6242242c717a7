//! The probability of an open class.

use std::array::from_fn;
use std::ops::Range;

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::internal::romberg::{INTERVALS, extrapolate};

/// Above this, one minus the head keeps all the digits that a fit needs.
const LARGE: f64 = 1e-6;

/// The terms summed beyond the open class's lower end are at most this many, plus that end again.
const MAX_TERMS: u64 = 400;

/// A term or a run this far below a sum, in logarithms, is left out of it.
const NEGLIGIBLE: f64 = -45.0;

/// A run of at most this many terms is added one by one.
const SHORT: u64 = 64;

/// How a law's probabilities run after its first count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// To one peak, and each has a formula, so a long run is summed from a few.
    Smooth,
    /// To one peak, but each comes from all those before it.
    Recursive,
    /// The same with any number of peaks, which may have gaps between them.
    Wavy,
}

/// A law's log-probabilities.
pub(super) struct Terms<'a, const N: usize> {
    ln_pmf: &'a mut dyn FnMut(u64) -> Jet<N>,
    shape: Shape,
}

impl<'a, const N: usize> Terms<'a, N> {
    pub(super) fn new(ln_pmf: &'a mut dyn FnMut(u64) -> Jet<N>, shape: Shape) -> Self {
        Self { ln_pmf, shape }
    }

    /// `ln P(X ≥ from)` for a law that starts at `first < from`.
    pub(super) fn ln_tail(&mut self, first: u64, from: u64) -> Jet<N> {
        let after_first = -(self.ln_pmf)(first).exp_m1();
        let head = self.sum(first + 1..from, 0.0, after_first.value);
        let complement = after_first - head;
        let (share, end) = (complement.value / after_first.value, 2 * from + MAX_TERMS);
        // Where the complement would keep under nine digits, a tail that soon ends is summed itself.
        let mut is_short = || {
            self.shape == Shape::Smooth
                && share < (1e9 * rounding(from)).min(0.01)
                && (self.ln_pmf)(end).value < complement.value.ln() + NEGLIGIBLE
        };
        if share > LARGE && !is_short() {
            return complement.ln();
        }

        let mut terms = Vec::new();
        let mut largest = f64::NEG_INFINITY;
        for claims in from..end {
            let term = (self.ln_pmf)(claims);
            if term.value < largest + NEGLIGIBLE {
                if self.shape != Shape::Wavy {
                    return Jet::ln_sum_exp(terms.into_iter());
                }
                break;
            }
            largest = largest.max(term.value);
            terms.push(term);
            if claims != from + SHORT || !largest.is_finite() {
                continue;
            }
            match self.shape {
                Shape::Smooth => {
                    let rest = self.sum(claims + 1..end, largest, 1.0);
                    terms.extend((rest.value > 0.0).then(|| rest.ln() + largest));
                    break;
                }
                Shape::Recursive if least_after(&terms, end - claims) > 2.0 * rounding(from) => {
                    break;
                }
                _ => {}
            }
        }
        let sum = Jet::ln_sum_exp(terms.into_iter());

        // The sum falls short if the tail is very long or has a gap, and the complement then shows it.
        if (complement.value - sum.value.exp()).abs() > rounding(from) && complement.value > 0.0 {
            complement.ln()
        } else {
            sum
        }
    }

    /// The probability of `counts` in units of `exp(ln_unit)`, to the rounding of a number of `size`.
    fn sum(&mut self, counts: Range<u64>, ln_unit: f64, size: f64) -> Jet<N> {
        let (mut sum, mut after) = (Jet::constant(0.0), counts.start - 1);
        while after + 1 < counts.end {
            // A law bends most near its start, so no run is longer than its distance from there.
            let width = 1 << (counts.end - 1 - after).min(after.max(SHORT)).ilog2();
            sum += self.run(after, width, ln_unit, size);
            after += width;
        }
        sum
    }

    /// The same for the `width` counts that follow `after`. The width is a power of two.
    fn run(&mut self, after: u64, width: u64, ln_unit: f64, size: f64) -> Jet<N> {
        let mut ln_term = |claims| (self.ln_pmf)(claims) - ln_unit;
        if width <= SHORT || self.shape != Shape::Smooth {
            let terms = (after + 1..=after + width).map(ln_term);
            return terms.fold(Jet::constant(0.0), |sum, ln| sum + ln.exp());
        }
        let stride = width / INTERVALS as u64;
        let nodes: [_; INTERVALS + 1] = from_fn(|node| ln_term(after + node as u64 * stride));
        let heights = nodes.map(|node| node.value);
        let steps = heights.array_windows().map(|[a, b]| (a - b).abs());
        let step = steps.fold(0.0, f64::max);
        let top = heights.into_iter().fold(f64::NEG_INFINITY, f64::max);
        if heights.iter().any(|height| height.is_nan()) {
            return Jet::constant(f64::NAN);
        }
        // A peak between two nodes exceeds them by less than the largest step.
        if top + step < NEGLIGIBLE + (size / width as f64).ln() {
            return Jet::constant(0.0);
        }
        if step < 4.0 {
            let (sum, error) = extrapolate(&nodes.map(Jet::exp), width);
            let noise = rounding(after + width) * sum.value / 16.0;
            if error.value.abs() <= noise.max(f64::EPSILON * size) {
                return sum;
            }
        }
        let half = width / 2;
        self.run(after, half, ln_unit, size) + self.run(after + half, half, ln_unit, size)
    }
}

/// The least probability from `steps` after the last of these logarithms on, if they have begun to
/// fall ever more slowly.
fn least_after<const N: usize>(terms: &[Jet<N>], steps: u64) -> f64 {
    match terms {
        [.., a, b, c] if (0.0..a.value - b.value).contains(&(b.value - c.value)) => {
            let ln_ratio = c.value - b.value;
            (c.value + ln_ratio * steps as f64).exp() / -ln_ratio.exp_m1()
        }
        _ => 0.0,
    }
}

/// A bound on the relative error of the probabilities up to a count.
pub(crate) fn rounding(claims: u64) -> f64 {
    let k = claims as f64 + 2.0;
    4.0 * f64::EPSILON * k * k.ln().max(4.0)
}
