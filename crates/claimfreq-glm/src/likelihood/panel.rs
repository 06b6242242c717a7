//! The likelihood in which all of a policy's rows share one gamma risk level.
//!
//! With Y and M a policy's total claims and expected claims, its log-likelihood is
//! Σ (y ln μ − ln y!) + Σⱼ ln(1 + αj) − (Y + 1/α) ln(1 + αM), summed over j < Y. Its information is a
//! weighted X′X less a matrix of rank one for each policy.

use std::ops::Range;

use faer::Mat;

use super::{Likelihood, Point};
use crate::chunks::{self, CHUNK};
use crate::design::{Design, OuterProducts, Sums};
use crate::lanes::Lanes;
use crate::response::{Gamma, Kernel, MAX_PREDICTOR, Panel};

/// What a policy contributes at given coefficients and α.
#[derive(Clone, Default)]
pub(super) struct PolicyTerms {
    pub(super) weight: f64,
    /// Its risk level given its record, (1 + αY) / (1 + αM).
    pub(super) risk_level: f64,
    /// 1 / (1 + αM).
    pub(super) shrink: f64,
    /// (Y − M) / (1 + αM)², the derivative of the level by α.
    slope: f64,
    /// What it adds to the log-likelihood and its derivatives by α.
    totals: [f64; 3],
}

impl Panel {
    pub(super) fn policies(&self, means: &[f64], alpha: f64) -> Vec<PolicyTerms> {
        let policy = |policy: usize| {
            let (claims, weight) = (self.claims[policy] as f64, self.weights[policy]);
            let expected = self.total(policy, means);
            let gamma = Gamma::new(Lanes::one(expected), alpha);
            let shrink = gamma.shrink.sum();
            PolicyTerms {
                weight,
                risk_level: (1.0 + alpha * claims) * shrink,
                shrink,
                slope: (claims - expected) * shrink * shrink,
                totals: gamma
                    .terms(Lanes::one(claims))
                    .map(|term| weight * term.sum()),
            }
        };
        chunks::by_row(self.claims.len(), policy)
    }

    /// The score, the observed information, and the totals of [`Kernel::NegativeBinomial`].
    pub(super) fn sums(&self, likelihood: &Likelihood<'_>, point: &Point) -> Sums {
        let Likelihood {
            design,
            observations,
        } = likelihood;
        let means = likelihood.means(&point.coefficients);
        let policies = self.policies(&means, point.alpha);
        // A policy of one row has its matrix of rank one in that row's weight.
        let is_single = |policy: usize| self.rows_of(policy).len() == 1;
        let row = |row: usize| {
            let (policy, mean) = (&policies[self.policy_of(row)], means[row]);
            let share = if is_single(self.policy_of(row)) {
                policy.shrink
            } else {
                1.0
            };
            let expected = policy.risk_level * mean;
            [
                observations.claims.get(row) as f64 - expected,
                policy.slope * mean,
                expected * share,
            ]
            .map(|x| policy.weight * x)
        };
        let given = chunks::by_row(means.len(), row);
        let mut sums = design.sums(observations, &point.coefficients, Kernel::Given(&given));
        let shared = self.outer_products(
            design,
            |row| means[row],
            |policy| {
                let PolicyTerms {
                    weight,
                    risk_level,
                    shrink,
                    ..
                } = policies[policy];
                weight * point.alpha * risk_level * shrink * f64::from(!is_single(policy))
            },
        );
        sums.gram = (sums.gram.into_dense() - shared).into();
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
    ) -> Mat<f64> {
        let p = design.columns();
        let work = |policies: Range<usize>| {
            let mut products = OuterProducts::new(design);
            let multiples = policies.map(|policy| (policy, multiple(policy)));
            for (policy, multiple) in multiples.filter(|own| own.1 != 0.0) {
                products.add(multiple, self.rows_of(policy), &value);
            }
            products.into_half()
        };
        let size = (CHUNK / 2).max(p * p / 16);
        let half = chunks::reduce(
            0..self.claims.len(),
            size,
            &work,
            &|total: &mut Vec<f64>, more| chunks::add(total, &more),
        );
        Mat::from_fn(p, p, |a, b| half[a * p + b] + half[b * p + a])
    }
}
