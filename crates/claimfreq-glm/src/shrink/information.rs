//! The information on all effects, from the rows' weights cross-tabulated by each pair of blocks.
//!
//! The information within a factor is diagonal. So the largest factor is *eliminated*, at a cost
//! that follows the rows and not the cube of its levels. The other blocks form the *dense* system.
//! If another factor is too large for that, its information with the other blocks is omitted, and
//! the solver makes up for it with conjugate directions.
//!
//! The tables are not those of `claimfreq-design`, for three reasons: a block's cells are projected
//! on a basis, the eliminated factor's products with the rest are kept sparse so that it can have a
//! million levels, and its diagonal changes with the prior without another pass over the rows.

use std::ops::Range;

use claimfreq_design::internal::chunks;
use claimfreq_numeric::internal::bilinear;
use faer::Mat;

use super::block::{Block, Rows, Sparse, interleaved};
use super::state::RowState;

/// A factor with no more levels than this is cheaper to keep in the dense system than to eliminate.
const LEAST_ELIMINATED: usize = 200;
/// A factor with more levels than this is never in the dense system, which is inverted in every
/// iteration at a cost that grows with the cube of its size.
const MOST_DENSE: usize = 1_500;

pub(super) struct Information {
    /// Each dense block, with the places of its effects in `gram`.
    pub(super) dense: Vec<(usize, Range<usize>)>,
    /// The eliminated block, with the totals of its levels.
    pub(super) eliminated: Option<(usize, GroupTotals)>,
    /// Only the lower triangle is filled.
    pub(super) gram: Mat<f64>,
    /// Each block's weight by cell.
    pub(super) diagonals: Vec<Vec<f64>>,
    /// The rows' weights at the time that it was formed.
    weights: Vec<f64>,
}

/// For each dense block, the weight in its cells of each group of rows.
pub(super) struct GroupTotals(Vec<Sparse>);

impl Information {
    pub(super) fn new(blocks: &[Block], state: &RowState<'_>) -> Self {
        let (dense, eliminated) = roles(blocks);
        let members: Vec<&Block> = dense.iter().map(|(block, _)| &blocks[*block]).collect();
        // A panel's rows are not independent. With an eliminated factor the information is
        // approximated by what it would be if a policy's variables never changed.
        let panel = state.panel_terms().filter(|_| eliminated.is_none());
        let weights = panel
            .as_ref()
            .map_or(&state.weights, |panel| &panel.weights);
        let mut gram = assemble(&dense, &members, |a, b| {
            cross_tabulate(members[a], members[b], weights)
        });
        if let Some(panel) = &panel {
            let rows_of = |policy| panel.panel.rows_of(policy);
            let groups = GroupTotals::new(&members, panel.multiples.len(), rows_of, &state.means);
            gram -= groups.outer_products(&dense, &members, &panel.multiples);
        }
        let eliminated = eliminated.map(|block| {
            let mut rows = vec![Vec::new(); blocks[block].cells];
            (0..weights.len())
                .for_each(|row| blocks[block].for_each_entry(row, |cell, _| rows[cell].push(row)));
            (
                block,
                GroupTotals::new(&members, rows.len(), |level| &rows[level], weights),
            )
        });
        Self {
            dense,
            eliminated,
            gram,
            diagonals: chunks::map(blocks, |block| block.totals(&state.weights)),
            weights: state.weights.clone(),
        }
    }

    /// How far the rows' weights have moved since, as a share of their total.
    pub(super) fn drift(&self, weights: &[f64]) -> f64 {
        let change = chunks::sum(weights.len(), |row| {
            (weights[row] - self.weights[row]).abs()
        });
        change / chunks::sum(weights.len(), |row| weights[row])
    }

    /// The blocks of the dense system.
    pub(super) fn members<'b>(&self, blocks: &'b [Block]) -> Vec<&'b Block> {
        self.dense
            .iter()
            .map(|(block, _)| &blocks[*block])
            .collect()
    }

    /// Where a block's effects stand in the dense system, if they do.
    pub(super) fn places(&self, block: usize) -> Option<Range<usize>> {
        let found = self.dense.iter().find(|(other, _)| *other == block);
        found.map(|(_, places)| places.clone())
    }
}

/// The dense blocks with their places, and the one to eliminate.
pub(super) fn roles(blocks: &[Block]) -> (Vec<(usize, Range<usize>)>, Option<usize>) {
    let is_factor = |&k: &usize| k > 0 && blocks[k].basis.is_none();
    let may_be_dense = |k: &usize| !is_factor(k) || blocks[*k].cells <= MOST_DENSE;
    let largest = (0..blocks.len())
        .filter(is_factor)
        .max_by_key(|&k| blocks[k].cells);
    let eliminated = largest.filter(|&k| {
        let others = (0..blocks.len())
            .filter(may_be_dense)
            .filter(|&other| other != k);
        let rest: usize = others.map(|other| blocks[other].width()).sum();
        blocks[k].cells > LEAST_ELIMINATED.max(rest).min(MOST_DENSE)
    });
    let mut end = 0;
    let dense = (0..blocks.len()).filter(|k| may_be_dense(k) && Some(*k) != eliminated);
    let placed = dense.map(|k| {
        end += blocks[k].width();
        (k, end - blocks[k].width()..end)
    });
    (placed.collect(), eliminated)
}

