//! The likelihood of the rows at one linear predictor.

use std::ops::Range;

use claimfreq_design::internal::chunks::{self, CHUNK};
use rayon::prelude::*;

use crate::design::Design;
use crate::likelihood::{Likelihood, Point};
use crate::nb2;
use crate::response::{Observations, Panel};

pub(super) struct RowState<'a> {
    /// The rows, with the whole linear predictor as their offset.
    pub(super) observations: Observations<'a>,
    /// It is `None` for the Poisson.
    pub(super) alpha: Option<f64>,
    pub(super) log_likelihood: f64,
    /// Its derivative by α, and minus the second.
    pub(super) by_alpha: [f64; 2],
    pub(super) means: Vec<f64>,
    /// Each row's score, and its part of the expected information.
    pub(super) scores: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

/// A panel's information is that of independent rows with these `weights`, minus a multiple of ss′
/// for each policy, where s is the sum of its rows of the design times their means.
pub(super) struct PanelTerms<'p> {
    pub(super) panel: &'p Panel,
    pub(super) weights: Vec<f64>,
    pub(super) multiples: Vec<f64>,
}

impl<'a> RowState<'a> {
    pub(super) fn new(observations: Observations<'a>, alpha: Option<f64>) -> Self {
        let design = &Design::intercept(observations.claims.rows());
        let likelihood = Likelihood {
            design,
            observations: &observations,
        };
        let point = Point {
            coefficients: vec![0.0],
            alpha: alpha.unwrap_or(0.0),
        };
        let at = match alpha {
            Some(_) => likelihood.negative_binomial(&point),
            None => likelihood.poisson(&point.coefficients),
        };
        let means = likelihood.means(&point.coefficients);
        // This gives a unit's 1 / (1 + αM), and the posterior mean of its risk level.
        let unit = |claims: u64, mean: f64| {
            let inverse_dispersion = nb2::inverse_dispersion(mean, point.alpha);
            (
                inverse_dispersion,
                nb2::posterior_mean_from(inverse_dispersion, claims as f64, point.alpha),
            )
        };
        let policies = observations.panel.as_ref().map(|panel| {
            let of_policy = |policy| unit(panel.claims[policy], panel.total(policy, &means));
            (0..panel.claims.len()).map(of_policy).collect::<Vec<_>>()
        });
        let row = |(row, &mean): (usize, &f64)| {
            let (claims, weight) = (observations.claims.get(row), observations.weight(row));
            let (inverse_dispersion, risk_level) = match &policies {
                Some(policies) => policies[observations.unit_of(row)],
                None => unit(claims, mean),
            };
            (
                weight * (claims as f64 - risk_level * mean),
                weight * mean * inverse_dispersion,
            )
        };
        let (mut scores, mut weights) = (Vec::new(), Vec::new());
        let rows = means.par_iter().enumerate().with_min_len(CHUNK);
        rows.map(row).unzip_into_vecs(&mut scores, &mut weights);
        Self {
            observations,
            alpha,
            log_likelihood: at.log_likelihood,
            by_alpha: [at.alpha_score, at.alpha_information],
            means,
            scores,
            weights,
        }
    }

    /// The state with a `multiple` of `change` added to the linear predictor.
    pub(super) fn moved(&self, change: &[f64], multiple: f64) -> Self {
        let mut observations = self.observations.clone();
        observations.shift(change, multiple);
        Self::new(observations, self.alpha)
    }

