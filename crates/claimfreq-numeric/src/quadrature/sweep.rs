//! Long sums and integrals of smooth positive functions, by adaptive Gaussian quadrature.
//!
//! A tail of 10¹⁵ terms costs a few hundred evaluations, like an integral, by the rules of `Lobatto`.

use super::lobatto::Lobatto;
use crate::internal::Wide;

/// Runs of at most this many terms are added one by one.
const SHORT: f64 = 32.0;
/// The share of a total below which the rest of a decaying function is dropped.
const NEGLIGIBLE: f64 = 1e-18;
/// Below this, the rounding of a logarithm is as large as what a sum could add to it.
const UNRESOLVED: f64 = -1e15;
/// Stands for an infinite end.
const ENDLESS: f64 = 1e305;
/// Bounds the work where rounding noise keeps two estimates from agreeing.
const MAX_SPLITS: u32 = 2000;

/// ln Σ exp(`ln_term`(x)) over x = `from`, `from` ± 1, ... as far as `to`, which may be infinite.
///
/// The terms must be smooth in x and have a single peak, not vastly above the first term.
pub fn ln_sum(ln_term: impl Fn(Wide) -> f64, from: Wide, to: Wide) -> f64 {
    Sweep::new(&ln_term, from, to, Measure::Counting).run(SHORT)
}

/// ln ∫ exp(`ln_density`(x)) dx between `from` and `to`, on the terms of [`ln_sum`].
/// The function should change little within `scale` of `from`.
pub fn ln_integral(ln_density: impl Fn(Wide) -> f64, from: Wide, to: Wide, scale: f64) -> f64 {
    Sweep::new(&ln_density, from, to, Measure::Length).run(scale)
}

/// One side of the trapezoidal rule over a bell: ln |`stride`| Σ exp(`ln_term`(`from` + k `stride`))
/// for k = 0, 1, ... With a stride below half the bell's width, both sides together are exact.
pub fn ln_trapezoid(ln_term: impl Fn(Wide) -> f64, from: Wide, stride: f64) -> f64 {
    let ln_first = ln_term(from);
    if ln_first < UNRESOLVED {
        return ln_first;
    }
    let (mut total, mut term, mut x) = (1.0, 1.0, from + stride);
    while term >= NEGLIGIBLE * total && x.value() > 0.0 {
        term = (ln_term(x) - ln_first).exp();
        (total, x) = (total + term, x + stride);
    }
    ln_first + (total * stride.abs()).ln()
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Counting,
    Length,
}

/// A walk away from a starting point in panels of growing width.
struct Sweep<'a> {
    ln_function: &'a dyn Fn(Wide) -> f64,
    from: Wide,
    direction: f64,
    /// The distance to cover, or the number of terms.
    length: Wide,
    measure: Measure,
    /// Values are divided by the first, so that they do not underflow.
    ln_first: f64,
    splits_left: u32,
}

impl<'a> Sweep<'a> {
    fn new(ln_function: &'a dyn Fn(Wide) -> f64, from: Wide, to: Wide, measure: Measure) -> Self {
        let direction = if to < from { -1.0 } else { 1.0 };
        let to = if to.value().is_finite() {
            to
        } else {
            Wide::from(direction * ENDLESS)
        };
        let ends = if measure == Measure::Counting {
            1.0
        } else {
            0.0
        };
        Self {
            ln_function,
            from,
            direction,
            length: (to - from) * direction + ends,
            measure,
            ln_first: ln_function(from),
            splits_left: MAX_SPLITS,
        }
    }

    fn at(&self, offset: Wide) -> f64 {
        let offset = if self.direction < 0.0 {
            -offset
        } else {
            offset
        };
        let ln_ratio = (self.ln_function)(self.from + offset) - self.ln_first;
        ln_ratio.clamp(f64::NEG_INFINITY, 600.0).exp()
    }

