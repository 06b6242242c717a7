//! Outer products of the matrix's sums over groups of rows, such as the years of a policy.
//!
//! A batch of groups is taken at once. Its columns of numbers are summed one by one and multiplied
//! as matrices, and only the few dummies that a group has are visited group by group.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use crate::chunks::{self, CHUNK};
use crate::matrix::DesignMatrix;
use crate::symmetric::{Symmetric, place};

/// The number of groups in a batch. Their sums then stay in the first-level cache.
const BATCH: usize = 64;

impl DesignMatrix<'_> {
    /// The sum over groups of rows of m ss′, where s is the sum of a group's rows of X, each times
    /// its `value`. For each number below `groups`, `group` gives that group's rows and its m.
    ///
    /// With the rows' scores as values and m = 1, it is the meat of the cluster-robust
    /// [sandwich](Symmetric::sandwich). The largest factor keeps its
    /// [diagonal block](Symmetric::diagonal_block) unless a group has two of its columns.
    ///
    /// # Panics
    /// May panic if a group names a row that does not exist.
    pub fn outer_products<'g>(
        &self,
        groups: usize,
        group: impl Fn(usize) -> (&'g [usize], f64) + Sync,
        value: impl Fn(usize) -> f64 + Sync,
    ) -> Symmetric {
        let block = match self.has_one_level_in_each(groups, &group) {
            true => self.eliminated.clone(),
            false => 0..0,
        };
        let (p, others) = (self.columns, self.columns - block.len());
        let work = |groups: Range<usize>| {
            let mut products = OuterProducts::new(self, block.clone());
            for (rows, multiple) in groups.map(&group).filter(|&(_, multiple)| multiple != 0.0) {
                products.add(multiple, rows, &value);
            }
            products.into_half()
        };
        // Each chunk clears and merges the whole sum, so a wide matrix gets larger chunks.
        let size = (CHUNK / 2).max(p * others / 16);
        let merge = |total: &mut Half, more: Half| chunks::add(&mut total.entries, &more.entries);
        let half = chunks::reduce(0..groups, size, &work, &merge);
        Symmetric::with_diagonal_block(p, block, |a, b| half.sum(a, b))
    }

    /// Whether no group has two of the eliminated columns, which keeps their block diagonal.
    fn has_one_level_in_each<'g>(
        &self,
        groups: usize,
        group: &(impl Fn(usize) -> (&'g [usize], f64) + Sync),
    ) -> bool {
        let level = |columns: &Vec<usize>| {
            columns
                .iter()
                .copied()
                .find(|j| self.eliminated.contains(j))
        };
        self.blocks.iter().all(|block| {
            let levels = Vec::from_iter(block.cells.iter().map(level));
            let is_mixed = |index: usize| {
                let (rows, multiple) = group(index);
                let mut levels = rows.iter().filter_map(|&row| levels[block.codes.get(row)]);
                let first = levels.next();
                multiple != 0.0 && levels.any(|level| Some(level) != first)
            };
            levels.iter().all(Option::is_none)
                || chunks::reduce(
                    0..groups,
                    CHUNK,
                    &|mut part| !part.any(is_mixed),
                    &|all, more| *all &= more,
                )
        })
    }
}

/// A square matrix that gives a symmetric one when its transpose is added. A block of that is diagonal.
struct Half {
    block: Range<usize>,
    /// Each row has an entry for each column outside the block, and then one for the diagonal within.
    entries: Vec<f64>,
    width: usize,
}

impl Half {
    fn new(size: usize, block: Range<usize>) -> Self {
        let width = size - block.len() + 1;
        Self {
            entries: vec![0.0; size * width],
            block,
            width,
        }
    }

    /// The position of the entry in row `a` and column `b`, or else of its mirror image.
    #[inline]
    fn index(&self, a: usize, b: usize) -> usize {
        match place(&self.block, b) {
            Some(k) => a * self.width + k,
            None => b * self.width + place(&self.block, a).unwrap_or(self.width - 1),
        }
    }

    #[inline]
    fn add(&mut self, a: usize, b: usize, value: f64) {
        let index = self.index(a, b);
        self.entries[index] += value;
    }

    /// An entry of the symmetric matrix.
    fn sum(&self, a: usize, b: usize) -> f64 {
        let (one, other) = (self.index(a, b), self.index(b, a));
        self.entries[one]
            + if one != other || a == b {
                self.entries[other]
            } else {
                0.0
            }
    }
}

/// A running sum of multiples of ss′, where s is a weighted sum of a group's rows.
struct OuterProducts<'d> {
    matrix: &'d DesignMatrix<'d>,
    /// The batch's rows, their weights, and the place of each one's group in `groups`.
    rows: Vec<usize>,
    weights: Vec<f64>,
    group_of_row: Vec<usize>,
    /// Each group's multiple, and the end of its rows.
    groups: Vec<(f64, usize)>,
    /// The products of the columns of numbers with each other.
    numbers: Mat<f64>,
    /// For each of the other columns, its products with those.
    mixed: Vec<f64>,
    /// Added to its transpose, this gives the products of the other columns with each other.
    half: Half,
    /// Where each column stands in the list of one group's dummies, if it is there.
    slots: Vec<usize>,
}

