//! The sum of a run of terms that can be evaluated at whole counts only.
//!
//! A long, smooth run is extrapolated from a few terms. A run that is not smooth is halved until its
//! terms can be added one by one.

use claimfreq_numeric::internal::romberg::{INTERVALS, extrapolate};

use crate::numeric::tails::ln_add;

/// A panel of at most this many terms is added term by term.
const SHORT: u64 = 64;
/// A panel in which no term is seen is taken to be empty if it is longer than this.
const LONGEST_SEARCHED: u64 = 1 << 16;
/// The most terms that one [`Adder`] evaluates.
const BUDGET: u64 = 1 << 24;
/// The relative error allowed in a sum.
const TOLERANCE: f64 = 1e-14;

/// Adds runs of terms, given by their logarithms, within a budget of evaluations.
pub(super) struct Adder<'a> {
    ln_term: &'a dyn Fn(u64) -> f64,
    /// Terms up to this count are always added one by one.
    exact_through: u64,
    evaluations: u64,
    /// The largest relative rounding error seen in the terms of the sums so far.
    pub(super) noise: f64,
}

/// An estimate of the sum of the `width` terms that follow the count `after`.
struct Panel {
    after: u64,
    width: u64,
    ln_sum: f64,
    ln_error: f64,
    noise: f64,
}

/// The error that a logarithm of a probability at `x` has when it is made from ln Γ.
pub(super) fn rounding(x: u64) -> f64 {
    16.0 * f64::EPSILON * x as f64 * (x as f64).ln_1p()
}

impl<'a> Adder<'a> {
    pub(super) fn new(ln_term: &'a dyn Fn(u64) -> f64, exact_through: u64) -> Self {
        Self {
            ln_term,
            exact_through,
            evaluations: 0,
            noise: 0.0,
        }
    }

    /// The logarithm of the sum over the counts above `after` through `last`. It is NaN if a term
    /// is, or if the budget runs out.
    pub(super) fn ln_sum(&mut self, mut after: u64, last: u64) -> f64 {
        let mut ln_total = f64::NEG_INFINITY;
        while after < last {
            let width = 1 << (last - after).ilog2();
            let panel = self.panel(after, width);
            ln_total = self.add(&panel, ln_total);
            after += width;
        }
        ln_total
    }

    fn add(&mut self, panel: &Panel, ln_others: f64) -> f64 {
        let ln_total = ln_add(ln_others, panel.ln_sum);
        if panel.ln_sum.is_nan() || ln_others.is_nan() || self.evaluations > BUDGET {
            return f64::NAN;
        }
        if panel.ln_error <= ln_total + TOLERANCE.ln() {
            self.noise = self
                .noise
                .max(panel.noise * (panel.ln_sum - ln_total).exp());
            return ln_total;
        }
        let half = panel.width / 2;
        let mut halves = [0, half].map(|offset| self.panel(panel.after + offset, half));
        // With the larger half first, the other can often be accepted as it is.
        halves.sort_by(|a, b| b.ln_sum.total_cmp(&a.ln_sum));
        halves.iter().fold(ln_others, |ln, half| self.add(half, ln))
    }

    fn panel(&mut self, after: u64, width: u64) -> Panel {
        let exact = |ln_sum| Panel {
            after,
            width,
            ln_sum,
            ln_error: f64::NEG_INFINITY,
            noise: 0.0,
        };
        if width <= SHORT || after + width <= self.exact_through {
            return exact(self.term_by_term(after, width));
        }
        self.evaluations += INTERVALS as u64 + 6;
        let stride = width / INTERVALS as u64;
        let nodes: [f64; INTERVALS + 1] =
            std::array::from_fn(|node| (self.ln_term)(after + node as u64 * stride));
        let peak = (0..=INTERVALS).fold(0, |best, node| match nodes[node] > nodes[best] {
            true => node,
            false => best,
        });
        let start = (after + peak as u64 * stride).min(after + width - 4);
        let neighbours: [f64; 5] = std::array::from_fn(|step| (self.ln_term)(start + step as u64));
        let ln_top = neighbours.into_iter().fold(nodes[peak], f64::max);
        if nodes.iter().chain(&neighbours).any(|ln| ln.is_nan()) {
            return exact(f64::NAN);
        } else if ln_top == f64::NEG_INFINITY && width > LONGEST_SEARCHED {
            return exact(ln_top);
        } else if ln_top == f64::NEG_INFINITY {
            return exact(self.term_by_term(after, width));
        }

        // The fourth difference of neighbouring terms is rounding error if the terms are smooth.
        let [a, b, c, d, e] = neighbours.map(|ln| ln - ln_top);
        let noise = (a - 4.0 * (b + d) + 6.0 * c + e).abs();
        let is_smooth = noise <= rounding(start) + 32.0 * f64::EPSILON * ln_top.abs();
        let (sum, error) = extrapolate(&nodes.map(|ln| (ln - ln_top).exp()), width);
        let error = error.abs();
        let ln_error = if is_smooth && error <= noise * sum {
            f64::NEG_INFINITY
        } else if is_smooth && error <= 1e-3 * sum {
            ln_top + error.ln()
        } else {
            // A log-concave mode between two nodes exceeds them by less than the largest step.
            let steps = nodes.windows(2).map(|two| (two[1] - two[0]).abs());
            let largest_step = steps.filter(|step| step.is_finite()).fold(0.0, f64::max);
            ln_top + largest_step + (width as f64).ln()
        };
        Panel {
            ln_error,
            noise: if is_smooth { noise } else { 0.0 },
            ..exact(ln_top + sum.max(1.0).ln())
        }
    }

    fn term_by_term(&mut self, after: u64, width: u64) -> f64 {
        self.evaluations += width;
        let (mut ln_top, mut sum) = (f64::MIN, 0.0);
        for ln in (after + 1..=after + width).map(self.ln_term) {
            if ln > ln_top {
                (ln_top, sum) = (ln, sum * (ln_top - ln).exp() + 1.0);
            } else {
                sum += (ln - ln_top).exp();
            }
        }
        ln_top + sum.ln()
    }
}
