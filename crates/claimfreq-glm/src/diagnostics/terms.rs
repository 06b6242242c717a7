//! Tests of whole terms: which kind each gets, and Wald's.

use std::ops::Range;

use claimfreq_numeric::internal::dot;
use claimfreq_numeric::special::{chi_square_sf, f_sf};
use claimfreq_terms::internal::Term;
use faer::Mat;
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::cholesky::{Cholesky, NOISE};
use crate::design::{Ranked, Status};
use crate::{Covariance, Error, Fit};

/// A test that all of a term's coefficients are 0.
///
/// A term that adds nothing to the others, such as a region beside its districts, has no test. Its
/// `df` and `statistic` are 0, and its `p_value` is 1, which is serialised as null.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TermTest {
    /// Such as `zone`, `fp(age)` or `zone:sex`.
    pub term: String,
    /// Wald's χ², twice the gain in log-likelihood that the term brings, or F.
    pub statistic: f64,
    /// The degrees of freedom.
    pub df: usize,
    /// The upper tail of χ². That of a likelihood ratio allows for thin levels and for robust
    /// covariance. [`checked_p_value`](Self::checked_p_value) tells a term without a test apart.
    pub p_value: f64,
    /// Which statistic it is.
    pub test: TestKind,
}

/// The statistic of a [`TermTest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TestKind {
    /// From the term's coefficients and their covariance.
    Wald,
    /// From a refit without the term.
    LikelihoodRatio,
    /// The quasi-Poisson's: the deviance that the term removes for each degree of freedom, over
    /// Pearson's dispersion. It is that of R's `anova(smaller, larger, test = "F")`.
    F,
}

impl TermTest {
    /// The p-value, or `None` if the term has no test.
    pub fn checked_p_value(&self) -> Option<f64> {
        (self.df > 0).then_some(self.p_value)
    }

    pub(super) fn none(term: String) -> Self {
        Self {
            term,
            statistic: 0.0,
            df: 0,
            p_value: 1.0,
            test: TestKind::LikelihoodRatio,
        }
    }
}

impl Serialize for TermTest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("TermTest", 5)?;
        fields.serialize_field("term", &self.term)?;
        fields.serialize_field("statistic", &self.statistic)?;
        fields.serialize_field("df", &self.df)?;
        fields.serialize_field("p_value", &self.checked_p_value())?;
        fields.serialize_field("test", &self.test)?;
        fields.end()
    }
}

impl Fit<'_> {
    pub(super) fn term_tests(&self) -> Result<Vec<TermTest>, Error> {
        let layout = &self.estimate.layout;
        let test = |term: &Term| {
            if self.tables.is_some() {
                return Ok(match self.is_fully_estimated(term) {
                    true => self.wald_test(term),
                    false => TermTest::none(layout.label(term)),
                });
            }
            let is_inner = self.is_within_interaction(term);
            if !self.is_fully_estimated(term) || self.has_thin_levels(term) {
                return match is_inner {
                    true => Ok(TermTest::none(layout.label(term))),
                    false => self.ratio_test(term),
                };
            }
            let needs_refit = self.quasi.is_some() || self.misleads_sandwich(term);
            if !is_inner && (needs_refit || self.overlaps_other_terms(term)?) {
                return self.ratio_test(term);
            }
            Ok(self.wald_test(term))
        };
        layout.terms.iter().map(test).collect()
    }

    pub(super) fn is_within_interaction(&self, inner: &Term) -> bool {
        let variables = inner.variables();
        self.estimate.layout.terms.iter().any(|outer| {
            outer != inner
                && variables
                    .iter()
                    .all(|variable| outer.variables().contains(variable))
        })
    }

    fn is_fully_estimated(&self, term: &Term) -> bool {
        let status = &self.estimate.status[term.columns.clone()];
        term.claim_free.is_empty() && estimated(status) == status.len()
    }

    /// Whether, without the term, columns that were left out of other terms would take its place.
    fn overlaps_other_terms(&self, term: &Term) -> Result<bool, Error> {
        let estimate = &self.estimate;
        let is_dependent =
            |status: &Status| matches!(status, Status::Aliased | Status::Undetermined);
        if !estimate.status.iter().any(is_dependent) {
            return Ok(false);
        }
        let without = estimate.layout.only(|other| other != term)?;
        let without = Ranked::new(&without, &self.encoded, &estimate.observations);
        Ok(estimated(&without.status) + term.columns.len() > estimated(&estimate.status))
    }

    fn misleads_sandwich(&self, term: &Term) -> bool {
        self.covariance_kind == Covariance::Robust
            && (self.has_few_units_for_sandwich(term.columns.len())
                || !self
                    .estimate
                    .cells_of_one_unit(term, &self.encoded)
                    .is_empty())
    }

    /// Whether the covariance is robust and too few units inform it for a test of `df` coefficients.
    /// Wald's χ² is then too large by the order of df² / units, against a spread of √(2 df).
    pub(super) fn has_few_units_for_sandwich(&self, df: usize) -> bool {
        self.covariance_kind == Covariance::Robust && {
            let point = &self.estimate.solution.point;
            self.estimate.likelihood().effective_units(point) < 50.0 * (df as f64 + 1.0).powf(1.5)
        }
    }

    /// With its degrees of freedom.
    fn wald_statistic(&self, columns: Range<usize>) -> (f64, usize) {
        let (estimates, working) = (
            &self.estimates[columns.clone()],
            &self.assessment.covariance,
        );
        let (first, size) = (columns.start, columns.len());
        if working.block() == columns
            && self.estimate.design.leaves_alone(columns)
            && let Some(statistic) = working.block_distance(estimates)
        {
            return (statistic, size);
        }
        let covariance = self.covariance();
        let block = Mat::from_fn(size, size, |a, b| covariance(first + a, first + b));
        let factor = Cholesky::new(&block, |_| true, NOISE);
        let df = (0..size).filter(|&j| factor.keeps(j)).count();
        (dot(estimates, &factor.solve(estimates)), df)
    }

    fn wald_test(&self, term: &Term) -> TermTest {
        let (statistic, df) = self.wald_statistic(term.columns.clone());
        let (statistic, label) = (statistic.max(0.0), self.estimate.layout.label(term));
        match df {
            0 => TermTest::none(label),
            df => TermTest {
                term: label,
                statistic,
                df,
                p_value: match self.quasi {
                    Some(quasi) => f_sf(statistic / df as f64, df as f64, quasi.df),
                    None => chi_square_sf(statistic, df as f64),
                },
                test: TestKind::Wald,
            },
        }
    }
}

fn estimated(status: &[Status]) -> usize {
    status
        .iter()
        .filter(|&&status| status == Status::Estimated)
        .count()
}
