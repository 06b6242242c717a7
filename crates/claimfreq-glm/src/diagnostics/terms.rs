//! Tests of whole terms: which kind each gets, and Wald's.

use std::cell::LazyCell;
use std::ops::Range;

use claimfreq_design::Symmetric;
use claimfreq_numeric::internal::dot;
use claimfreq_numeric::special::{chi_square_sf, f_sf};
use claimfreq_terms::internal::Term;

use super::term_test::{TermTest, TestKind};
use crate::design::Status;
use crate::{Covariance, Error, Fit};

/// The sandwich is trusted for a test of df coefficients if there are at least this many effective
/// units times (df + 1)^1.5. Wald's χ² is too large by the order of df² / units, and its standard
/// deviation is √(2 df), so the power 1.5 keeps the bias a small part of that.
const UNITS_FOR_SANDWICH: f64 = 50.0;

impl Fit<'_> {
    pub(super) fn term_tests(&self) -> Result<Vec<TermTest>, Error> {
        let layout = &self.estimate.layout;
        let null_spaces = LazyCell::new(|| self.estimate.null_spaces());
        let test = |term: &Term| {
            if self.tables.is_some() {
                return Ok(match self.is_fully_estimated(term) {
                    true => self.wald_test(term),
                    false => self.no_test(term),
                });
            }
            let is_inner = self.is_within_interaction(term);
            let [on_positive, on_all] = &*null_spaces;
            if !is_inner && on_all.replaceable(term) == term.columns.len() {
                return Ok(self.no_test(term));
            }
            if !self.is_fully_estimated(term) || self.has_thin_levels(term) {
                return match is_inner {
                    true => Ok(self.no_test(term)),
                    false => self.ratio_test(term),
                };
            }
            let needs_refit = self.quasi.is_some() || self.misleads_sandwich(term);
            // Wald's test holds the columns that were left out at 0, where they could stand in.
            if !is_inner && (needs_refit || on_positive.replaceable(term) > 0) {
                return self.ratio_test(term);
            }
            Ok(self.wald_test(term))
        };
        layout.terms.iter().map(test).collect()
    }

    fn is_fully_estimated(&self, term: &Term) -> bool {
        let mut status = self.estimate.status[term.columns.clone()].iter();
        term.claim_free.is_empty() && status.all(|&status| status == Status::Estimated)
    }

    /// Whether the covariance is robust, and rests on too few units for Wald's test of this term.
    fn misleads_sandwich(&self, term: &Term) -> bool {
        self.covariance_kind == Covariance::Robust
            && (self.has_few_units_for_sandwich(term.columns.len())
                || !self
                    .estimate
                    .cells_of_one_unit(term, &self.encoded)
                    .is_empty())
    }

    /// Whether the covariance is robust, and too few units inform it for a test of `df`
    /// coefficients.
    pub(super) fn has_few_units_for_sandwich(&self, df: usize) -> bool {
        self.covariance_kind == Covariance::Robust && {
            let point = &self.estimate.solution.point;
            self.estimate.likelihood().effective_units(point)
                < UNITS_FOR_SANDWICH * (df as f64 + 1.0).powf(1.5)
        }
    }

    /// Wald's χ² for these columns, and its degrees of freedom.
    fn wald_statistic(&self, columns: Range<usize>) -> (f64, usize) {
        let (estimates, working) = (
            &self.estimates[columns.clone()],
            &self.assessment.covariance,
        );
        let (first, size) = (columns.start, columns.len());
        if working.diagonal_block() == columns
            && self.estimate.design.leaves_alone(columns)
            && let Some(statistic) = working.block_distance(estimates)
        {
            return (statistic, size);
        }
        let covariance = self.covariance();
        let block = Symmetric::from_fn(size, |a, b| covariance(first + a, first + b));
        let factor = block.factorise(|_| true, Symmetric::NOISE);
        let df = (0..size).filter(|&j| factor.keeps(j)).count();
        (dot(estimates, &factor.solve(estimates)), df)
    }

    fn wald_test(&self, term: &Term) -> TermTest {
        let (statistic, df) = self.wald_statistic(term.columns.clone());
        let statistic = statistic.max(0.0);
        match df {
            0 => self.no_test(term),
            df => TermTest {
                term: self.estimate.layout.label(term),
                statistic,
                df,
                p_value: match self.quasi {
                    Some(quasi) => f_sf(statistic / df as f64, df as f64, quasi.df),
                    None => chi_square_sf(statistic, df as f64),
                },
                test: TestKind::Wald,
                within_interaction: self.is_within_interaction(term),
            },
        }
    }
}
