//! Reading the design matrix and its linear predictor, a tile of rows at a time.

use std::ops::Range;

use claimfreq_packed::{look_up, with_codes};
use pulp::{Simd, WithSimd};

use crate::dispatch::dispatch;
use crate::matrix::DesignMatrix;
use crate::tile::{TILE, Tile};

/// Xβ at given coefficients.
pub struct Predictor<'p> {
    matrix: &'p DesignMatrix<'p>,
    coefficients: &'p [f64],
    /// For each block, the sum of the coefficients of each cell.
    pub(crate) cell_effects: Vec<Vec<f64>>,
}

/// Room for the matrix's numbers in one tile of rows.
pub struct Tiles {
    pub(crate) dense: Vec<Tile>,
    /// For each block, the rows' cells.
    pub(crate) codes: Vec<[u32; TILE]>,
    /// There is one for each block, which is used if the block has a slope.
    pub(crate) slopes: Vec<Tile>,
    /// What one block adds to the predictor.
    effects: Tile,
    pub(crate) scratch: Tile,
}

impl<'p> Predictor<'p> {
    /// It panics unless there is one coefficient for each column.
    pub fn new(matrix: &'p DesignMatrix<'p>, coefficients: &'p [f64]) -> Self {
        assert_eq!(
            coefficients.len(),
            matrix.columns,
            "each column needs one coefficient"
        );
        let total = |columns: &Vec<usize>| columns.iter().map(|&column| coefficients[column]).sum();
        let blocks = matrix.blocks.iter();
        Self {
            matrix,
            coefficients,
            cell_effects: blocks
                .map(|block| block.cells.iter().map(total).collect())
                .collect(),
        }
    }

    /// The room that one thread needs for [`add_to`](Self::add_to).
    pub fn tiles(&self) -> Tiles {
        let mut dense = vec![Tile::ZERO; self.matrix.dense.len()];
        dense[0].0.fill(1.0);
        Tiles {
            dense,
            codes: vec![[0; TILE]; self.matrix.blocks.len()],
            slopes: vec![Tile::ZERO; self.matrix.blocks.len()],
            effects: Tile::ZERO,
            scratch: Tile::ZERO,
        }
    }

    /// Reads a tile of rows into `tiles`, and adds their Xβ to `sums`.
    pub fn add_to(&self, sums: &mut Tile, rows: Range<usize>, tiles: &mut Tiles) {
        dispatch(Read {
            predictor: self,
            rows,
            tiles,
            sums,
        });
    }
}

struct Read<'r> {
    predictor: &'r Predictor<'r>,
    rows: Range<usize>,
    tiles: &'r mut Tiles,
    sums: &'r mut Tile,
}

impl WithSimd for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            predictor,
            rows,
            tiles,
            sums,
        } = self;
        let matrix = predictor.matrix;
        for (k, dense) in matrix.dense.iter().enumerate() {
            let (earlier, rest) = tiles.dense.split_at_mut(k);
            dense
                .product
                .read(simd, rows.clone(), &mut rest[0], &mut tiles.scratch);
            for &(other, multiple) in &dense.corrections {
                rest[0].add_multiple(simd, multiple, &earlier[other]);
            }
        }
        let multiples = matrix
            .dense
            .iter()
            .map(|dense| predictor.coefficients[dense.column]);
        sums.add_multiples(simd, multiples.zip(&tiles.dense));
        for (k, (block, effects)) in matrix
            .blocks
            .iter()
            .zip(&predictor.cell_effects)
            .enumerate()
        {
            let (codes, slope) = (&mut tiles.codes[k][..rows.len()], &mut tiles.slopes[k]);
            with_codes!(&*block.codes, all => for (slot, &code) in codes.iter_mut().zip(&all[rows.clone()]) {
                *slot = code as u32;
            });
            let effects = &effects[..];
            look_up(&mut tiles.effects.0, &tiles.codes[k], |code| {
                effects[code as usize]
            });
            if let Some(product) = &block.slope {
                product.read(simd, rows.clone(), slope, &mut tiles.scratch);
                tiles.effects.multiply(simd, slope);
            }
            sums.add_multiple(simd, 1.0, &tiles.effects);
        }
    }
}
