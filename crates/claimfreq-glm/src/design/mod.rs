//! The design matrix, which is never formed.
//!
//! Columns of numbers are read from the portfolio a tile at a time. Factors stay level codes,
//! packed several to a [`Block`], so the work for a row follows the number of variables and not
//! of levels.
//!
//! The design's own *working* columns are centred and scaled, which makes a fit indifferent to a
//! covariate's unit and origin. Each is a known combination of the layout's columns.

mod build;
mod product;
mod rank;
mod records;
mod sums;
mod tables;

use std::ops::Range;
use std::sync::Arc;

use claimfreq_terms::internal::bilinear;
use faer::Mat;
use pulp::Simd;

use crate::lanes::Tile;

pub(crate) use product::{Product, Scaled};
pub(crate) use rank::{Ranked, Status};
pub(crate) use tables::Sums;

#[derive(Clone)]
pub(crate) struct Design<'a> {
    rows: usize,
    dense: Vec<Dense<'a>>,
    blocks: Vec<Block<'a>>,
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
    codes: Arc<Vec<u32>>,
    /// The columns of each cell.
    cells: Vec<Vec<usize>>,
    /// What those columns hold, if not 1.
    slope: Option<Product<'a>>,
}

/// The design's numbers for one tile of rows.
pub(crate) struct Tiles {
    dense: Vec<Tile>,
    /// One for each block, used if it has a slope.
    slopes: Vec<Tile>,
    scratch: Tile,
}

/// Coefficients, with those of each block summed by cell.
pub(crate) struct Effects<'b> {
    coefficients: &'b [f64],
    cells: Vec<Vec<f64>>,
}

impl<'a> Design<'a> {
    pub(crate) fn intercept(rows: usize) -> Self {
        Self {
            rows,
            dense: Vec::new(),
            blocks: Vec::new(),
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

    pub(crate) fn tiles(&self) -> Tiles {
        let mut dense = vec![Tile::ZERO; self.dense.len()];
        dense[0].0.fill(1.0);
        Tiles {
            dense,
            slopes: vec![Tile::ZERO; self.blocks.len()],
            scratch: Tile::ZERO,
        }
    }

    pub(crate) fn effects<'b>(&self, coefficients: &'b [f64]) -> Effects<'b> {
        let total = |columns: &Vec<usize>| columns.iter().map(|&column| coefficients[column]).sum();
        Effects {
            coefficients,
            cells: self
                .blocks
                .iter()
                .map(|block| block.cells.iter().map(total).collect())
                .collect(),
        }
    }

    /// Reads a tile of rows into `tiles`, and adds Xβ to `predictor`.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(
        &self,
        simd: S,
        rows: Range<usize>,
        effects: &Effects<'_>,
        tiles: &mut Tiles,
        predictor: &mut Tile,
    ) {
        for (k, dense) in self.dense.iter().enumerate() {
            let (earlier, rest) = tiles.dense.split_at_mut(k);
            dense
                .product
                .read(simd, rows.clone(), &mut rest[0], &mut tiles.scratch);
            for &(other, multiple) in &dense.corrections {
                rest[0].add_multiple(simd, multiple, &earlier[other]);
            }
            predictor.add_multiple(simd, effects.coefficients[dense.column], &rest[0]);
        }
        for ((block, cells), slope) in self
            .blocks
            .iter()
            .zip(&effects.cells)
            .zip(&mut tiles.slopes)
        {
            let sums = predictor.0.iter_mut().zip(&block.codes[rows.clone()]);
            if let Some(product) = &block.slope {
                product.read(simd, rows.clone(), slope, &mut tiles.scratch);
                for ((sum, &code), x) in sums.zip(&slope.0) {
                    *sum += cells[code as usize] * x;
                }
            } else {
                for (sum, &code) in sums {
                    *sum += cells[code as usize];
                }
            }
        }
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
                block.cells[block.codes[row] as usize]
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

    /// The covariance of the layout's coefficients. With `centres`, the intercept is replaced by
    /// the linear predictor at those values of the columns.
    pub(crate) fn covariance_to_layout(
        &self,
        working: &Mat<f64>,
        centres: Option<&[f64]>,
    ) -> Mat<f64> {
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
        Mat::from_fn(rows.len(), rows.len(), |a, b| {
            bilinear(&rows[a], |i, j| working[(i, j)], &rows[b])
        })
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
