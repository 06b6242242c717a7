//! The variance that the model gives the scores, against that which they show.

use std::ops::Range;

use super::{Likelihood, Point};
use crate::response::Kernel;
use crate::symmetric::Symmetric;

/// A column of which the earlier ones leave less than this share adds nothing to a test.
const DEPENDENT: f64 = 1e-9;

/// Where the variance is not the model's, a likelihood ratio is distributed as Σ λχ²₁, with λ the
/// eigenvalues of the tested coefficients' robust covariance over their model-based one.
#[derive(Clone, Copy)]
pub(crate) struct Inflation {
    /// The mean of the λ.
    pub(crate) mean: f64,
    /// The mean of their squares over the square of their mean.
    pub(crate) inequality: f64,
}

impl Inflation {
    pub(crate) const NONE: Self = Self {
        mean: 1.0,
        inequality: 1.0,
    };
}

impl Likelihood<'_> {
    /// The inflation of a test of some of the `wanted` columns, from the `means` and α of the model
    /// without them. The larger model's residuals would be too small in the rows that decide the test.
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
        // Its eigenvalues are the λ and zeros.
        let meat = self.squared_scores(means, alpha).into_dense();
        let ratio = larger.inverse().times(meat.as_ref()) - smaller.inverse().times(meat.as_ref());
        let columns = || 0..ratio.nrows();
        let sum: f64 = columns().map(|j| ratio[(j, j)]).sum();
        let diagonal_of_square = |j| {
            columns()
                .map(|k| ratio[(j, k)] * ratio[(k, j)])
                .sum::<f64>()
        };
        let squares: f64 = columns().map(diagonal_of_square).sum();
        // Residuals that are rounding error say nothing of the variance.
        if count > 0.0 && sum > 1e-12 && squares.is_finite() {
            Inflation {
                mean: sum / count,
                inequality: (count * squares / (sum * sum)).max(1.0),
            }
        } else {
            Inflation::NONE
        }
    }

    /// How many equal units would estimate a variance as well as these do: (Σv)² / Σv². The
    /// variance v of a unit's score is taken as W + W², with W its information, as it is if its
    /// risk level varies by 100% more than the model says.
    pub(crate) fn effective_units(&self, point: &Point) -> f64 {
        let [sum, squares] = self.sum_over_units(&point.coefficients, |_, mean| {
            let information = mean / (1.0 + point.alpha * mean);
            let variance = information * (1.0 + information);
            [variance, variance * variance]
        });
        sum * sum / squares
    }

    /// Each row's share of the expected information on the intercept.
    pub(crate) fn information_by_row(&self, means: &[f64], alpha: f64) -> Vec<f64> {
        let observations = self.observations;
        let policies = observations
            .panel
            .as_ref()
            .map(|panel| panel.policies(means, alpha));
        let information = |(row, mean): (usize, &f64)| {
            let shrink = match &policies {
                Some(policies) => policies[observations.unit_of(row)].shrink,
                None => (1.0 + alpha * mean).recip(),
            };
            observations.weight(row) * mean * shrink
        };
        means.iter().enumerate().map(information).collect()
    }

    /// The expected information on the coefficients, were these the rows' means.
    pub(super) fn expected_information(&self, means: &[f64], alpha: f64) -> Symmetric {
        let Some(panel) = &self.observations.panel else {
            return self.gram(|row| means[row] / (1.0 + alpha * means[row]));
        };
        let policies = panel.policies(means, alpha);
        let shared = |policy: usize| policies[policy].weight * alpha * policies[policy].shrink;
        let shared = panel.outer_products(self.design, |row| means[row], shared);
        (self.gram(|row| means[row]).into_dense() - shared).into()
    }

    /// The sum over the units of the outer products of their scores.
    pub(super) fn squared_scores(&self, means: &[f64], alpha: f64) -> Symmetric {
        let claims = |row: usize| self.observations.claims.get(row) as f64;
        let Some(panel) = &self.observations.panel else {
            return self
                .gram(|row| ((claims(row) - means[row]) / (1.0 + alpha * means[row])).powi(2));
        };
        let policies = panel.policies(means, alpha);
        let score =
            |row: usize| claims(row) - policies[panel.policy_of(row)].risk_level * means[row];
        panel
            .outer_products(self.design, score, |policy| policies[policy].weight)
            .into()
    }

    /// X′WX, with each row's `value` times its weight in W.
    fn gram(&self, value: impl Fn(usize) -> f64) -> Symmetric {
        let Self {
            design,
            observations,
        } = self;
        let row = |row| [0.0, 0.0, observations.weight(row) * value(row)];
        let given: Vec<[f64; 3]> = (0..design.rows()).map(row).collect();
        design
            .sums(
                observations,
                &vec![0.0; design.columns()],
                Kernel::Given(&given),
            )
            .gram
    }
}
