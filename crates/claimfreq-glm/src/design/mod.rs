//! The design matrix, which is never formed.
//!
//! Columns of numbers are read from the portfolio a tile at a time. Factors stay level codes,
//! packed several to a [`Block`], so the work for a row follows the number of variables and not
//! of levels.
//!
//! The design's own *working* columns are centred and scaled, which makes a fit indifferent to a
//! covariate's unit and origin. Each is a known combination of the layout's columns.

mod build;
mod groups;
mod product;
mod rank;
mod records;
mod sums;
mod tables;
mod tiles;

use std::ops::Range;
use std::sync::Arc;

use claimfreq_numeric::internal::bilinear;
use claimfreq_terms::internal::packed::Codes;

use crate::symmetric::Symmetric;

pub(crate) use groups::OuterProducts;
pub(crate) use product::{Product, Scaled};
pub(crate) use rank::{Ranked, Status};
pub(crate) use tables::Sums;
pub(crate) use tiles::{Effects, Tiles};

#[derive(Clone)]
pub(crate) struct Design<'a> {
    rows: usize,
    dense: Vec<Dense<'a>>,
    blocks: Vec<Block<'a>>,
    /// The columns of the largest term of factors, if they are many. No row has two of them.
    exclusive: Range<usize>,
    /// Each working column as a sum of multiples of the layout's columns.
    expansions: Vec<Vec<(usize, f64)>>,
}

/// A column with a number in every row. The first is the intercept.
#[derive(Clone)]
struct Dense<'a> {
    column: usize,
    product: Product<'a>,
    /// Multiples of earlier dense columns that are added, to take out a near-dependence.
    corrections: Vec<(usize, f64)>,
}

/// The columns that a row's combination of some factors' levels switches on.
#[derive(Clone)]
struct Block<'a> {
    /// Each row's cell.
    codes: Arc<Codes>,
    /// The columns of each cell.
    cells: Vec<Vec<usize>>,
    /// What those columns hold, if not 1.
    slope: Option<Product<'a>>,
}

impl<'a> Design<'a> {
    pub(crate) fn intercept(rows: usize) -> Self {
        Self {
            rows,
            dense: Vec::new(),
            blocks: Vec::new(),
            exclusive: 0..0,
            expansions: Vec::new(),
        }
        .with([Product::default()])
    }

    /// This design with more columns at its end.
    pub(crate) fn with<'p: 'a>(&self, products: impl IntoIterator<Item = Product<'p>>) -> Self {
        let mut design = self.clone();
        for product in products {
            let column = design.columns();
            design.dense.push(Dense {
                column,
                product,
                corrections: Vec::new(),
            });
            design.expansions.push(vec![(column, 1.0)]);
        }
        design
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.expansions.len()
    }

    /// Sets `entries` to one row, as (column, value) without the dummies' zeros.
    pub(crate) fn row(&self, row: usize, entries: &mut Vec<(usize, f64)>) {
        entries.clear();
        for dense in &self.dense {
            let corrections = dense
                .corrections
                .iter()
                .map(|&(other, multiple)| multiple * entries[other].1);
            entries.push((
                dense.column,
                dense.product.at(row) + corrections.sum::<f64>(),
            ));
        }
        for block in &self.blocks {
            let value = block.slope.as_ref().map_or(1.0, |slope| slope.at(row));
            entries.extend(
                block.cells[block.codes.get(row)]
                    .iter()
                    .map(|&column| (column, value)),
            );
        }
    }

    /// A bound on how far `step` moves the linear predictor of any row.
    pub(crate) fn predictor_change(&self, step: &[f64]) -> f64 {
        let (mut low, mut high) = (step[0], step[0]);
        let mut widen = |changes: &mut dyn Iterator<Item = f64>| {
            let (least, most) = changes.fold(
                (f64::INFINITY, f64::NEG_INFINITY),
                |(least, most), change| (least.min(change), most.max(change)),
            );
            (low, high) = (low + least, high + most);
        };
        // The columns of one function of a variable largely cancel, so they are bounded together.
        for group in self.dense[1..].chunk_by(|a, b| a.product.shares_table_with(&b.product)) {
            let corrected = group.iter().flat_map(|dense| {
                dense
                    .corrections
                    .iter()
                    .map(|(_, multiple)| (multiple * step[dense.column]).abs())
            });
            let corrected: f64 = corrected.sum();
            widen(&mut [-corrected, corrected].into_iter());
            let steps: Vec<_> = group
                .iter()
                .map(|dense| (&dense.product, step[dense.column]))
                .collect();
            widen(&mut Product::extremes(&steps).into_iter());
        }
        for (block, cells) in self.blocks.iter().zip(self.effects(step).cells) {
            match &block.slope {
                Some(slope) => widen(
                    &mut cells
                        .into_iter()
                        .flat_map(|step| Product::extremes(&[(slope, step)])),
                ),
                None => widen(&mut cells.into_iter()),
            }
        }
        high.max(-low)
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
        for dense in &self.dense {
            centres[dense.column] = dense.product.centre();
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
