//! Which columns can be estimated.

use std::collections::BTreeMap;

use claimfreq_design::Symmetric;
use claimfreq_design::internal::{Product, Sums};
use claimfreq_terms::internal::{Encoded, Layout};

use super::Design;
use crate::response::{Observations, Pass};

/// A design whose pivots all exceed this has full rank, and is not examined further.
const WELL_CONDITIONED: f64 = 1e-5;
/// A column whose pivot is below this depends on earlier ones. With equal weights, a column that
/// differs from them in one row of a billion stays above it, and rounding error stays below.
const DEPENDENT: f64 = 1e-9;
/// A column of numbers is aliased if its residual on the earlier ones is shorter than this share of
/// its length.
const ALIASED: f64 = 1e-9;

/// Whether a column has an estimate, and why not.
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
            let start = observations.start(design.columns());
            Pass::Poisson.run(&design.matrix, observations, &start)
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
    /// Finds each column's status with equal weights on the rows. The working weights can make a
    /// row negligible, or magnify rounding error.
    fn examine(self, observations: &Observations<'_>) -> (Self, Vec<Status>) {
        let on_all_rows = observations
            .has_claim_free_levels()
            .then(|| self.clone().independent(&|_| true).1);
        let (design, kept, gram) = self.independent(&|row| observations.has_positive_mean(row));
        let status = (0..design.columns()).map(|column| match &on_all_rows {
            _ if kept[column] => Status::Estimated,
            Some(kept) if kept[column] && gram.at(column, column) == 0.0 => Status::ClaimFree,
            Some(kept) if kept[column] => Status::Undetermined,
            _ => Status::Aliased,
        });
        let status = status.collect();
        (design, status)
    }

    /// Finds the columns that do not depend on earlier ones in the rows that are counted. It
    /// returns the design, whether each column is independent, and X′X of those rows.
    ///
    /// X′X squares the condition number. So a column of numbers that nearly depends on others, such
    /// as a year's cube, is first replaced by its residual on them, which is worked out row by row.
    fn independent(
        mut self,
        is_counted: &(dyn Fn(usize) -> bool + Sync),
    ) -> (Self, Vec<bool>, Symmetric) {
        let weight = |row| f64::from(is_counted(row));
        let mut wanted = vec![true; self.columns()];
        let mut gram = self.matrix.gram(weight);
        let mut factor = gram.factorise_in_order(|_| true, DEPENDENT);
        let dense = Vec::from_iter(self.matrix.dense().iter().map(|dense| dense.column));
        for (k, &column) in dense.iter().enumerate().skip(1) {
            let length = gram.at(column, column).sqrt();
            if factor.pivot(column) > WELL_CONDITIONED || length == 0.0 {
                continue;
            }
            let earlier = Symmetric::from_fn(k, |a, b| gram.at(dense[a], dense[b]));
            let products = Vec::from_iter(dense[..k].iter().map(|&other| gram.at(other, column)));
            let multiples = earlier
                .factorise(|a| factor.keeps(dense[a]), 0.0)
                .solve(&products);
            let rounding: f64 = multiples
                .iter()
                .chain([&1.0])
                .zip(self.matrix.dense())
                .map(|(multiple, dense)| multiple.abs() * rounding_error(&dense.product))
                .sum();
            self.subtract(k, &multiples);
            gram = self.matrix.gram(weight);
            let floor = (ALIASED * length).max(4.0 * rounding * gram.at(0, 0).sqrt());
            wanted[column] = gram.at(column, column).sqrt() > floor;
            factor = gram.factorise_in_order(|column| wanted[column], DEPENDENT);
        }
        let kept = (0..self.columns())
            .map(|column| factor.keeps(column))
            .collect();
        (self, kept, gram)
    }

    /// Subtracts multiples of the earlier dense columns from the `k`th.
    fn subtract(&mut self, k: usize, multiples: &[f64]) {
        let dense = self.matrix.dense_mut();
        let column = dense[k].column;
        let mut expansion: BTreeMap<usize, f64> = self.expansions[column].iter().copied().collect();
        for (other, &multiple) in multiples
            .iter()
            .enumerate()
            .filter(|&(_, &multiple)| multiple != 0.0)
        {
            dense[k].corrections.push((other, -multiple));
            for &(part, coefficient) in &self.expansions[dense[other].column] {
                *expansion.entry(part).or_default() -= multiple * coefficient;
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

/// A bound on the error that the rounding of the data leaves in a scaled column.
fn rounding_error(product: &Product<'_>) -> f64 {
    let factors = product.0.iter();
    factors
        .map(|x| f64::EPSILON * (1.0 + (x.centre * x.scale).abs()))
        .sum()
}