impl<'d> OuterProducts<'d> {
    fn new(matrix: &'d DesignMatrix<'d>, block: Range<usize>) -> Self {
        let (p, width) = (matrix.columns(), matrix.dense.len());
        Self {
            matrix,
            rows: Vec::new(),
            weights: Vec::new(),
            group_of_row: Vec::new(),
            groups: Vec::new(),
            numbers: Mat::zeros(width, width),
            mixed: vec![0.0; p * width],
            half: Half::new(p, block),
            slots: vec![usize::MAX; p],
        }
    }

    #[inline]
    fn add(&mut self, multiple: f64, rows: &[usize], weight: impl Fn(usize) -> f64) {
        for &row in rows {
            self.rows.push(row);
            self.weights.push(weight(row));
            self.group_of_row.push(self.groups.len());
        }
        self.groups.push((multiple, self.rows.len()));
        if self.groups.len() == BATCH {
            self.add_batch();
        }
    }

    fn into_half(mut self) -> Half {
        self.add_batch();
        let dense = &self.matrix.dense;
        for (k, numbers) in dense.iter().enumerate() {
            for (column, mixed) in self.mixed.chunks(dense.len()).enumerate() {
                self.half.add(numbers.column, column, mixed[k]);
            }
            for (other, product) in dense.iter().zip(self.numbers.col_as_slice(k)) {
                self.half.add(numbers.column, other.column, 0.5 * product);
            }
        }
        self.half
    }

    fn add_batch(&mut self) {
        let (width, sums) = (self.matrix.dense.len(), self.sums_of_numbers());
        let mut scaled = sums.clone();
        for (sums, (multiple, _)) in scaled.chunks_mut(width).zip(&self.groups) {
            sums.iter_mut().for_each(|sum| *sum *= multiple);
        }
        let [left, right] = [&scaled, &sums]
            .map(|sums| MatRef::from_column_major_slice(sums, width, self.groups.len()));
        let numbers = &mut self.numbers;
        matmul(numbers, Accum::Add, left, right.transpose(), 1.0, Par::Seq);
        self.add_dummies(&scaled);
        self.rows.clear();
        self.weights.clear();
        self.group_of_row.clear();
        self.groups.clear();
    }

    /// Each group's sums of the columns of numbers, one group after another.
    fn sums_of_numbers(&self) -> Vec<f64> {
        let width = self.matrix.dense.len();
        let (mut sums, mut terms) = (vec![0.0; width * self.groups.len()], Vec::new());
        for (k, dense) in self.matrix.dense.iter().enumerate() {
            terms.clone_from(&self.weights);
            dense.product.multiply(&self.rows, &mut terms);
            for (group, term) in self.group_of_row.iter().zip(&terms) {
                sums[group * width + k] += term;
            }
            for &(other, multiple) in &dense.corrections {
                (sums.chunks_mut(width)).for_each(|sums| sums[k] += multiple * sums[other]);
            }
        }
        sums
    }

    /// `scaled` holds each group's sums of numbers times its multiple.
    fn add_dummies(&mut self, scaled: &[f64]) {
        let width = self.matrix.dense.len();
        let mut blocks = Vec::new();
        for block in &self.matrix.blocks {
            let mut terms = self.weights.clone();
            if let Some(slope) = &block.slope {
                slope.multiply(&self.rows, &mut terms);
            }
            let cells = Vec::from_iter(self.rows.iter().map(|&row| block.codes.get(row)));
            blocks.push((&block.cells, cells, terms));
        }
        let (mut start, mut sum) = (0, Vec::<(usize, f64)>::new());
        for (&(multiple, end), numbers) in self.groups.iter().zip(scaled.chunks(width)) {
            for (columns, cells, terms) in &blocks {
                // A policy's levels seldom change, so a run of rows in one cell is taken at once.
                let mut term = 0.0;
                for at in start..end {
                    term += terms[at];
                    if at + 1 < end && cells[at + 1] == cells[at] {
                        continue;
                    }
                    for &column in &columns[cells[at]] {
                        if self.slots[column] == usize::MAX {
                            self.slots[column] = sum.len();
                            sum.push((column, 0.0));
                        }
                        sum[self.slots[column]].1 += term;
                    }
                    term = 0.0;
                }
            }
            while let Some((a, x)) = sum.pop() {
                self.slots[a] = usize::MAX;
                let mixed = self.mixed[a * width..][..width].iter_mut();
                mixed.zip(numbers).for_each(|(entry, y)| *entry += x * y);
                let scaled = multiple * x;
                self.half.add(a, a, 0.5 * scaled * x);
                sum.iter()
                    .for_each(|&(b, y)| self.half.add(a, b, scaled * y));
            }
            start = end;
        }
    }
}
