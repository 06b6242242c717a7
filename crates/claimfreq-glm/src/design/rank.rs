//! Which columns can be estimated.

use std::collections::BTreeMap;

use claimfreq_terms::internal::{Encoded, Layout};
use faer::Mat;

use super::{Design, Sums};
use crate::cholesky::Cholesky;
use crate::response::{Kernel, Observations};
use crate::symmetric::Symmetric;

/// A design whose pivots all exceed this has full rank, and is not examined further.
const WELL_CONDITIONED: f64 = 1e-5;
/// A column whose pivot is below this depends on earlier ones. With equal weights, a column that
/// differs from them in one row of a billion stays above it, and rounding error stays below.
const DEPENDENT: f64 = 1e-9;
/// A column of numbers is aliased when the earlier ones leave less than this share of its length.
const ALIASED: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Estimated,
    /// It is a combination of earlier columns.
    Aliased,
    /// It is zero outside the levels without claims.
    ClaimFree,
    /// It is a combination of earlier columns outside the levels without claims.
    Undetermined,
}

/// A design, ready to fit.
pub(crate) struct Ranked<'a> {
    pub(crate) design: Design<'a>,
    pub(crate) status: Vec<Status>,
    /// The Poisson sums at the coefficients of the intercept-only model.
    pub(crate) start: Sums,
}

impl<'a> Ranked<'a> {
    pub(crate) fn new(
        layout: &Layout,
        encoded: &[Encoded<'a>],
        observations: &Observations<'_>,
    ) -> Self {
        let rows = observations.claims.rows();
        let first_pass = |design: &Design<'_>| {
            design.sums(
                observations,
                &observations.start(design.columns()),
                Kernel::Poisson,
            )
        };
        let design = Design::new(layout, encoded, rows, true);
        let start = first_pass(&design);
        let factor = start.gram.factorise(|_| true, WELL_CONDITIONED);
        if (0..design.columns()).all(|column| factor.keeps(column)) {
            return Self {
                status: vec![Status::Estimated; design.columns()],
                design,
                start,
            };
        }
        drop((start, factor));
        let (design, status) = match design.examine(observations) {
            (design, status) if design.is_self_contained(&status) => (design, status),
            _ => Design::new(layout, encoded, rows, false).examine(observations),
        };
        Self {
            start: first_pass(&design),
            design,
            status,
        }
    }
}

impl Design<'_> {
    /// Finds each column's status with equal weights on the rows. A fit's own weights can make a
    /// row negligible, or magnify rounding error.
    fn examine(self, observations: &Observations<'_>) -> (Self, Vec<Status>) {
        let on_all_rows = observations
            .has_claim_free_levels()
            .then(|| self.clone().independent(observations, Kernel::AllRows).1);
        let (design, kept, gram) = self.independent(observations, Kernel::PositiveMeanRows);
        let status = (0..design.columns()).map(|column| match &on_all_rows {
            _ if kept[column] => Status::Estimated,
            Some(kept) if kept[column] && gram.at(column, column) == 0.0 => Status::ClaimFree,
            Some(kept) if kept[column] => Status::Undetermined,
            _ => Status::Aliased,
        });
        let status = status.collect();
        (design, status)
    }

    /// Finds the columns that do not depend on earlier ones.
    ///
    /// X′X squares the condition number, so a column of numbers that nearly depends on others (a
    /// year's cube, say) is first replaced by what they leave of it, worked out row by row.
    fn independent(
        mut self,
        observations: &Observations<'_>,
        kernel: Kernel<'_>,
    ) -> (Self, Vec<bool>, Symmetric) {
        let zero = vec![0.0; self.columns()];
        let mut wanted = vec![true; self.columns()];
        let mut gram = self.sums(observations, &zero, kernel).gram;
        let mut factor = gram.factorise_in_order(|_| true, DEPENDENT);
        for k in 1..self.dense.len() {
            let column = self.dense[k].column;
            let length = gram.at(column, column).sqrt();
            if factor.pivot(column) > WELL_CONDITIONED || length == 0.0 {
                continue;
            }
            let earlier = Mat::from_fn(k, k, |a, b| {
                gram.at(self.dense[a].column, self.dense[b].column)
            });
            let shared: Vec<f64> = self.dense[..k]
                .iter()
                .map(|other| gram.at(other.column, column))
                .collect();
            let multiples =
                Cholesky::new(&earlier, |a| factor.keeps(self.dense[a].column), 0.0).solve(&shared);
            let rounding: f64 = multiples
                .iter()
                .chain([&1.0])
                .zip(&self.dense)
                .map(|(multiple, dense)| multiple.abs() * dense.product.rounding())
                .sum();
            self.subtract(k, &multiples);
            gram = self.sums(observations, &zero, kernel).gram;
            let floor = (ALIASED * length).max(4.0 * rounding * gram.at(0, 0).sqrt());
            wanted[column] = gram.at(column, column).sqrt() > floor;
            factor = gram.factorise_in_order(|column| wanted[column], DEPENDENT);
        }
        let kept = (0..self.columns())
            .map(|column| factor.keeps(column))
            .collect();
        (self, kept, gram)
    }

    /// Takes multiples of the earlier dense columns from the `k`th.
    fn subtract(&mut self, k: usize, multiples: &[f64]) {
        let column = self.dense[k].column;
        let mut expansion: BTreeMap<usize, f64> = self.expansions[column].iter().copied().collect();
        for (other, &multiple) in multiples
            .iter()
            .enumerate()
            .filter(|&(_, &multiple)| multiple != 0.0)
        {
            self.dense[k].corrections.push((other, -multiple));
            for &(part, share) in &self.expansions[self.dense[other].column] {
                *expansion.entry(part).or_default() -= multiple * share;
            }
        }
        self.expansions[column] = expansion.into_iter().collect();
    }

    /// Whether centring gives no weight to a column that has been dropped.
    fn is_self_contained(&self, status: &[Status]) -> bool {
        let estimated = self
            .expansions
            .iter()
            .zip(status)
            .filter(|&(_, &status)| status == Status::Estimated);
        estimated
            .flat_map(|(parts, _)| parts)
            .all(|&(part, _)| matches!(status[part], Status::Estimated | Status::ClaimFree))
    }
}
