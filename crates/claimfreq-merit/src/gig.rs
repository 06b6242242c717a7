//! The inverse Gaussian risk level and its posteriors.

use serde::{Deserialize, Serialize};

use crate::log_level::LogLevel;

/// The generalized inverse Gaussian law whose density is λ^`claims` times that of an inverse
/// Gaussian with mean `scale` and variance `alpha`·`scale`².
///
/// Its order is `claims` − ½, so the Bessel functions in its moments reduce to a recurrence.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gig {
    #[serde(default)]
    pub(crate) claims: u64,
    #[serde(rename = "mean")]
    pub(crate) scale: f64,
    pub(crate) alpha: f64,
}

impl Gig {
    /// Multiplies the density by the likelihood λ^`claims`·e^(−λ·`years`).
    pub(crate) fn after(&self, claims: u64, years: f64) -> Self {
        let shrinkage = (1.0 + 2.0 * self.alpha * self.scale * years).sqrt();
        Self {
            claims: self.claims + claims,
            scale: self.scale / shrinkage,
            alpha: self.alpha / shrinkage,
        }
    }

    /// For c = 0, 1, 2, …, the ratio K(c + ½)/K(c − ½) of Bessel functions at 1/α, less 1. The
    /// mean after c claims is `scale` times that ratio.
    ///
    /// The recurrence runs forward, in which direction it is stable. Leaving the 1 out keeps the
    /// digits of the differences, and so of the variance, as α → 0.
    ///
    /// The Poisson-inverse Gaussian probabilities of `claimfreq-dist` obey the same recurrence,
    /// but their ratios would lose those digits, so it stands here in this form.
    pub(crate) fn excesses(&self) -> Recurrence {
        self.recurrence(0.0, 0.0)
    }

    /// The [`excesses`](Self::excesses) from c = `claims` on, at a bounded cost.
    pub(crate) fn excesses_from(&self, claims: f64) -> impl Iterator<Item = f64> + use<> {
        const LONGEST_RUN: f64 = 4e6;
        const RUN_IN: f64 = 64.0;
        if claims <= LONGEST_RUN {
            return self.excesses().skip(claims as usize);
        }
        // The recurrence's fixed point is within about 1/c of the ratio, and each step divides the
        // error by the ratio's square.
        let start = claims - RUN_IN;
        let excess = (self.alpha * (start - 0.5)).asinh().exp_m1();
        self.recurrence(start, excess).skip(RUN_IN as usize)
    }

    fn recurrence(&self, claims: f64, excess: f64) -> Recurrence {
        Recurrence {
            alpha: self.alpha,
            claims,
            excess,
        }
    }

    /// The mean, the variance and the third central moment.
    pub(crate) fn moments(&self) -> [f64; 3] {
        let mut excesses = self.excesses().skip(self.claims as usize);
        let [first, second, third] = std::array::from_fn(|_| excesses.next().unwrap_or_default());
        let mean = self.scale * (1.0 + first);
        let (step, next_step) = (self.scale * (second - first), self.scale * (third - second));
        let variance = mean * step;
        [
            mean,
            variance,
            mean * (mean * (next_step - step) + step * (step + next_step)),
        ]
    }

    /// ln E[e^(−λ·`years`)], which is the log-probability of no claim. It is infinite where
    /// `years` is so negative that the expectation diverges.
    pub(crate) fn ln_laplace(&self, years: f64) -> f64 {
        let square = 1.0 + 2.0 * self.alpha * self.scale * years;
        if square < 0.0 || (square == 0.0 && self.claims > 0) {
            return f64::INFINITY;
        }
        let pairs = self.excesses().zip(self.after(0, years).excesses());
        let ln_ratio: f64 = pairs
            .take(self.claims as usize)
            .map(|(before, after)| after.ln_1p() - before.ln_1p() - square.ln() / 2.0)
            .sum();
        ln_ratio - 2.0 * self.scale * years / (1.0 + square.sqrt())
    }

    pub(crate) fn log_level(&self) -> LogLevel {
        let peak = (self.alpha * (self.claims as f64 - 0.5)).asinh().exp();
        LogLevel {
            mode: self.scale * peak,
            right: peak / (2.0 * self.alpha),
            left: 1.0 / (2.0 * self.alpha * peak),
        }
    }
}

/// The excesses of successive Bessel ratios over 1.
pub(crate) struct Recurrence {
    alpha: f64,
    claims: f64,
    excess: f64,
}

impl Iterator for Recurrence {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        let current = self.excess;
        self.excess = (2.0 * self.claims + 1.0) * self.alpha - current / (1.0 + current);
        self.claims += 1.0;
        Some(current)
    }
}
