//! Xβ, X′v and X′WX.

use std::ops::Range;

use crate::chunks;
use crate::kernel::{Kernel, RowTerms, Sums};
use crate::matrix::DesignMatrix;
use crate::predictor::Predictor;
use crate::product::{Product, range};
use crate::symmetric::Symmetric;
use crate::tile::Tile;

impl DesignMatrix<'_> {
    /// Xβ: the linear predictor of each row.
    ///
    /// # Panics
    /// Panics unless there is one coefficient for each column.
    pub fn times(&self, coefficients: &[f64]) -> Vec<f64> {
        let predictor = Predictor::new(self, coefficients);
        let mut values = vec![0.0; self.rows];
        chunks::update(&mut values, &|start, values| {
            let mut tiles = predictor.tiles();
            for rows in chunks::tiles(start..start + values.len()) {
                let mut sums = Tile::ZERO;
                predictor.add_to(&mut sums, rows.clone(), &mut tiles);
                values[rows.start - start..][..rows.len()].copy_from_slice(&sums.0[..rows.len()]);
            }
        });
        values
    }

    /// X′v, where `value` gives v for each row.
    ///
    /// It makes the same pass over the rows as [`gram`](Self::gram), and takes as long.
    pub fn transpose_times(&self, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        self.sums_of(&|rows, terms| terms.score.load(rows.map(&value)))
            .score
    }

    /// X′WX, where `weight` gives the diagonal of W for each row.
    ///
    /// If the largest factor has 32 columns or more, they are the result's
    /// [diagonal block](Symmetric::diagonal_block).
    pub fn gram(&self, weight: impl Fn(usize) -> f64 + Sync) -> Symmetric {
        self.sums_of(&|rows, terms| terms.weight.load(rows.map(&weight)))
            .gram
    }

    /// An upper bound on |Xβ| over the rows, from the columns' ranges alone. It tells how far a
    /// step in the coefficients can move any linear predictor, without a pass over the rows.
    ///
    /// # Panics
    /// Panics unless there is one coefficient for each column.
    pub fn predictor_bound(&self, coefficients: &[f64]) -> f64 {
        let cell_effects = Predictor::new(self, coefficients).cell_effects;
        let (mut low, mut high) = (coefficients[0], coefficients[0]);
        let mut widen = |values: &mut dyn Iterator<Item = f64>| {
            let [least, most] = range(values);
            (low, high) = (low + least, high + most);
        };
        // The columns of one function of a variable largely cancel, so they are bounded together.
        for function in self.dense[1..].chunk_by(|a, b| a.product.shares_table_with(&b.product)) {
            let corrections = function.iter().flat_map(|dense| {
                dense
                    .corrections
                    .iter()
                    .map(|(_, multiple)| (multiple * coefficients[dense.column]).abs())
            });
            let corrections: f64 = corrections.sum();
            widen(&mut [-corrections, corrections].into_iter());
            let multiples: Vec<_> = function
                .iter()
                .map(|dense| (&dense.product, coefficients[dense.column]))
                .collect();
            widen(&mut Product::extremes(&multiples).into_iter());
        }
        for (block, effects) in self.blocks.iter().zip(cell_effects) {
            match &block.slope {
                Some(slope) => widen(
                    &mut effects
                        .into_iter()
                        .flat_map(|effect| Product::extremes(&[(slope, effect)])),
                ),
                None => widen(&mut effects.into_iter()),
            }
        }
        high.max(-low)
    }

    fn sums_of(&self, fill: &Fill<'_>) -> Sums {
        self.sums(&vec![0.0; self.columns], &|| {
            Box::new(Given {
                fill,
                predictor: Tile::ZERO,
            })
        })
    }
}

type Fill<'f> = dyn Fn(Range<usize>, RowTerms<'_>) + Sync + 'f;

/// A kernel whose terms do not depend on the linear predictor.
struct Given<'f> {
    fill: &'f Fill<'f>,
    predictor: Tile,
}

impl Kernel for Given<'_> {
    fn offsets(&mut self, _: Range<usize>) -> &mut Tile {
        &mut self.predictor
    }

    fn evaluate(&mut self, rows: Range<usize>, terms: RowTerms<'_>) -> [f64; 3] {
        (self.fill)(rows, terms);
        [0.0; 3]
    }
}