/// The lower triangle of a matrix by effects, given its part by cells for each pair of dense
/// blocks.
fn assemble(
    dense: &[(usize, Range<usize>)],
    members: &[&Block],
    by_cells: impl Fn(usize, usize) -> Mat<f64> + Sync,
) -> Mat<f64> {
    let pairs: Vec<_> = (0..members.len())
        .flat_map(|a| (0..=a).map(move |b| (a, b)))
        .collect();
    let part = |&(a, b): &(usize, usize)| members[a].project(by_cells(a, b), members[b]);
    let parts = chunks::map(&pairs, part);
    let size = dense.last().map_or(0, |(_, places)| places.end);
    let mut matrix = Mat::zeros(size, size);
    for ((a, b), part) in pairs.into_iter().zip(parts) {
        let (rows, columns) = (&dense[a].1, &dense[b].1);
        (matrix.submatrix_mut(rows.start, columns.start, rows.len(), columns.len()))
            .copy_from(part);
    }
    matrix
}

fn cross_tabulate(a: &Block, b: &Block, weights: &[f64]) -> Mat<f64> {
    let mut table = vec![0.0; a.cells * b.cells];
    match (&a.rows, &b.rows) {
        (Rows::Codes(first), Rows::Codes(second)) => {
            let (first, second) = (&first[..weights.len()], &second[..weights.len()]);
            interleaved(weights.len(), |row| {
                table[second[row] as usize * a.cells + first[row] as usize] += weights[row];
            });
        }
        _ => weights.iter().enumerate().for_each(|(row, weight)| {
            b.for_each_entry(row, |j, y| {
                a.for_each_entry(row, |i, x| table[j * a.cells + i] += weight * x * y);
            });
        }),
    }
    Mat::from_fn(a.cells, b.cells, |i, j| table[j * a.cells + i])
}

impl GroupTotals {
    fn new<'r>(
        members: &[&Block],
        groups: usize,
        rows_of: impl Fn(usize) -> &'r [usize] + Sync,
        weights: &[f64],
    ) -> Self {
        let of_block = |block: &&Block| {
            // Where each cell last stood among the entries.
            let mut slots = vec![usize::MAX; block.cells];
            Sparse::new(groups, |group, entries| {
                let start = entries.len();
                for &row in rows_of(group) {
                    block.for_each_entry(row, |cell, x| {
                        if !(start..entries.len()).contains(&slots[cell]) {
                            slots[cell] = entries.len();
                            entries.push((cell, 0.0));
                        }
                        entries[slots[cell]].1 += weights[row] * x;
                    });
                }
            })
        };
        Self(chunks::map(members, of_block))
    }

    /// The lower triangle of Σ multiple × cc′, with c a group's weights by effect.
    pub(super) fn outer_products(
        &self,
        dense: &[(usize, Range<usize>)],
        members: &[&Block],
        multiples: &[f64],
    ) -> Mat<f64> {
        assemble(dense, members, |a, b| {
            let mut table = Mat::zeros(members[a].cells, members[b].cells);
            for (group, multiple) in multiples.iter().enumerate() {
                for &(j, y) in self.0[b].get(group) {
                    let (column, y) = (table.col_as_slice_mut(j), multiple * y);
                    self.0[a]
                        .get(group)
                        .iter()
                        .for_each(|&(i, x)| column[i] += x * y);
                }
            }
            table
        })
    }

    /// Each group's c′Vc, given the `covariance` of each pair of members' effects.
    pub(super) fn quadratic_forms(
        &self,
        members: &[&Block],
        groups: usize,
        covariance: impl Fn(usize, usize) -> Mat<f64> + Sync,
    ) -> Vec<f64> {
        let work = |firsts: Range<usize>| {
            let mut forms = vec![0.0; groups];
            for (a, b) in firsts.flat_map(|a| (0..=a).map(move |b| (a, b))) {
                let cells = members[a].expand(covariance(a, b), members[b]);
                for (group, form) in forms.iter_mut().enumerate() {
                    let of_pair = bilinear(
                        self.0[b].get(group),
                        |j, i| cells[(i, j)],
                        self.0[a].get(group),
                    );
                    *form += if a == b { of_pair } else { 2.0 * of_pair };
                }
            }
            forms
        };
        chunks::reduce(0..members.len(), 1, &work, &|sums: &mut Vec<f64>, more| {
            chunks::add(sums, &more)
        })
    }

    /// Σ multiple × c for one member, by its cells.
    pub(super) fn combine(&self, member: usize, cells: usize, multiples: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; cells];
        for (group, multiple) in multiples.iter().enumerate() {
            self.0[member]
                .get(group)
                .iter()
                .for_each(|&(cell, x)| sums[cell] += multiple * x);
        }
        sums
    }

    /// Subtracts from each group's value the inner product of `cells` with its totals in one
    /// member.
    pub(super) fn subtract(&self, member: usize, cells: &[f64], values: &mut [f64]) {
        for (group, value) in values.iter_mut().enumerate() {
            self.0[member]
                .get(group)
                .iter()
                .for_each(|&(cell, x)| *value -= cells[cell] * x);
        }
    }
}
