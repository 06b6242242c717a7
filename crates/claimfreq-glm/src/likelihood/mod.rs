//! The Poisson, NB2 and panel likelihoods with their derivatives, and Newton's method on them.

mod information;
mod means;
mod newton;
mod panel;
mod peaks;
mod robust;
mod step;

use claimfreq_design::Symmetric;
use claimfreq_design::internal::Sums;

use crate::design::Design;
use crate::response::{Observations, Pass};

pub(crate) use information::Assessment;
pub(crate) use newton::{Newton, Solution, Termination};
pub(crate) use robust::Inflation;
pub(crate) use step::excess_gain;

/// The likelihood of a design's coefficients, and of α.
#[derive(Clone, Copy)]
pub(crate) struct Likelihood<'a> {
    pub(crate) design: &'a Design<'a>,
    pub(crate) observations: &'a Observations<'a>,
}

/// Working coefficients and α.
#[derive(Clone)]
pub(crate) struct Point {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) alpha: f64,
}

/// The log-likelihood at a point, with its gradient and minus its second derivatives.
pub(crate) struct Derivatives {
    pub(crate) log_likelihood: f64,
    pub(crate) score: Vec<f64>,
    pub(crate) information: Symmetric,
    pub(crate) alpha_score: f64,
    pub(crate) alpha_information: f64,
    /// The information between α and each coefficient.
    pub(crate) cross: Vec<f64>,
}

impl Likelihood<'_> {
    pub(crate) fn negative_binomial(&self, point: &Point) -> Derivatives {
        match self.observations.repeating_panel() {
            Some(panel) => {
                let counts = panel.counts.rising(point.alpha);
                self.derivatives(panel.sums(self, point), counts)
            }
            None => {
                let sums = self.sums(&point.coefficients, Pass::NegativeBinomial(point.alpha));
                self.derivatives(sums, self.observations.counts.rising(point.alpha))
            }
        }
    }

    pub(crate) fn sums(&self, coefficients: &[f64], pass: Pass<'_>) -> Sums {
        pass.run(&self.design.matrix, self.observations, coefficients)
    }

    /// The Poisson's derivatives. Those by α are the limits for independent rows, with the
    /// expected information, so that a Newton step in α alone is its moment estimate.
    pub(crate) fn poisson(&self, coefficients: &[f64]) -> Derivatives {
        self.poisson_from(self.sums(coefficients, Pass::Poisson))
    }

    pub(crate) fn poisson_from(&self, sums: Sums) -> Derivatives {
        self.derivatives(sums, [0.0; 3])
    }

    /// The rounding error of a log-likelihood, which grows with the counts and weights.
    fn rounding(&self, log_likelihood: f64) -> f64 {
        1e-14 * (1.0 + log_likelihood.abs() + self.observations.ln_factorials)
    }

    fn derivatives(&self, sums: Sums, counts: [f64; 3]) -> Derivatives {
        Derivatives {
            log_likelihood: sums.totals[0] + counts[0] - self.observations.ln_factorials,
            alpha_score: sums.totals[1] + counts[1],
            alpha_information: sums.totals[2] + counts[2],
            score: sums.score,
            information: sums.gram,
            cross: sums.cross,
        }
    }
}