    pub(super) fn panel_terms(&self) -> Option<PanelTerms<'_>> {
        let panel = self.observations.panel.as_deref()?;
        let alpha = self.alpha.filter(|&alpha| alpha > 0.0)?;
        let multiple =
            |k| panel.weights[k] * alpha / nb2::dispersion(panel.total(k, &self.means), alpha);
        let weight = |(row, mean): (usize, &f64)| self.observations.weight(row) * mean;
        Some(PanelTerms {
            panel,
            weights: self.means.iter().enumerate().map(weight).collect(),
            multiples: (0..panel.claims.len()).map(multiple).collect(),
        })
    }

    /// The observed information along a change of the linear predictor. Each unit's is its expected
    /// information times its risk level.
    pub(super) fn curvature(&self, change: &[f64]) -> f64 {
        let alpha = self.alpha.unwrap_or(0.0);
        let risk_level = |claims: u64, mean: f64| nb2::posterior_mean(claims as f64, mean, alpha);
        let Some(terms) = self.panel_terms() else {
            return chunks::sum(change.len(), |row| {
                let risk_level = risk_level(self.observations.claims.get(row), self.means[row]);
                risk_level * self.weights[row] * change[row].powi(2)
            });
        };
        chunks::sum(terms.multiples.len(), |policy| {
            let rows = terms.panel.rows_of(policy).iter();
            let squares = rows
                .clone()
                .map(|&row| terms.weights[row] * change[row].powi(2));
            let shared: f64 = rows.map(|&row| self.means[row] * change[row]).sum();
            risk_level(
                terms.panel.claims[policy],
                terms.panel.total(policy, &self.means),
            ) * (squares.sum::<f64>() - terms.multiples[policy] * shared.powi(2))
        })
    }

    /// The derivative of the log marginal likelihood by α, and minus its second.
    ///
    /// Effects with `edf` degrees of freedom absorb some of the variance. Laplace's approximation
    /// makes up for that by adding ½ Σ hw to the score, over the units' leverages h and weights w.
    /// A leverage is taken as cw / (1 + cw), as a credibility is, with c such that the leverages
    /// add up to `edf`.
    pub(super) fn marginal_by_alpha(&self, edf: f64) -> [f64; 2] {
        let observations = &self.observations;
        let panel = observations.panel.as_deref();
        // This gives the total weight of a row, or of a policy, and how many units it stands for.
        let unit = |unit: usize| match panel {
            Some(panel) => (panel.total(unit, &self.weights), panel.weights[unit]),
            None => (self.weights[unit], observations.weight(unit)),
        };
        let sums = |c: f64| {
            let of_units = |units: Range<usize>| {
                // The sums are Σh, its derivative by c, the corrections to the score and to the
                // information, and the squares of the residual weights w(1 − h).
                let mut sums = [0.0; 5];
                for (total, count) in units.map(unit) {
                    let w = total / count;
                    let h = c * w / (1.0 + c * w);
                    let residual_weight = w * (1.0 - h).max(0.1);
                    let terms = [
                        h,
                        w * (1.0 - h).powi(2),
                        h * w,
                        (h * w).powi(2),
                        residual_weight.powi(2),
                    ];
                    chunks::add(&mut sums, &terms.map(|term| count * term));
                }
                sums
            };
            let units = panel.map_or(self.means.len(), |panel| panel.claims.len());
            chunks::reduce(0..units, CHUNK, &of_units, &|sums: &mut [f64; 5], more| {
                chunks::add(sums, &more)
            })
        };
        // Newton's method approaches c from below. There is none if `edf` exceeds the units.
        let (mut c, mut at) = (0.0, sums(0.0));
        for _ in 0..30 {
            let [leverage, slope, ..] = at;
            if edf - leverage <= 1e-9 * edf || c > 1e30 {
                break;
            }
            c += (edf - leverage) / slope.max(1e-30);
            at = sums(c);
        }
        let [score, information] = self.by_alpha;
        let [
            ..,
            score_correction,
            information_correction,
            residual_squares,
        ] = at;
        // Where the likelihood is not concave, a quarter of the expected information stands in.
        let least = residual_squares / (8.0 * (1.0 + self.alpha.unwrap_or(0.0)));
        [
            score + score_correction / 2.0,
            (information + information_correction / 2.0).max(least),
        ]
    }
}
