//! The fused pass over the rows: predictor, weights, X′WX and the scores, a tile at a time.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::records::{STRIP, scatter, scatter_weights, transpose};
use super::tables::{GROUP, Group, Shape, Sums, Tables, WAYS, WEIGHT};
use super::{Design, Effects, Tiles};
use crate::chunks::{self, CHUNK};
use crate::dispatch::dispatch;
use crate::lanes::{Lanes, TILE, Tile};
use crate::response::{Kernel, Observations, Observed, Weights};

struct Pass<'p> {
    shape: Shape<'p>,
    observations: &'p Observations<'p>,
    kernel: Kernel<'p>,
    effects: Effects<'p>,
}

impl Design<'_> {
    /// Sums over all rows what `kernel` makes of the linear predictor at `coefficients`.
    pub(crate) fn sums(
        &self,
        observations: &Observations<'_>,
        coefficients: &[f64],
        kernel: Kernel<'_>,
    ) -> Sums {
        let pass = Pass {
            shape: Shape::new(self),
            observations,
            kernel,
            effects: self.effects(coefficients),
        };
        // A row is some twenty times the work of clearing and merging one of the tables' numbers.
        let least = (pass.shape.numbers() / 2).max(CHUNK);
        // Equal chunks, whose number is a power of two, share out evenly.
        let size = (self.rows >> (self.rows / least).max(1).ilog2()) + 1;
        let size = size.next_multiple_of(TILE);
        let work = |rows| dispatch(Chunk(&pass, rows));
        pass.shape
            .assemble(chunks::reduce(0..self.rows, size, &work, &Tables::merge))
    }
}

struct Chunk<'p>(&'p Pass<'p>, Range<usize>);

impl WithSimd for Chunk<'_> {
    type Output = Tables;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Tables {
        let Self(pass, rows) = self;
        let mut tables = pass.shape.tables();
        let mut tiles = pass.shape.design.tiles();
        let mut observed = Observed::new();
        let mut quantities = vec![[Tile::ZERO; GROUP]; pass.shape.groups];
        for rows in chunks::tiles(rows) {
            pass.observations.read(rows.clone(), &mut observed);
            pass.shape.design.read(
                rows.clone(),
                &pass.effects,
                &mut tiles,
                &mut observed.predictor,
            );
            let ([score, cross, weight], weighted) = quantities
                .as_flattened_mut()
                .split_first_chunk_mut()
                .expect("a group");
            let totals = pass.kernel.run(
                simd,
                rows.clone(),
                &mut observed,
                Weights {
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
            // By symmetry, a column needs the weighted columns up to its own.
            let fours = quantities.as_flattened().as_chunks::<4>().0[..=(WEIGHT + last) / 4].iter();
            for (first, four) in (0..).step_by(4).zip(fours) {
                let mut sums = [[Lanes::splat(simd, 0.0); 4]; 2];
                for register in 0..Tile::registers::<S>() {
                    let (x, y) = (x.get(simd, register), y.get(simd, register));
                    for (q, quantity) in four.iter().enumerate() {
                        let quantity = quantity.get(simd, register);
                        sums[0][q] = x.mul_add(quantity, sums[0][q]);
                        sums[1][q] = y.mul_add(quantity, sums[1][q]);
                    }
                }
                for (column, [p, q, r, s]) in (k..=last).zip(sums) {
                    let totals = &mut tables.dense[column * self.shape.groups + first / GROUP];
                    chunks::add(
                        &mut totals.0[first % GROUP..],
                        &[p.sum(), q.sum(), r.sum(), s.sum()],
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
        let blocks = &self.shape.design.blocks;
        if blocks.is_empty() {
            return;
        }
        // Past the portfolio's end, the quantities are 0 and the codes are those of earlier rows.
        let mut records = [Group::default(); STRIP];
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
