//! What robust tests need: the variance of the scores under the model, and their empirical
//! variance.

use std::ops::Range;

use claimfreq_design::Symmetric;

use super::{Likelihood, Point};
use crate::nb2;

/// A column whose pivot is below this depends on earlier ones, and adds nothing to a test.
const DEPENDENT: f64 = 1e-9;

/// Where the variance is not the model's, a likelihood ratio is distributed as Σ λχ²₁, with λ the
/// eigenvalues of the tested coefficients' robust covariance over their model-based one.
#[derive(Clone, Copy)]
pub(crate) struct Inflation {
    /// The mean of the λ.
    pub(crate) mean: f64,
    /// The mean of their squares over the square of their mean.
    pub(crate) satterthwaite_factor: f64,
}

impl Inflation {
    pub(crate) const NONE: Self = Self {
        mean: 1.0,
        satterthwaite_factor: 1.0,
    };
}

impl Likelihood<'_> {
    /// The inflation of a test of some of the `wanted` columns, from the `means` and α of the model
    /// without them. The larger model's residuals would be too small in the rows that decide the
    /// test.
    pub(crate) fn inflation(
        &self,
        means: &[f64],
        alpha: f64,
        wanted: &[bool],
        tested: Range<usize>,
    ) -> Inflation {
        let information = self.expected_information(means, alpha);
        let larger = information.factorise_in_order(|j| wanted[j], DEPENDENT);
        let smaller = information.factorise(|j| larger.keeps(j) && !tested.contains(&j), 0.0);
        let count = tested.filter(|&j| larger.keeps(j)).count() as f64;
        // With V the two models' covariances and M the meat, the eigenvalues of (V₁ − V₀)M are the λ
        // and zeros. So the traces of it and of its square are Σλ and Σλ².
        let meat = self.squared_scores(means, alpha);
        let difference = larger.inverse().minus(&smaller.inverse());
        let sum = difference.trace_of_product(&meat);
        let squares = difference.sandwich(&meat).trace_of_product(&meat);
        // Residuals that are rounding error say nothing of the variance.
        if count > 0.0 && sum > 1e-12 && squares.is_finite() {
            Inflation {
                mean: sum / count,
                satterthwaite_factor: (count * squares / (sum * sum)).max(1.0),
            }
        } else {
            Inflation::NONE
        }
    }

    /// The number of equal units that would estimate a variance as well as these do, (Σv)² / Σv².
    /// The variance v of a unit's score is taken as W + W², with W its information. That holds if
    /// its risk level has a variance of 1 beyond what the model says.
    pub(crate) fn effective_units(&self, point: &Point) -> f64 {
        let [sum, squares] = self.sum_over_units(&point.coefficients, |_, mean| {
            let information = nb2::working_weight(mean, point.alpha);
            let variance = information * (1.0 + information);
            [variance, variance * variance]
        });
        sum * sum / squares
    }

    /// Each row's part of the expected information on the intercept.
    pub(crate) fn information_by_row(&self, means: &[f64], alpha: f64) -> Vec<f64> {
        let observations = self.observations;
        let policies = observations
            .panel
            .as_ref()
            .map(|panel| panel.policies(means, alpha));
        let information = |(row, mean): (usize, &f64)| {
            let inverse_dispersion = match &policies {
                Some(policies) => policies[observations.unit_of(row)].inverse_dispersion,
                None => nb2::inverse_dispersion(*mean, alpha),
            };
            observations.weight(row) * mean * inverse_dispersion
        };
        means.iter().enumerate().map(information).collect()
    }

    /// The expected information on the coefficients, if these are the rows' means.
    pub(super) fn expected_information(&self, means: &[f64], alpha: f64) -> Symmetric {
        let Some(panel) = &self.observations.panel else {
            return self.gram(|row| nb2::working_weight(means[row], alpha));
        };
        let policies = panel.policies(means, alpha);
        let shared =
            |policy: usize| policies[policy].weight * alpha * policies[policy].inverse_dispersion;
        let shared = panel.outer_products(self.design, |row| means[row], shared);
        self.gram(|row| means[row]).minus(&shared)
    }

    /// The sum over the units of the outer products of their scores.
    pub(super) fn squared_scores(&self, means: &[f64], alpha: f64) -> Symmetric {
        let claims = |row: usize| self.observations.claims.get(row) as f64;
        let Some(panel) = &self.observations.panel else {
            return self.gram(|row| nb2::score(claims(row), means[row], alpha).powi(2));
        };
        let policies = panel.policies(means, alpha);
        let score =
            |row: usize| claims(row) - policies[panel.policy_of(row)].risk_level * means[row];
        panel.outer_products(self.design, score, |policy| policies[policy].weight)
    }

    /// X′WX, with each row's `value` times its weight in W.
    fn gram(&self, value: impl Fn(usize) -> f64 + Sync) -> Symmetric {
        self.design
            .matrix
            .gram(|row| self.observations.weight(row) * value(row))
    }
}
