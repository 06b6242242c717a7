//! The covariance of the estimates, and the measures of fit that come from the same pass.

use claimfreq_design::Symmetric;
use claimfreq_numeric::internal::dot;

use super::{Likelihood, Point, Solution};
use crate::Covariance;
use crate::response::Pass;

/// A solution's covariance and measures of fit.
pub(crate) struct Assessment {
    /// The covariance of the working coefficients, with zeros for those not estimated.
    pub(crate) covariance: Symmetric,
    pub(crate) alpha_variance: Option<f64>,
    pub(crate) deviance: f64,
    pub(crate) pearson: f64,
}

impl Likelihood<'_> {
    pub(crate) fn assess(&self, solution: &Solution, kind: Covariance) -> Assessment {
        let observations = self.observations;
        let point @ Point {
            coefficients,
            alpha,
        } = &solution.point;
        let invert = |matrix: &Symmetric| {
            matrix
                .factorise(|column| solution.free[column], 0.0)
                .inverse()
        };
        let rows = self.sums(coefficients, Pass::Expected(*alpha));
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
                let factor = at
                    .information
                    .factorise(|column| solution.free[column], 0.0);
                let sensitivity = factor.solve(&at.cross);
                alpha_information = at.alpha_information - dot(&at.cross, &sensitivity);
                factor
                    .inverse()
                    .plus_square(&sensitivity, alpha_information)
            }
            (Covariance::Robust, None) => {
                let meat = self.sums(coefficients, Pass::SquaredScores(*alpha)).gram;
                invert(&rows.gram).sandwich(&meat)
            }
            (Covariance::Robust, Some(_)) => {
                let means = self.means(coefficients);
                let bread = invert(&self.expected_information(&means, *alpha));
                bread.sandwich(&self.squared_scores(&means, *alpha))
            }
            (_, Some(_)) => invert(&self.expected_information(&self.means(coefficients), *alpha)),
            (_, None) => invert(&rows.gram),
        };

        // The deviance is twice the gain from the fit to the saturated model. The vectorised pass
        // has summed the fit's log-likelihood, so no `unit_deviance` of each row is needed.
        let saturated = observations.counts.saturated(*alpha);
        Assessment {
            covariance,
            alpha_variance: (*alpha > 0.0 && alpha_information > 0.0)
                .then(|| alpha_information.recip()),
            deviance: (2.0 * (saturated - log_likelihood)).max(0.0),
            pearson,
        }
    }
}
