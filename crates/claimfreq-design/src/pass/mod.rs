//! One pass over the rows that finds Xβ, the weights, X′WX and the scores, a tile at a time.

mod records;
mod tables;

use std::ops::Range;

use pulp::{Simd, WithSimd};

use self::records::{STRIP, scatter, scatter_weights, transpose};
use self::tables::{GROUP, Record, Shape, Tables, WAYS, WEIGHT};
use crate::chunks::{self, CHUNK};
use crate::dispatch::dispatch;
use crate::kernel::{Kernel, RowTerms, Sums};
use crate::matrix::DesignMatrix;
use crate::predictor::{Predictor, Tiles};
use crate::tile::{TILE, Tile};

struct Pass<'p> {
    shape: Shape<'p>,
    predictor: Predictor<'p>,
}

impl DesignMatrix<'_> {
    /// Not public API: sums over all rows what a kernel makes of the linear predictor at
    /// `coefficients`. Each chunk of rows gets a new kernel.
    #[doc(hidden)]
    pub fn sums<'k>(
        &self,
        coefficients: &[f64],
        new_kernel: &(dyn Fn() -> Box<dyn Kernel + 'k> + Sync),
    ) -> Sums {
        let pass = Pass {
            shape: Shape::new(self),
            predictor: Predictor::new(self, coefficients),
        };
        // Each chunk clears and merges a set of tables. A row costs about twenty times as much as
        // one of their numbers, so this keeps that overhead near a tenth.
        let least = (pass.shape.numbers() / 2).max(CHUNK);
        // Equal chunks, whose number is a power of two, share out evenly among threads.
        let size = (self.rows >> (self.rows / least).max(1).ilog2()) + 1;
        let size = size.next_multiple_of(TILE);
        let work = |rows| dispatch(Chunk(&pass, rows, &mut *new_kernel()));
        pass.shape
            .assemble(chunks::reduce(0..self.rows, size, &work, &Tables::merge))
    }
}

struct Chunk<'p>(&'p Pass<'p>, Range<usize>, &'p mut dyn Kernel);

impl WithSimd for Chunk<'_> {
    type Output = Tables;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Tables {
        let Self(pass, rows, kernel) = self;
        let mut tables = pass.shape.tables();
        let mut tiles = pass.predictor.tiles();
        let mut quantities = vec![[Tile::ZERO; GROUP]; pass.shape.groups];
        for rows in chunks::tiles(rows) {
            let offsets = kernel.offsets(rows.clone());
            pass.predictor.add_to(offsets, rows.clone(), &mut tiles);
            let ([score, cross, weight], weighted) = quantities
                .as_flattened_mut()
                .split_first_chunk_mut()
                .expect("a group");
            let totals = kernel.evaluate(
                rows.clone(),
                RowTerms {
                    score,
                    cross,
                    weight,
                },
            );
            chunks::add(&mut tables.totals, &totals);
            for (weighted, column) in weighted.iter_mut().zip(&tiles.dense[1..]) {
                weighted.set_product(simd, weight, column);
            }
            pass.add_dense(simd, &quantities, &tiles, &mut tables);
            pass.add_blocks(simd, rows, &quantities, &mut tiles, &mut tables);
        }
        tables
    }
}

impl Pass<'_> {
    #[inline(always)]
    fn add_dense<S: Simd>(
        &self,
        simd: S,
        quantities: &[[Tile; GROUP]],
        tiles: &Tiles,
        tables: &mut Tables,
    ) {
        // Two columns times four quantities are eight sums, enough to keep the processor busy.
        for (k, columns) in (0..).step_by(2).zip(tiles.dense.chunks(2)) {
            let (x, y, last) = (
                &columns[0],
                &columns[columns.len() - 1],
                k + columns.len() - 1,
            );
            // By symmetry, a column is multiplied only by itself and the weighted columns before
            // it.
            let fours = quantities.as_flattened().as_chunks::<4>().0[..=(WEIGHT + last) / 4].iter();
            for (first, four) in (0..).step_by(4).zip(fours) {
                let mut sums = [[simd.splat_f64s(0.0); 4]; 2];
                for register in 0..TILE / S::F64_LANES {
                    let (x, y) = (x.register::<S>(register), y.register::<S>(register));
                    for (q, quantity) in four.iter().enumerate() {
                        let quantity = quantity.register::<S>(register);
                        sums[0][q] = simd.mul_add_e_f64s(x, quantity, sums[0][q]);
                        sums[1][q] = simd.mul_add_e_f64s(y, quantity, sums[1][q]);
                    }
                }
                for column in k..last + 1 {
                    let [p, q, r, s] = if column == k { sums[0] } else { sums[1] };
                    let totals = &mut tables.dense[column * self.shape.groups + first / GROUP];
                    chunks::add(
                        &mut totals.0[first % GROUP..],
                        &[
                            simd.reduce_sum_f64s(p),
                            simd.reduce_sum_f64s(q),
                            simd.reduce_sum_f64s(r),
                            simd.reduce_sum_f64s(s),
                        ],
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn add_blocks<S: Simd>(
        &self,
        simd: S,
        rows: Range<usize>,
        quantities: &[[Tile; GROUP]],
        tiles: &mut Tiles,
        tables: &mut Tables,
    ) {
        let blocks = &self.shape.matrix.blocks;
        if blocks.is_empty() {
            return;
        }
        // Past the last row, the quantities are 0 and the codes are those of earlier rows.
        let mut records = [Record::default(); STRIP];
        for (index, group) in quantities.iter().enumerate() {
            for strip in 0..rows.len().div_ceil(STRIP) {
                transpose(simd, group, strip * STRIP, &mut records);
                for (k, (block, table)) in blocks.iter().zip(&mut tables.cells).enumerate() {
                    let table = &mut table[index * block.cells.len() * block.ways()..];
                    let codes = &tiles.codes[k].as_chunks().0[strip];
                    let slopes: &[f64; STRIP] = &tiles.slopes[k].0.as_chunks().0[strip];
                    match (&block.slope, block.ways()) {
                        (None, WAYS) => scatter::<S, WAYS>(simd, table, codes, &records, |_| 1.0),
                        (None, _) => scatter::<S, 1>(simd, table, codes, &records, |_| 1.0),
                        (Some(_), _) => {
                            scatter::<S, 1>(simd, table, codes, &records, |row| slopes[row])
                        }
                    }
                }
            }
        }
        for (pair, table) in self.shape.pairs.iter().zip(&mut tables.pairs) {
            let mut weight = &quantities[0][WEIGHT];
            let mut sloped = [pair.first, pair.second]
                .into_iter()
                .filter(|&block| blocks[block].slope.is_some());
            if let Some(block) = sloped.next() {
                tiles
                    .scratch
                    .set_product(simd, weight, &tiles.slopes[block]);
                if let Some(block) = sloped.next() {
                    tiles.scratch.multiply(simd, &tiles.slopes[block]);
                }
                weight = &tiles.scratch;
            }
            let (first, second) = (&tiles.codes[pair.first], &tiles.codes[pair.second]);
            let mut entries = [0; TILE];
            for (entry, (a, b)) in entries.iter_mut().zip(first.iter().zip(second)) {
                *entry = a * pair.stride as u32 + b;
            }
            match pair.ways {
                WAYS => scatter_weights::<WAYS>(table, &entries, weight),
                _ => scatter_weights::<1>(table, &entries, weight),
            }
        }
    }
}
