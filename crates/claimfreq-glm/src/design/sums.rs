//! The fused pass over the rows: predictor, weights, X′WX and the scores, a tile at a time.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::records::{STRIP, scatter, transpose};
use super::tables::{GROUP, Group, Shape, Sums, Tables, WEIGHT};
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
        // A chunk needs more rows than its tables have entries, or clearing them would dominate.
        let size = (2 * pass.shape.pair_entries())
            .max(CHUNK)
            .next_multiple_of(TILE);
        let work = |rows| dispatch(Chunk(&pass, rows));
        pass.shape
            .assemble(&chunks::reduce(0..self.rows, size, &work, &Tables::merge))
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
        for (k, column) in tiles.dense.iter().enumerate() {
            // By symmetry, column k needs the weighted columns up to its own.
            let fours = quantities.as_flattened().as_chunks::<4>().0[..=(WEIGHT + k) / 4].iter();
            for (first, [a, b, c, d]) in (0..).step_by(4).zip(fours) {
                let sums =
                    &mut tables.dense[k * self.shape.groups + first / GROUP].0[first % GROUP..];
                let [mut p, mut q, mut r, mut s] = [Lanes::splat(simd, 0.0); 4];
                for register in 0..Tile::registers::<S>() {
                    let x = column.get(simd, register);
                    p = x.mul_add(a.get(simd, register), p);
                    q = x.mul_add(b.get(simd, register), q);
                    r = x.mul_add(c.get(simd, register), r);
                    s = x.mul_add(d.get(simd, register), s);
                }
                chunks::add(sums, &[p.sum(), q.sum(), r.sum(), s.sum()]);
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
        let mut records = [Group::default(); STRIP];
        for (index, group) in quantities.iter().enumerate() {
            for start in (0..rows.len()).step_by(STRIP) {
                transpose(simd, group, start, &mut records);
                for (k, (block, table)) in blocks.iter().zip(&mut tables.cells).enumerate() {
                    let table = &mut table[index * block.cells.len()..];
                    let (codes, slope) = (&tiles.codes[k][start..rows.len()], &tiles.slopes[k]);
                    match block.slope {
                        None => scatter(simd, table, codes, &records, |_| 1.0),
                        Some(_) => {
                            scatter(simd, table, codes, &records, |row| slope.0[start + row])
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
            let codes = tiles.codes[pair.first][..rows.len()].iter().zip(&tiles.codes[pair.second]);
            for ((&a, &b), weight) in codes.zip(&weight.0) {
                table[a as usize * pair.stride + b as usize] += weight;
            }
        }
    }
}
