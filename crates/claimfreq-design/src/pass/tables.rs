//! The running sums of a pass, and their assembly into X′WX and the scores.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::chunks;
use crate::kernel::Sums;
use crate::matrix::DesignMatrix;
use crate::parts::Block;
use crate::symmetric::Symmetric;

/// A row's *quantities* are its score, its cross derivative, and its weight times each dense
/// column. Every sum is of these, so they are taken in groups of eight. A record holds one
/// group for one row or cell, and fills a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Record(pub(super) [f64; GROUP]);

pub(super) const GROUP: usize = 8;
const SCORE: usize = 0;
const CROSS: usize = 1;
pub(super) const WEIGHT: usize = 2;

/// A small table holds this many sums for each entry, which are added up at the end.
pub(super) const WAYS: usize = 4;

/// A table of up to this many numbers stays in the first-level cache with all its ways (24 KiB).
const SMALL_TABLE: usize = 768;

/// How many sums a table of this many numbers holds for each entry.
fn ways(numbers: usize) -> usize {
    if numbers <= SMALL_TABLE { WAYS } else { 1 }
}

impl Block<'_> {
    pub(super) fn ways(&self) -> usize {
        self.slope
            .as_ref()
            .map_or(ways(GROUP * self.cells.len()), |_| 1)
    }
}

/// Which tables a matrix needs.
pub(super) struct Shape<'d> {
    pub(super) matrix: &'d DesignMatrix<'d>,
    pub(super) pairs: Vec<Pair>,
    /// How many groups hold a row's quantities.
    pub(super) groups: usize,
}

pub(super) struct Tables {
    pub(super) totals: [f64; 3],
    /// The quantities times each dense column.
    pub(super) dense: Vec<Record>,
    /// For each block, the quantities by cell.
    pub(super) cells: Vec<Vec<Record>>,
    /// For each [`Pair`], the weights by pair of cells.
    pub(super) pairs: Vec<Vec<f64>>,
}

/// Two blocks. The entry of cells `a` and `b` is at `a * stride + b`; blocks with the same codes
/// always have `a == b`, and a stride of 0.
pub(super) struct Pair {
    pub(super) first: usize,
    pub(super) second: usize,
    pub(super) stride: usize,
    pub(super) ways: usize,
}

impl Tables {
    pub(super) fn merge(&mut self, other: Self) {
        chunks::add(&mut self.totals, &other.totals);
        let records = self.dense.iter_mut().chain(self.cells.iter_mut().flatten());
        for (record, other) in records.zip(other.dense.iter().chain(other.cells.iter().flatten())) {
            chunks::add(&mut record.0, &other.0);
        }
        for (table, other) in self.pairs.iter_mut().zip(&other.pairs) {
            chunks::add(table, other);
        }
    }
}

impl<'d> Shape<'d> {
    pub(super) fn new(matrix: &'d DesignMatrix<'d>) -> Self {
        let mut pairs = Vec::new();
        for (first, a) in matrix.blocks.iter().enumerate() {
            // A block without a slope needs no table against itself, as its table by cell has those
            // sums.
            for (second, b) in matrix
                .blocks
                .iter()
                .enumerate()
                .skip(first + usize::from(a.slope.is_none()))
            {
                let stride = if Arc::ptr_eq(&a.codes, &b.codes) {
                    0
                } else {
                    b.cells.len()
                };
                pairs.push(Pair {
                    first,
                    second,
                    stride,
                    ways: ways(a.cells.len() * stride.max(1)),
                });
            }
        }
        let groups = (WEIGHT + matrix.dense.len()).div_ceil(GROUP);
        Self {
            matrix,
            pairs,
            groups,
        }
    }

    /// The size of all the blocks' and the pairs' tables.
    pub(super) fn numbers(&self) -> usize {
        let cells = self
            .matrix
            .blocks
            .iter()
            .map(|block| block.cells.len() * block.ways());
        let pairs = self.pairs.iter().map(|pair| self.entries(pair));
        cells.sum::<usize>() * self.groups * GROUP + pairs.sum::<usize>()
    }

    fn entries(&self, pair: &Pair) -> usize {
        self.matrix.blocks[pair.first].cells.len() * pair.stride.max(1) * pair.ways
    }

