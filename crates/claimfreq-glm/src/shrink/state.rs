//! The likelihood of the rows at one linear predictor.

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

    /// The expected information along a change of the linear predictor.
    pub(super) fn curvature(&self, change: &[f64]) -> f64 {
        let squares =
            |weights: &[f64]| chunks::sum(change.len(), |row| weights[row] * change[row].powi(2));
        let Some(terms) = self.panel_terms() else {
            return squares(&self.weights);
        };
        let shared = |policy: usize| {
            let rows = terms.panel.rows_of(policy).iter();
            terms.shares[policy]
                * rows
                    .map(|&row| self.means[row] * change[row])
                    .sum::<f64>()
                    .powi(2)
        };
        squares(&terms.weights) - chunks::sum(terms.shares.len(), shared)
    }

    /// A Newton step for α in the marginal likelihood, and the gain that it predicts.
    ///
    /// Effects with `edf` degrees of freedom take up some of the variance, and Laplace's
    /// approximation gives it back: ½ Σ leverage × weight, here with leverage in proportion to weight.
    pub(super) fn alpha_step(&self, edf: f64) -> Option<(f64, f64)> {
        let (alpha, observations) = (self.alpha?, &self.observations);
        let unit = |k: usize| match &observations.panel {
            Some(panel) => (panel.total(k, &self.weights), panel.weights[k]),
            None => (self.weights[k], observations.weight(k)),
        };
        let units = (observations.panel.as_ref()).map_or(self.means.len(), |own| own.claims.len());
        let squares = chunks::sum(units, |k| unit(k).0.powi(2) / unit(k).1);
        let slope = self.by_alpha[0] + edf / 2.0 * squares / chunks::sum(units, |k| unit(k).0);
        // Where the likelihood is not concave, the expected information of small α stands in.
        let curvature = self.by_alpha[1].max(squares / 8.0);
        let most = if alpha > 0.0 { 4.0 * alpha } else { 1.0 };
        let step = (slope / curvature).clamp(-alpha, most);
        Some((alpha + step, step * (slope - step * curvature / 2.0)))
    }
}
