//! Laws whose probabilities have a formula, so that a large count costs no more than a small one.

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::internal::series::{
    ln_hurwitz_zeta, ln_ratio, ln_rising, logarithmic_remainder,
};
use claimfreq_numeric::special::ln_factorial;

use super::interface::Law;

/// Panjer's `(a, b, 0)` class, in which `P(k + 1) / P(k) = step · (1 + kα) / (k + 1)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Panjer<const N: usize> {
    /// The mean per unit of exposure. Only the negative binomial has one.
    frequency: Option<Jet<N>>,
    pub(super) alpha: Jet<N>,
    pub(super) ln_zero: Jet<N>,
    pub(super) ln_step: Jet<N>,
}

impl<const N: usize> Panjer<N> {
    pub(super) fn negative_binomial(mean: Jet<N>, alpha: Jet<N>) -> Self {
        Self {
            frequency: Some(mean),
            alpha,
            ln_zero: -mean * ln_ratio(alpha * mean),
            ln_step: -(mean.recip() + alpha).ln(),
        }
    }

    /// The coefficients of `(1 − z)^(−1/α)`, which have no finite sum.
    pub(super) fn power_tail(alpha: Jet<N>) -> Self {
        Self {
            frequency: None,
            alpha,
            ln_zero: Jet::constant(0.0),
            ln_step: -alpha.ln(),
        }
    }

    pub(super) fn binomial(step: Jet<N>, per_trial: Jet<N>) -> Self {
        Self {
            frequency: None,
            alpha: -per_trial,
            ln_zero: -step * ln_ratio(step * per_trial),
            ln_step: step.ln(),
        }
    }
}

impl<const N: usize> Law<N> for Panjer<N> {
    fn expose(&mut self, exposure: f64) {
        if let Some(frequency) = self.frequency {
            *self = Self {
                frequency: self.frequency,
                ..Self::negative_binomial(frequency * exposure, self.alpha)
            };
        }
    }

    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        let steps = ln_rising(claims, self.alpha) + self.ln_step * claims as f64;
        steps - ln_factorial(claims) + self.ln_zero
    }
}

#[derive(Debug)]
pub(super) struct GeneralizedPoisson<const N: usize> {
    unit_theta: Jet<N>,
    theta: Jet<N>,
    lambda: Jet<N>,
}

impl<const N: usize> GeneralizedPoisson<N> {
    pub(super) fn new(mean: Jet<N>, odds: Jet<N>) -> Self {
        let theta = mean / (odds + 1.0);
        Self {
            unit_theta: theta,
            theta,
            lambda: odds / (odds + 1.0),
        }
    }
}

impl<const N: usize> Law<N> for GeneralizedPoisson<N> {
    fn expose(&mut self, exposure: f64) {
        self.theta = self.unit_theta * exposure;
    }

    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        if claims == 0 {
            return -self.theta;
        }
        let k = claims as f64;
        let rate = self.theta + self.lambda * k;
        rate.ln() * (k - 1.0) - rate - ln_factorial(claims) + self.theta.ln()
    }
}

/// Islam and Consul's (2.4) in `a = mθ` and `1/m`, which pass smoothly through the Borel law.
#[derive(Debug)]
pub(super) struct Consul<const N: usize> {
    reciprocal_m: Jet<N>,
    ln_first: Jet<N>,
    ln_step: Jet<N>,
}

impl<const N: usize> Consul<N> {
    pub(super) fn new(excess_mean: Jet<N>, shape: Jet<N>) -> Self {
        // In this form its derivative keeps its digits as the mean grows without end.
        let a = (excess_mean.recip() + 1.0).recip();
        let theta = a * (1.0 - shape);
        // m ln(1 − θ). With a large mean, 1 − θ has more digits than θ leaves it.
        let ln_first = match theta.value {
            ..0.5 => -a * ln_ratio(-theta),
            _ => ((excess_mean * shape).ln_1p() - excess_mean.ln_1p()) / (1.0 - shape),
        };
        Self {
            reciprocal_m: 1.0 - shape,
            ln_first,
            ln_step: -(excess_mean.recip() + shape).ln(),
        }
    }
}

impl<const N: usize> Law<N> for Consul<N> {
    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        let x = claims as f64;
        let product = ln_rising(claims - 1, self.reciprocal_m * -x.recip());
        product + (self.ln_step + x.ln()) * (x - 1.0) - ln_factorial(claims) + self.ln_first * x
    }
}

#[derive(Debug)]
pub(super) struct Zeta<const N: usize> {
    /// `δ − 1`.
    excess: Jet<N>,
    ln_total: Jet<N>,
}

impl<const N: usize> Zeta<N> {
    pub(super) fn new(scale: Jet<N>) -> Self {
        let excess = scale.recip();
        let ln_total = ln_hurwitz_zeta(excess, 1.0);
        Self { excess, ln_total }
    }
}

impl<const N: usize> Law<N> for Zeta<N> {
    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        (self.excess + 1.0) * -(claims as f64).ln() - self.ln_total
    }

    fn ln_tail(&mut self, _first: u64, from: u64) -> Jet<N> {
        ln_hurwitz_zeta(self.excess, from as f64) - self.ln_total
    }
}

/// Kupper's (11).
#[derive(Debug)]
pub(super) struct LogarithmicFromTwo<const N: usize> {
    ln_p: Jet<N>,
    ln_total: Jet<N>,
}

impl<const N: usize> LogarithmicFromTwo<N> {
    pub(super) fn new(odds: Jet<N>) -> Self {
        Self {
            ln_p: -odds.recip().ln_1p(),
            ln_total: logarithmic_remainder(odds).ln(),
        }
    }
}

impl<const N: usize> Law<N> for LogarithmicFromTwo<N> {
    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        let k = claims as f64;
        self.ln_p * (k - 2.0) - k.ln() - self.ln_total
    }
}
