//! The design matrix of a layout.
//!
//! Its *working* columns are centred and scaled, which makes a fit indifferent to a covariate's
//! unit and origin. Each is a known combination of the layout's columns, so estimates and their
//! covariance can be converted back.

mod build;
mod rank;

use std::ops::Range;

use claimfreq_design::internal::{Dense, Product, Scaled};
use claimfreq_design::{DesignMatrix, Symmetric};
use claimfreq_numeric::internal::bilinear;
use claimfreq_terms::internal::{Extent, NumberColumn};

pub(crate) use rank::{Ranked, Status};

#[derive(Clone)]
pub(crate) struct Design<'a> {
    /// The working columns.
    pub(crate) matrix: DesignMatrix<'a>,
    /// Each working column as a sum of multiples of the layout's columns.
    expansions: Vec<Vec<(usize, f64)>>,
}

/// Brings a column into the range from −1 to 1, with mean 0 if it may be `centred`.
pub(crate) fn standardise(column: NumberColumn<'_>, centred: bool) -> Scaled<'_> {
    let Extent { min, max, mean } = column.extent;
    let centre = if centred { mean.clamp(min, max) } else { 0.0 };
    let largest = (max - centre).max(centre - min);
    let scale = if largest.is_normal() {
        largest.recip()
    } else {
        1.0
    };
    Scaled::new(column.values, [min, max], centre, scale)
}

impl<'a> Design<'a> {
    pub(crate) fn intercept(rows: usize) -> Self {
        Self {
            matrix: DesignMatrix::intercept(rows),
            expansions: vec![vec![(0, 1.0)]],
        }
    }

    /// This design with more columns at its end.
    pub(crate) fn with<'p: 'a>(&self, products: impl IntoIterator<Item = Product<'p>>) -> Self {
        let mut design = self.clone();
        for product in products {
            let column = design.columns();
            design.matrix.add_dense(Dense::new(column, product));
            design.expansions.push(vec![(column, 1.0)]);
        }
        design
    }

    pub(crate) fn rows(&self) -> usize {
        self.matrix.rows()
    }

    pub(crate) fn columns(&self) -> usize {
        self.expansions.len()
    }

    /// The multiple of one of the layout's columns in its working column, which brings it to a size of
    /// about 1.
    pub(crate) fn scale(&self, column: usize) -> f64 {
        let mut parts = self.expansions[column].iter();
        parts
            .find(|(part, _)| *part == column)
            .map_or(1.0, |&(_, multiple)| multiple)
    }

    /// The layout's coefficients for these working ones.
    pub(crate) fn to_layout(&self, working: &[f64]) -> Vec<f64> {
        let combine = |parts: &Vec<(usize, f64)>| {
            parts
                .iter()
                .map(|&(j, multiple)| multiple * working[j])
                .sum()
        };
        self.combinations().iter().map(combine).collect()
    }

    /// The entries of the covariance of the layout's coefficients. With `centres`, the intercept is
    /// replaced by the linear predictor at those values of the columns.
    pub(crate) fn covariance_to_layout<'w>(
        &self,
        working: &'w Symmetric,
        centres: Option<&[f64]>,
    ) -> impl Fn(usize, usize) -> f64 + use<'w> {
        let mut rows = self.combinations();
        if let Some(centres) = centres {
            let at_centres = |parts: &Vec<(usize, f64)>| {
                parts
                    .iter()
                    .map(|&(j, multiple)| multiple * centres[j])
                    .sum()
            };
            rows[0] = self
                .expansions
                .iter()
                .map(at_centres)
                .enumerate()
                .filter(|&(_, x)| x != 0.0)
                .collect();
        }
        move |a, b| bilinear(&rows[a], |i, j| working.at(i, j), &rows[b])
    }

    /// Whether these of the layout's coefficients are the working ones.
    pub(crate) fn leaves_alone(&self, mut columns: Range<usize>) -> bool {
        let combinations = self.combinations();
        columns.all(|column| combinations[column] == [(column, 1.0)])
    }

    /// Values of the layout's columns at which every working column of numbers is zero.
    pub(crate) fn centres(&self) -> Vec<f64> {
        let mut centres = vec![0.0; self.columns()];
        for dense in self.matrix.dense() {
            centres[dense.column] = dense.product.0.iter().map(|x| x.centre).product();
        }
        centres
    }

    /// Each of the layout's coefficients as a sum of multiples of the working ones.
    fn combinations(&self) -> Vec<Vec<(usize, f64)>> {
        let mut combinations = vec![Vec::new(); self.columns()];
        for (working, parts) in self.expansions.iter().enumerate() {
            for &(column, multiple) in parts {
                combinations[column].push((working, multiple));
            }
        }
        combinations
    }
}
