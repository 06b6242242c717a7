//! How the columns without an estimate depend on the others.

use claimfreq_design::Symmetric;
use claimfreq_numeric::internal::dot;
use claimfreq_terms::internal::Term;

use super::Estimate;
use crate::design::Status;

/// A smaller part in an alias, of columns that are scaled alike, is rounding error.
const NEGLIGIBLE: f64 = 1e-6;

/// Combinations of the columns that are 0 in every row, each column in units of its own size.
pub(crate) struct NullSpace(Vec<Vec<f64>>);

impl NullSpace {
    /// How many of a term's columns the other terms can stand in for. Without the term, the rank of
    /// the design falls by the number of its other columns.
    pub(crate) fn replaceable(&self, term: &Term) -> usize {
        let parts = self.0.iter().map(|alias| &alias[term.columns.clone()]);
        let parts = Vec::from_iter(parts.filter(|part| part.iter().any(|&x| x != 0.0)));
        let product = |a: usize, b: usize| dot(parts[a], parts[b]);
        let factor =
            Symmetric::from_fn(parts.len(), product).factorise(|_| true, NEGLIGIBLE.powi(2));
        (0..parts.len()).filter(|&k| factor.keeps(k)).count()
    }
}

impl Estimate<'_> {
    /// A basis of the null space of the design matrix, on the rows with a positive mean.
    ///
    /// A dummy that is 0 on all those rows is left out, since the model knows its empty and
    /// claim-free cells.
    pub(crate) fn aliases(&self) -> Vec<Vec<f64>> {
        self.residuals(
            |status| status == Status::Estimated,
            |row| self.observations.has_positive_mean(row),
        )
    }

    /// The null space on the rows with a positive mean, and that on all rows. Neither has the empty
    /// dummies.
    pub(crate) fn null_spaces(&self) -> [NullSpace; 2] {
        let on_positive = self.aliases();
        let on_all = match self.observations.has_claim_free_levels() {
            true => self.residuals(|status| status != Status::Aliased, |_| true),
            false => on_positive.clone(),
        };
        [on_positive, on_all].map(|mut aliases| {
            for (column, x) in aliases
                .iter_mut()
                .flat_map(|alias| alias.iter_mut().enumerate())
            {
                *x = Some(*x / self.design.scale(column))
                    .filter(|x| x.abs() > NEGLIGIBLE)
                    .unwrap_or(0.0);
            }
            NullSpace(aliases)
        })
    }

    /// Each column that is not kept, minus its regression on those that are, in the counted rows.
    fn residuals(
        &self,
        is_kept: impl Fn(Status) -> bool,
        is_counted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<Vec<f64>> {
        let (design, layout) = (&self.design, &self.layout);
        let is_kept = |column: usize| is_kept(self.status[column]);
        let columns = 0..design.columns();
        if columns.clone().all(is_kept) {
            return Vec::new();
        }
        let gram = design.matrix.gram(|row| f64::from(is_counted(row)));
        let factor = gram.factorise(is_kept, 0.0);
        let is_empty_dummy = |column: usize| {
            let mut terms = layout.terms.iter();
            gram.at(column, column) == 0.0
                && terms.any(|term| term.columns.contains(&column) && layout.is_categorical(term))
        };
        let alias = |column: usize| {
            let products: Vec<f64> = columns.clone().map(|k| -gram.at(k, column)).collect();
            let mut working = factor.solve(&products);
            working[column] = 1.0;
            design.to_layout(&working)
        };
        let dropped = columns
            .clone()
            .filter(|&k| !is_kept(k) && !is_empty_dummy(k));
        dropped.map(alias).collect()
    }
}