    fn run(mut self, mut width: f64) -> f64 {
        if self.ln_first < UNRESOLVED {
            return self.ln_first;
        }
        let (mut total, mut done) = (0.0, Wide::default());
        if self.measure == Measure::Counting {
            // Most tails of claim counts end within a few terms.
            let mut term = 1.0;
            loop {
                (total, done) = (total + term, done + 1.0);
                if done >= self.length || term < NEGLIGIBLE * total {
                    return self.ln_first + total.ln();
                } else if done.value() == SHORT || (done.value() == 2.0 && (term - 1.0).abs() < 0.1)
                {
                    break;
                }
                term = self.at(done);
            }
        }
        while 4.0 * width < self.length.value() && self.at(Wide::from(4.0 * width)).ln().abs() < 8.0
        {
            width *= 4.0;
        }
        while done < self.length {
            let left = self.length - done;
            let is_cut = Wide::from(width) > left;
            if self.measure == Measure::Length && is_cut {
                width = left.value();
            }
            while self.measure == Measure::Counting && Wide::from(width) > left {
                width /= 2.0;
            }
            let rough = self.panel(done, width);
            total += self.refine(done, width, rough, total);
            done = done + width;
            // Up to a finite end the function may level off; an endless tail must keep falling.
            let is_endless = self.length.value() > ENDLESS / 2.0;
            let reach = if is_endless { done } else { self.length }.value();
            let is_last = (self.measure == Measure::Length && is_cut) || done >= self.length;
            if is_last || self.at(done) * reach <= NEGLIGIBLE * total {
                break;
            }
            width *= 2.0;
        }
        self.ln_first + total.ln()
    }

    /// Halves a panel until that no longer changes the total, of which `others` lies outside it.
    fn refine(&mut self, start: Wide, width: f64, rough: f64, others: f64) -> f64 {
        if self.is_exact(width) || self.splits_left == 0 {
            return rough;
        }
        self.splits_left -= 1;
        let half = width / 2.0;
        let mut halves = [start, start + half].map(|start| (start, self.panel(start, half)));
        let fine = halves[0].1 + halves[1].1;
        let noise = 2.0 * f64::EPSILON * (8.0 + self.ln_first.abs());
        if (fine - rough).abs() <= noise * (others + fine) {
            return fine;
        }
        // The larger half goes first. The other counts towards its tolerance only once it cannot
        // be a gross overestimate.
        halves.sort_by(|a, b| b.1.total_cmp(&a.1));
        let [larger, smaller] = halves;
        let known = if (fine - rough).abs() < 0.1 * fine {
            smaller.1
        } else {
            0.0
        };
        let first = self.refine(larger.0, half, larger.1, others + known);
        first + self.refine(smaller.0, half, smaller.1, others + first)
    }

    fn is_exact(&self, width: f64) -> bool {
        self.measure == Measure::Counting && width <= SHORT
    }

    fn panel(&self, start: Wide, width: f64) -> f64 {
        if self.is_exact(width) {
            return (0..width as u64).map(|step| self.at(start + step)).sum();
        }
        let (rule, last) = match self.measure {
            Measure::Counting => (Lobatto::of(width), start + width - 1.0),
            Measure::Length => (Lobatto::of(f64::INFINITY), start + width),
        };
        let pair = |&(inset, weight): &(f64, f64)| {
            weight * (self.at(start + inset * width) + self.at(last - inset * width))
        };
        width * rule.pairs().iter().map(pair).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sees_a_cliff_wherever_it_falls() {
        for edge in [0.999_9, 1.000_1, 3.0, 1023.99] {
            let cliff = |x: Wide| -(x.value() / edge).powf(1e7);
            let area = ln_integral(cliff, 0.0.into(), 1e4.into(), 1.0).exp();
            let exact = edge * libm::tgamma(1.0 + 1e-7);
            assert!((area / exact - 1.0).abs() < 1e-13, "{area} at {edge}");
        }
    }

    #[test]
    fn a_jump_at_the_start_costs_little() {
        let calls = std::cell::Cell::new(0);
        let jump = |x: Wide| {
            calls.set(calls.get() + 1);
            if x.value() == 0.0 { 1e-10 } else { -x.value() }
        };
        let ln_area = ln_integral(jump, 0.0.into(), f64::INFINITY.into(), 1.0);
        assert!(
            ln_area.abs() < 1e-14 && calls.get() < 1000,
            "{ln_area} in {calls:?}"
        );
    }

    #[test]
    fn sums_a_series_of_a_quadrillion_terms() {
        let sum = ln_sum(|x| -x.value().ln(), Wide::from(1e15), Wide::from(1.0)).exp();
        let harmonic = 1e15_f64.ln() + std::f64::consts::EULER_GAMMA;
        assert!((sum / harmonic - 1.0).abs() < 1e-13, "{sum}");
    }
}