    pub(super) fn tables(&self) -> Tables {
        let groups = |count: usize| vec![Record::default(); count * self.groups];
        Tables {
            totals: [0.0; 3],
            dense: groups(self.matrix.dense.len()),
            cells: self
                .matrix
                .blocks
                .iter()
                .map(|block| groups(block.cells.len() * block.ways()))
                .collect(),
            pairs: self
                .pairs
                .iter()
                .map(|pair| vec![0.0; self.entries(pair)])
                .collect(),
        }
    }

    pub(super) fn assemble(&self, mut tables: Tables) -> Sums {
        let DesignMatrix { dense, blocks, .. } = self.matrix;
        for (block, table) in blocks.iter().zip(&mut tables.cells) {
            join_ways(table, block.ways(), |sum, more| {
                chunks::add(&mut sum.0, &more.0)
            });
        }
        for (pair, table) in self.pairs.iter().zip(&mut tables.pairs) {
            join_ways(table, pair.ways, |sum, more| *sum += more);
        }
        let p = self.matrix.columns();
        let (mut score, mut cross) = (vec![0.0; p], vec![0.0; p]);
        let mut gram =
            Symmetric::with_diagonal_block(p, self.matrix.eliminated.clone(), |_, _| 0.0);
        let mut add = |column: usize, others: usize, quantity: &dyn Fn(usize) -> f64| {
            score[column] += quantity(SCORE);
            cross[column] += quantity(CROSS);
            for (k, other) in dense[..others].iter().enumerate() {
                gram.add(other.column, column, quantity(WEIGHT + k));
            }
        };
        for (k, numbers) in dense.iter().enumerate() {
            add(numbers.column, k + 1, &|q| {
                tables.dense[k * self.groups + q / GROUP].0[q % GROUP]
            });
        }
        for (block, table) in blocks.iter().zip(&tables.cells) {
            for (cell, columns) in block.cells.iter().enumerate() {
                for &column in columns {
                    add(column, dense.len(), &|q| {
                        table[q / GROUP * block.cells.len() + cell].0[q % GROUP]
                    });
                }
            }
        }
        let mut add_products = |first: &[usize], second: Option<&[usize]>, weight: f64| {
            for (k, &a) in first.iter().enumerate() {
                second
                    .unwrap_or(&first[..=k])
                    .iter()
                    .for_each(|&b| gram.add(b, a, weight));
            }
        };
        for (block, table) in blocks
            .iter()
            .zip(&tables.cells)
            .filter(|(block, _)| block.slope.is_none())
        {
            block
                .cells
                .iter()
                .zip(table)
                .for_each(|(columns, record)| add_products(columns, None, record.0[WEIGHT]));
        }
        for (pair, table) in self.pairs.iter().zip(&tables.pairs) {
            let (first, second) = (&blocks[pair.first].cells, &blocks[pair.second].cells);
            if pair.stride == 0 {
                for ((columns, others), &weight) in first.iter().zip(second).zip(table) {
                    add_products(
                        columns,
                        (pair.first != pair.second).then_some(others),
                        weight,
                    );
                }
                continue;
            }
            // The first block's cells are summed into its columns, which are often far fewer.
            let mut lines = BTreeMap::new();
            for (columns, weights) in first.iter().zip(table.chunks_exact(pair.stride)) {
                for &column in columns {
                    let line = lines
                        .entry(column)
                        .or_insert_with(|| vec![0.0; pair.stride]);
                    chunks::add(line, weights);
                }
            }
            for (column, line) in lines {
                for (other, weight) in second.iter().zip(line) {
                    add_products(&[column], Some(other), weight);
                }
            }
        }
        Sums {
            score,
            cross,
            gram,
            totals: tables.totals,
        }
    }
}

fn join_ways<T: Copy>(table: &mut Vec<T>, ways: usize, add: impl Fn(&mut T, &T)) {
    if ways > 1 {
        let join = |sums: &[T]| {
            let mut total = sums[0];
            sums[1..].iter().for_each(|more| add(&mut total, more));
            total
        };
        *table = table.chunks_exact(ways).map(join).collect();
    }
}
