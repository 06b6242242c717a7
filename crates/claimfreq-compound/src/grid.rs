//! A computed law, read back as probabilities with their errors.

use crate::error::Error;
use crate::estimate::{Estimate, Estimates};
use crate::method::Solution;
use crate::truncation::{CutLaws, Cuts};

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub(crate) solution: Solution,
    tilt: f64,
    cumulant: f64,
    /// `Σ P_θ(y) exp(θ(x − y))` over `y ≤ x`; empty under a positive tilt, where it would overflow.
    below: Vec<f64>,
    /// The same over `y > x`; empty under a negative tilt.
    above: Vec<f64>,
    /// The mass that the truncation keeps and loses, in logarithms.
    ln_kept: f64,
    pub(crate) ln_lost: f64,
    pub(crate) cuts: Cuts,
    /// What the other events add at least, but for a negligible chance, to the claims of any one.
    pub(crate) others: u64,
    /// The mean and the variance of the tilted law.
    pub(crate) moments: (f64, f64),
}

impl Grid {
    pub(crate) fn new(laws: &CutLaws, tilt: f64) -> Result<Self, Error> {
        let solution = Solution::new(laws, tilt)?;
        let (mass, decay) = (&solution.mass, (-tilt.abs()).exp());
        let running = |sum: &mut f64, p: &f64| {
            *sum = *sum * decay + p;
            Some(*sum)
        };
        let (mut below, mut above) = (Vec::new(), Vec::new());
        if tilt <= 0.0 {
            below.extend(mass.probabilities.iter().scan(0.0, running));
        }
        if tilt >= 0.0 {
            let from_top = mass.probabilities[1..].iter().rev().scan(0.0, running);
            above.extend(std::iter::once(0.0).chain(from_top.map(|sum| sum * decay)));
            above.reverse();
        }
        // Half of all events have at most twice the mean number of claims.
        let one_event = (2.0 * laws.per_event.tilted(0.0).moments().0).ceil() as u64;
        let others = if tilt == 0.0 {
            mass.first.saturating_sub(one_event)
        } else {
            0
        };
        Ok(Self {
            tilt,
            cumulant: laws.precise_cumulant(tilt),
            below,
            above,
            ln_kept: laws.precise_cumulant(0.0),
            ln_lost: laws.ln_lost(),
            cuts: laws.cuts(others),
            others,
            moments: mass.moments(),
            solution,
        })
    }

    /// Whether `x` is in the bulk of the tilted law, where another tilt would do no better.
    pub(crate) fn is_centred_on(&self, x: u64) -> bool {
        let (mean, variance) = self.moments;
        (x as f64 - mean).abs() <= 0.25 * variance.sqrt()
    }

    pub(crate) fn at(&self, x: u64) -> Estimates {
        let Solution {
            mass,
            neglected,
            noise,
            ..
        } = &self.solution;
        let ln_scale = self.cumulant - self.tilt * x as f64;
        let estimate = |value: f64, terms: u64| {
            // The tilt damps the far terms of a sum.
            let terms = (terms as f64).min(1.0 + 1.0 / self.tilt.abs());
            Estimate::scaled(value, noise.in_sum(terms) + neglected, ln_scale)
        };
        let inside = x.clamp(mass.first, mass.last());
        let index = (inside - mass.first) as usize;
        let damping = (-self.tilt.abs() * x.abs_diff(inside) as f64).exp();
        let below = self.below.get(index).map(|sum| match x < mass.first {
            true => estimate(0.0, 0),
            false => estimate(sum * damping, index as u64 + 1),
        });
        let above = self.above.get(index).map(|sum| match x < mass.first {
            true => estimate((sum + mass.probabilities[0]) * damping, mass.len() as u64),
            false => estimate(*sum, mass.last() - inside),
        });
        // The smaller side is summed, and the larger is what it leaves.
        let (below, above) = match (below, above) {
            (Some(below), Some(above)) if above.ln_value < below.ln_value => {
                (above.taken_from(self.ln_kept), above)
            }
            (Some(below), _) => (below, below.taken_from(self.ln_kept)),
            (None, above) => {
                let above = above.expect("every tilt allows one of the sums");
                (above.taken_from(self.ln_kept), above)
            }
        };

        let ln_unknown = self.cuts.ln_unknown(x);
        let lost = Estimate::exact(self.ln_lost);
        Estimates {
            pmf: estimate(mass.at(x), u64::from(x == inside)).widened(ln_unknown),
            cdf: below.widened(ln_unknown),
            sf: above.plus(lost).widened(ln_unknown),
        }
    }
}
