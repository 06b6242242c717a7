//! The covariance of the estimates, and the measures of fit that come from the same pass.

use claimfreq_terms::internal::dot;
use faer::{Mat, Par};

use super::{Likelihood, Point, Solution};
use crate::Covariance;
use crate::cholesky::Cholesky;
use crate::response::{Kernel, Panel};

/// What is known of a solution.
pub(crate) struct Assessment {
    /// Of the working coefficients; zero for those not estimated.
    pub(crate) covariance: Mat<f64>,
    pub(crate) alpha_variance: Option<f64>,
    pub(crate) deviance: f64,
    pub(crate) pearson: f64,
}

impl Likelihood<'_> {
    pub(crate) fn assess(&self, solution: &Solution, kind: Covariance) -> Assessment {
        let Self {
            design,
            observations,
        } = self;
        let point @ Point {
            coefficients,
            alpha,
        } = &solution.point;
        let invert = |matrix: &Mat<f64>| {
            Cholesky::new(matrix, |column| solution.free[column], 0.0).inverse()
        };
        let rows = design.sums(observations, coefficients, Kernel::Expected(*alpha));
        let [log_likelihood, pearson, curvature] = rows.totals;
        let mut alpha_information = match observations.panel {
            None => curvature + observations.counts.rising(*alpha)[2],
            Some(_) if kind != Covariance::Observed && *alpha > 0.0 => {
                self.negative_binomial(point).alpha_information
            }
            Some(_) => 0.0,
        };

        let covariance = match (kind, &observations.panel) {
            (Covariance::Observed, _) if *alpha > 0.0 => {
                let at = self.negative_binomial(point);
                let factor = Cholesky::new(&at.information, |column| solution.free[column], 0.0);
                let sensitivity = factor.solve(&at.cross);
                alpha_information = at.alpha_information - dot(&at.cross, &sensitivity);
                let fixed = factor.inverse();
                Mat::from_fn(sensitivity.len(), sensitivity.len(), |a, b| {
                    fixed[(a, b)] + sensitivity[a] * sensitivity[b] / alpha_information
                })
            }
            (Covariance::Robust, None) => sandwich(
                &invert(&rows.gram),
                &design
                    .sums(observations, coefficients, Kernel::SquaredScores(*alpha))
                    .gram,
            ),
            (Covariance::Robust, Some(panel)) => sandwich(
                &invert(&self.expected_by_policy(panel, point)),
                &self.squared_scores_by_policy(panel, point),
            ),
            (_, Some(panel)) => invert(&self.expected_by_policy(panel, point)),
            (_, None) => invert(&rows.gram),
        };

        // The deviance is twice the saturated model's log-likelihood less the fit's. The SIMD pass
        // has summed the fit's already, so a scalar `unit_deviance` for each row is not needed.
        let saturated = observations
            .counts
            .sum(|count| match (count as f64, *alpha) {
                (0.0, _) => 0.0,
                (y, 0.0) => y * y.ln() - y,
                (y, alpha) => y * y.ln() - (y + alpha.recip()) * (alpha * y).ln_1p(),
            });
        Assessment {
            covariance,
            alpha_variance: (*alpha > 0.0 && alpha_information > 0.0)
                .then(|| alpha_information.recip()),
            deviance: (2.0 * (saturated - log_likelihood)).max(0.0),
            pearson,
        }
    }

    fn expected_by_policy(&self, panel: &Panel, point: &Point) -> Mat<f64> {
        let means = self.means(&point.coefficients);
        let policies = panel.policies(&means, point.alpha);
        let shared =
            |policy: usize| policies[policy].weight * point.alpha * policies[policy].shrink;
        self.poisson(&point.coefficients).information
            - panel.outer_products(self.design, |row| means[row], shared)
    }

    fn squared_scores_by_policy(&self, panel: &Panel, point: &Point) -> Mat<f64> {
        let means = self.means(&point.coefficients);
        let policies = panel.policies(&means, point.alpha);
        let score = |row: usize| {
            self.observations.claims[row] as f64
                - policies[panel.policy_of(row)].risk_level * means[row]
        };
        panel.outer_products(self.design, score, |policy| policies[policy].weight)
    }
}

fn sandwich(bread: &Mat<f64>, meat: &Mat<f64>) -> Mat<f64> {
    // Not the `*` operator, whose threads, and so whose rounding, depend on a global setting.
    let product = |a: &Mat<f64>, b: &Mat<f64>| {
        let mut product = Mat::zeros(a.nrows(), b.ncols());
        faer::linalg::matmul::matmul(&mut product, faer::Accum::Replace, a, b, 1.0, Par::Seq);
        product
    };
    product(&product(bread, meat), bread)
}
