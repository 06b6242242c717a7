//! The likelihood of the rows at one linear predictor.

use std::ops::Range;

use rayon::prelude::*;

use crate::chunks::{self, CHUNK};
use crate::design::Design;
use crate::likelihood::{Likelihood, Point};
use crate::response::{Observations, Panel};

pub(super) struct State<'a> {
    /// With the whole linear predictor as their offset.
    pub(super) observations: Observations<'a>,
    /// `None` for the Poisson.
    pub(super) alpha: Option<f64>,
    pub(super) log_likelihood: f64,
    /// Its derivative by α, and minus the second.
    pub(super) by_alpha: [f64; 2],
    pub(super) means: Vec<f64>,
    /// Each row's score, and its share of the expected information.
    pub(super) scores: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

/// A panel's information is that of independent rows with these `weights`, less for each policy
/// its share times the outer product of its rows' means.
pub(super) struct PanelTerms<'p> {
    pub(super) panel: &'p Panel,
    pub(super) weights: Vec<f64>,
    pub(super) shares: Vec<f64>,
}

impl<'a> State<'a> {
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
        // Each unit's 1 / (1 + αM), and its risk level given its record.
        let unit = |claims: u64, mean: f64| {
            let shrink = (1.0 + point.alpha * mean).recip();
            (shrink, (1.0 + point.alpha * claims as f64) * shrink)
        };
        let policies = observations.panel.as_ref().map(|panel| {
            let own = |policy| unit(panel.claims[policy], panel.total(policy, &means));
            (0..panel.claims.len()).map(own).collect::<Vec<_>>()
        });
        let row = |(row, &mean): (usize, &f64)| {
            let (claims, weight) = (observations.claims.get(row), observations.weight(row));
            let (shrink, level) = match &policies {
                Some(policies) => policies[observations.unit_of(row)],
                None => unit(claims, mean),
            };
            (
                weight * (claims as f64 - level * mean),
                weight * mean * shrink,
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

    /// The state with `share` times `change` added to the linear predictor.
    pub(super) fn moved(&self, change: &[f64], share: f64) -> Self {
        let mut observations = self.observations.clone();
        observations.shift(change, share);
        Self::new(observations, self.alpha)
    }

    pub(super) fn panel_terms(&self) -> Option<PanelTerms<'_>> {
        let panel = self.observations.panel.as_deref()?;
        let alpha = self.alpha.filter(|&alpha| alpha > 0.0)?;
        let share = |k| panel.weights[k] * alpha / (1.0 + alpha * panel.total(k, &self.means));
        let weight = |(row, mean): (usize, &f64)| self.observations.weight(row) * mean;
        Some(PanelTerms {
            panel,
            weights: self.means.iter().enumerate().map(weight).collect(),
            shares: (0..panel.claims.len()).map(share).collect(),
        })
    }

    /// The observed information along a change of the linear predictor. Each unit's is its expected
    /// information times its risk level.
    pub(super) fn curvature(&self, change: &[f64]) -> f64 {
        let alpha = self.alpha.unwrap_or(0.0);
        let level = |claims: u64, mean: f64| (1.0 + alpha * claims as f64) / (1.0 + alpha * mean);
        let Some(terms) = self.panel_terms() else {
            return chunks::sum(change.len(), |row| {
                let level = level(self.observations.claims.get(row), self.means[row]);
                level * self.weights[row] * change[row].powi(2)
            });
        };
        chunks::sum(terms.shares.len(), |policy| {
            let rows = terms.panel.rows_of(policy).iter();
            let squares = rows
                .clone()
                .map(|&row| terms.weights[row] * change[row].powi(2));
            let shared: f64 = rows.map(|&row| self.means[row] * change[row]).sum();
            level(
                terms.panel.claims[policy],
                terms.panel.total(policy, &self.means),
            ) * (squares.sum::<f64>() - terms.shares[policy] * shared.powi(2))
        })
    }

    /// The derivative of the log marginal likelihood by α, and minus its second.
    ///
    /// Effects with `edf` degrees of freedom take up some of the variance, and Laplace's
    /// approximation gives it back: ½ Σ hw, over the units' leverages h and weights w. A leverage is
    /// taken as cw / (1 + cw), as a credibility is, with c such that the leverages add up to `edf`.
    pub(super) fn marginal_by_alpha(&self, edf: f64) -> [f64; 2] {
        let observations = &self.observations;
        let panel = observations.panel.as_deref();
        // The total weight of a row, or of a policy in a panel, and how many units it stands for.
        let unit = |unit: usize| match panel {
            Some(panel) => (panel.total(unit, &self.weights), panel.weights[unit]),
            None => (self.weights[unit], observations.weight(unit)),
        };
        let sums = |c: f64| {
            let of_units = |units: Range<usize>| {
                // Σh and its derivative by c, the two corrections, and the weights that the effects leave.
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
