//! Reading the design, a tile of rows at a time.

use std::ops::Range;

use claimfreq_terms::internal::packed::{look_up, with_codes};
use pulp::{Simd, WithSimd};

use super::Design;
use crate::dispatch::dispatch;
use crate::lanes::{TILE, Tile};

/// The design's numbers for one tile of rows.
pub(crate) struct Tiles {
    pub(super) dense: Vec<Tile>,
    /// For each block, the rows' cells.
    pub(super) codes: Vec<[u32; TILE]>,
    /// One for each block, used if it has a slope.
    pub(super) slopes: Vec<Tile>,
    /// What one block adds to the predictor.
    effects: Tile,
    pub(super) scratch: Tile,
}

/// Coefficients, with those of each block summed by cell.
pub(crate) struct Effects<'b> {
    coefficients: &'b [f64],
    pub(super) cells: Vec<Vec<f64>>,
}

impl Design<'_> {
    pub(crate) fn tiles(&self) -> Tiles {
        let mut dense = vec![Tile::ZERO; self.dense.len()];
        dense[0].0.fill(1.0);
        Tiles {
            dense,
            codes: vec![[0; TILE]; self.blocks.len()],
            slopes: vec![Tile::ZERO; self.blocks.len()],
            effects: Tile::ZERO,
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
    pub(crate) fn read(
        &self,
        rows: Range<usize>,
        effects: &Effects<'_>,
        tiles: &mut Tiles,
        predictor: &mut Tile,
    ) {
        dispatch(Read {
            design: self,
            rows,
            effects,
            tiles,
            predictor,
        });
    }
}

struct Read<'r> {
    design: &'r Design<'r>,
    rows: Range<usize>,
    effects: &'r Effects<'r>,
    tiles: &'r mut Tiles,
    predictor: &'r mut Tile,
}

impl WithSimd for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            design,
            rows,
            effects,
            tiles,
            predictor,
        } = self;
        for (k, dense) in design.dense.iter().enumerate() {
            let (earlier, rest) = tiles.dense.split_at_mut(k);
            dense
                .product
                .read(simd, rows.clone(), &mut rest[0], &mut tiles.scratch);
            for &(other, multiple) in &dense.corrections {
                rest[0].add_multiple(simd, multiple, &earlier[other]);
            }
        }
        let multiples = design
            .dense
            .iter()
            .map(|dense| effects.coefficients[dense.column]);
        predictor.add_multiples(simd, multiples.zip(&tiles.dense));
        for (k, (block, cells)) in design.blocks.iter().zip(&effects.cells).enumerate() {
            let (codes, slope) = (&mut tiles.codes[k][..rows.len()], &mut tiles.slopes[k]);
            with_codes!(&*block.codes, own => for (slot, &code) in codes.iter_mut().zip(&own[rows.clone()]) {
                *slot = code as u32;
            });
            let cells = &cells[..];
            look_up(&mut tiles.effects.0, &tiles.codes[k], |code| {
                cells[code as usize]
            });
            if let Some(product) = &block.slope {
                product.read(simd, rows.clone(), slope, &mut tiles.scratch);
                tiles.effects.multiply(simd, slope);
            }
            predictor.add_multiple(simd, 1.0, &tiles.effects);
        }
    }
}
