//! Tests of whole terms.

use claimfreq_numeric::special::chi_square_sf;
use claimfreq_terms::internal::{Term, dot};
use faer::Mat;
use serde::Serialize;

use crate::cholesky::{Cholesky, NOISE};
use crate::design::Status;
use crate::estimate::Estimate;
use crate::{Error, Fit};

/// A test that all of a term's coefficients are 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TermTest {
    /// Such as `zone`, `fp(age)` or `zone:sex`.
    pub term: String,
    /// Distributed as χ² if the term has no effect.
    pub statistic: f64,
    /// The degrees of freedom.
    pub df: usize,
    /// The upper tail of χ².
    pub p_value: f64,
}

impl Fit<'_> {
    /// Refits the model without each term in turn, α included. A term within an interaction is
    /// not tested, and fractional polynomials keep their powers.
    ///
    /// # Errors
    /// Fails if one of the smaller models does not converge.
    pub fn likelihood_ratio_tests(&self) -> Result<Vec<TermTest>, Error> {
        let layout = &self.estimate.layout;
        let contains = |outer: &Term, inner: &Term| {
            outer != inner
                && inner
                    .variables()
                    .iter()
                    .all(|variable| outer.variables().contains(variable))
        };
        let mut tests = Vec::new();
        for term in layout
            .terms
            .iter()
            .filter(|term| !layout.terms.iter().any(|other| contains(other, term)))
        {
            let smaller = layout.only(|other| other != term)?;
            let smaller = Estimate::new(smaller, &self.encoded, &self.observations, self.family())?;
            let statistic = 2.0 * (self.log_likelihood() - smaller.solution.log_likelihood);
            tests.extend(self.test(
                term,
                statistic,
                self.estimate.rank().saturating_sub(smaller.rank()),
            ));
        }
        Ok(tests)
    }

    pub(super) fn wald_tests(&self) -> Vec<TermTest> {
        let test = |term: &Term| {
            let (first, size) = (term.columns.start, term.columns.len());
            let block = Mat::from_fn(size, size, |a, b| self.covariance[(first + a, first + b)]);
            let factor = Cholesky::new(
                &block,
                |j| self.estimate.status[first + j] == Status::Estimated,
                NOISE,
            );
            let estimates = &self.estimates[term.columns.clone()];
            self.test(
                term,
                dot(estimates, &factor.solve(estimates)),
                (0..size).filter(|&j| factor.keeps(j)).count(),
            )
        };
        self.estimate.layout.terms.iter().filter_map(test).collect()
    }

    fn test(&self, term: &Term, statistic: f64, df: usize) -> Option<TermTest> {
        let statistic = statistic.max(0.0);
        (df > 0).then(|| TermTest {
            term: self.estimate.layout.label(term),
            statistic,
            df,
            p_value: chi_square_sf(statistic, df as f64),
        })
    }
}
