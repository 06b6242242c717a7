//! The likelihood in which all of a policy's rows share one gamma risk level.
//!
//! With Y and M a policy's total claims and expected claims, its log-likelihood is Σ (y ln μ − ln
//! y!) + Σⱼ ln(1 + αj) − (Y + 1/α) ln(1 + αM), summed over j < Y. Its information is a weighted X′X
//! minus a matrix of rank one for each policy.

use claimfreq_design::Symmetric;
use claimfreq_design::internal::{Sums, chunks};

use super::{Likelihood, Point};
use crate::design::Design;
use crate::lanes::Lanes;
use crate::nb2::{self, MAX_PREDICTOR, Nb2};
use crate::response::{Panel, Pass};

/// What a policy contributes at given coefficients and α.
#[derive(Clone, Default)]
pub(super) struct PolicyTerms {
    pub(super) weight: f64,
    /// The posterior mean of its risk level, (1 + αY) / (1 + αM).
    pub(super) risk_level: f64,
    /// 1 / (1 + αM).
    pub(super) inverse_dispersion: f64,
    /// (Y − M) / (1 + αM)², the derivative of that mean by α.
    slope: f64,
    /// What it adds to the log-likelihood and its derivatives by α.
    totals: [f64; 3],
}

impl Panel {
    pub(super) fn policies(&self, means: &[f64], alpha: f64) -> Vec<PolicyTerms> {
        let policy = |policy: usize| {
            let (claims, weight) = (self.claims[policy] as f64, self.weights[policy]);
            let expected = self.total(policy, means);
            let law = Nb2::new(Lanes::one(expected), alpha);
            let inverse_dispersion = law.inverse_dispersion.sum();
            PolicyTerms {
                weight,
                risk_level: nb2::posterior_mean_from(inverse_dispersion, claims, alpha),
                inverse_dispersion,
                slope: (claims - expected) * inverse_dispersion * inverse_dispersion,
                totals: law
                    .terms(Lanes::one(claims))
                    .map(|term| weight * term.sum()),
            }
        };
        chunks::by_row(self.claims.len(), policy)
    }

    /// The score, the observed information, and the totals of [`Pass::NegativeBinomial`].
    pub(super) fn sums(&self, likelihood: &Likelihood<'_>, point: &Point) -> Sums {
        let Likelihood {
            design,
            observations,
        } = likelihood;
        let means = likelihood.means(&point.coefficients);
        let policies = self.policies(&means, point.alpha);
        // For a policy of one row, the matrix of rank one is folded into that row's weight.
        let is_single = |policy: usize| self.rows_of(policy).len() == 1;
        let row = |row: usize| {
            let (policy, mean) = (&policies[self.policy_of(row)], means[row]);
            let factor = if is_single(self.policy_of(row)) {
                policy.inverse_dispersion
            } else {
                1.0
            };
            let expected = policy.risk_level * mean;
            [
                observations.claims.get(row) as f64 - expected,
                policy.slope * mean,
                expected * factor,
            ]
            .map(|x| policy.weight * x)
        };
        let given = chunks::by_row(means.len(), row);
        let mut sums = likelihood.sums(&point.coefficients, Pass::Given(&given));
        let shared = self.outer_products(
            design,
            |row| means[row],
            |policy| {
                let PolicyTerms {
                    weight,
                    risk_level,
                    inverse_dispersion,
                    ..
                } = policies[policy];
                weight
                    * point.alpha
                    * risk_level
                    * inverse_dispersion
                    * f64::from(!is_single(policy))
            },
        );
        sums.gram = sums.gram.minus(&shared);
        sums.totals =
            [0, 1, 2].map(|k| chunks::sum(policies.len(), |policy| policies[policy].totals[k]));
        let cap = (MAX_PREDICTOR - 1.0).exp();
        sums.totals[0] += chunks::sum(means.len(), |row| match observations.claims.get(row) {
            // A capped mean would overstate the likelihood, so such a point is rejected.
            _ if means[row] > cap => f64::NEG_INFINITY,
            0 => 0.0,
            claims => observations.weight(row) * claims as f64 * means[row].ln(),
        });
        sums
    }

    /// The sum over policies of `multiple` × ss′, where s is the sum of the policy's rows of the
    /// design, each times its `value`.
    pub(super) fn outer_products(
        &self,
        design: &Design<'_>,
        value: impl Fn(usize) -> f64 + Sync,
        multiple: impl Fn(usize) -> f64 + Sync,
    ) -> Symmetric {
        let policy = |policy| (self.rows_of(policy), multiple(policy));
        design
            .matrix
            .outer_products(self.claims.len(), policy, value)
    }
}
