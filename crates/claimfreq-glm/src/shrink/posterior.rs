//! The normal approximation to the posterior of all effects, at given variances.
//!
//! The dense effects are measured in their prior standard deviations, so that a variance near 0
//! leaves the matrix as well conditioned as any other.

use std::ops::Range;

use claimfreq_numeric::internal::dot;
use faer::Mat;

use super::block::Block;
use super::information::Information;
use super::matrix::{invert, minimise_non_negative, product};

/// A vector for each block, by its effects.
pub(super) type ByBlock = Vec<Vec<f64>>;

pub(super) struct Posterior {
    /// Each dense effect's prior standard deviation, or 1 for a plain coefficient.
    pub(super) scales: Vec<f64>,
    /// The covariance of the scaled dense effects.
    pub(super) covariance: Mat<f64>,
    /// For each block that is not dense, each level's variance given the dense effects.
    pub(super) conditional: ByBlock,
    /// For the same blocks, the share of each level's prior variance that the data removes.
    pub(super) credibility: ByBlock,
}

impl Posterior {
    /// It is `None` if rounding has left the information without an inverse.
    pub(super) fn new(blocks: &[Block], information: &Information) -> Option<Self> {
        let (members, dense) = (information.members(blocks), &information.dense);
        let mut scales: Vec<f64> = members.iter().flat_map(|block| block.scales()).collect();
        let by_level = |of: &dyn Fn(f64, f64) -> f64| -> ByBlock {
            let of_block = |(k, block): (usize, &Block)| match information.places(k) {
                Some(_) => Vec::new(),
                None => {
                    let weights = information.diagonals[k].iter();
                    weights
                        .map(|&weight| of(block.components[0].variance, weight))
                        .collect()
                }
            };
            blocks.iter().enumerate().map(of_block).collect()
        };
        let conditional = by_level(&|variance, weight| variance / (1.0 + variance * weight));
        let mut credibility =
            by_level(&|variance, weight| variance * weight / (1.0 + variance * weight));

        let mut matrix = match &information.eliminated {
            Some((k, groups)) => {
                &information.gram - groups.outer_products(dense, &members, &conditional[*k])
            }
            None => information.gram.clone(),
        };
        for j in 0..scales.len() {
            let is_plain = j < blocks[0].width();
            // A plain column that is not estimated has no rows.
            if is_plain && information.gram[(j, j)] == 0.0 {
                scales[j] = 0.0;
            }
            let (column, scale) = (&mut matrix.col_as_slice_mut(j)[j..], scales[j]);
            column
                .iter_mut()
                .zip(&scales[j..])
                .for_each(|(entry, other)| *entry *= scale * other);
            column[0] += f64::from(!is_plain || scale == 0.0);
        }
        let mut posterior = Self {
            covariance: invert(matrix)?.0,
            scales,
            conditional,
            credibility: Vec::new(),
        };
        if let Some((k, groups)) = &information.eliminated {
            let between = |a: usize, b: usize| posterior.between(&dense[a].1, &dense[b].1);
            let forms = groups.quadratic_forms(&members, blocks[*k].cells, between);
            let variance = blocks[*k].components[0].variance;
            for ((credibility, form), weight) in credibility[*k]
                .iter_mut()
                .zip(forms)
                .zip(&information.diagonals[*k])
            {
                *credibility -= form * variance / (1.0 + variance * weight).powi(2);
            }
        }
        posterior.credibility = credibility;
        Some(posterior)
    }

    /// The covariance of two ranges of the dense effects, on the scale of log relativities.
    pub(super) fn between(&self, rows: &Range<usize>, columns: &Range<usize>) -> Mat<f64> {
        Mat::from_fn(rows.len(), columns.len(), |i, j| {
            let (i, j) = (rows.start + i, columns.start + j);
            self.covariance[(i, j)] * self.scales[i] * self.scales[j]
        })
    }

    /// The effective degrees of freedom of some of a block's effects.
    pub(super) fn edf(
        &self,
        information: &Information,
        block: usize,
        effects: Range<usize>,
    ) -> f64 {
        match information.places(block) {
            Some(places) => effects
                .map(|j| 1.0 - self.covariance[(places.start + j, places.start + j)])
                .sum(),
            None => self.credibility[block].iter().sum(),
        }
    }

    /// The Newton step for this gradient and, if there are monotone tables, the best step within
    /// their bounds.
    ///
    /// The variances are estimated from the first, as if there were no bounds.
    pub(super) fn steps(
        &self,
        blocks: &[Block],
        information: &Information,
        gradient: &ByBlock,
    ) -> (ByBlock, Option<ByBlock>) {
        let (members, mut reduced) = (information.members(blocks), Vec::new());
        let solve_diagonal = |k: usize, gradient: &[f64]| -> Vec<f64> {
            (self.conditional[k].iter().zip(gradient))
                .map(|(variance, slope)| variance * slope)
                .collect()
        };
        for (member, (k, _)) in information.dense.iter().enumerate() {
            let mut reduced_part = gradient[*k].clone();
            if let Some((eliminated, groups)) = &information.eliminated {
                let explained = groups.combine(
                    member,
                    blocks[*k].cells,
                    &solve_diagonal(*eliminated, &gradient[*eliminated]),
                );
                (reduced_part
                    .iter_mut()
                    .zip(blocks[*k].to_effects(explained)))
                .for_each(|(slope, explained)| *slope -= explained);
            }
            reduced.extend(reduced_part);
        }
        let back_substitute = |dense: Vec<f64>| -> ByBlock {
            let of_block = |k: usize| match (information.places(k), &information.eliminated) {
                (Some(places), _) => dense[places].to_vec(),
                (None, Some((eliminated, groups))) if *eliminated == k => {
                    let mut rest = gradient[k].clone();
                    for (member, (_, places)) in information.dense.iter().enumerate() {
                        groups.subtract(
                            member,
                            &members[member].to_cells(&dense[places.clone()]),
                            &mut rest,
                        );
                    }
                    solve_diagonal(k, &rest)
                }
                (None, _) => solve_diagonal(k, &gradient[k]),
            };
            (0..blocks.len()).map(of_block).collect()
        };
        let free = self.times(&reduced);
        let bounded = self.within_bounds(blocks, information, &free);
        (back_substitute(free), bounded.map(back_substitute))
    }

    /// The covariance of the dense effects times a vector.
    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let scaled: Vec<f64> = vector
            .iter()
            .zip(&self.scales)
            .map(|(x, scale)| x * scale)
            .collect();
        let entry =
            |(j, scale): (usize, &f64)| scale * dot(self.covariance.col_as_slice(j), &scaled);
        self.scales.iter().enumerate().map(entry).collect()
    }

    /// The best step that keeps every monotone table monotone. That is a quadratic programme, and
    /// is solved through its dual.
    fn within_bounds(
        &self,
        blocks: &[Block],
        information: &Information,
        step: &[f64],
    ) -> Option<Vec<f64>> {
        let (mut bounds, mut shortfalls) = (Vec::new(), Vec::new());
        for (k, places) in &information.dense {
            let (Some((sign, cells)), Some(basis)) = (blocks[*k].monotone, &blocks[*k].basis)
            else {
                continue;
            };
            for cell in 1..cells {
                let rise: Vec<f64> = (0..places.len())
                    .map(|j| sign * (basis[(cell, j)] - basis[(cell - 1, j)]))
                    .collect();
                shortfalls
                    .push(-dot(&rise, &blocks[*k].effects) - dot(&rise, &step[places.clone()]));
                bounds.push((places.start, rise));
            }
        }
        if bounds.is_empty() {
            return None;
        }
        let rises = Mat::from_fn(step.len(), bounds.len(), |i, j| {
            let (start, rise) = &bounds[j];
            i.checked_sub(*start)
                .and_then(|effect| rise.get(effect))
                .map_or(0.0, |x| x * self.scales[i])
        });
        let moves = product(self.covariance.as_ref(), rises.as_ref());
        let gram = product(rises.transpose(), moves.as_ref());
        let multipliers = minimise_non_negative(&gram, &shortfalls, vec![false; bounds.len()]);
        let change = |i: usize| {
            (0..bounds.len())
                .map(|j| moves[(i, j)] * multipliers[j])
                .sum::<f64>()
        };
        Some(
            (0..step.len())
                .map(|i| step[i] + self.scales[i] * change(i))
                .collect(),
        )
    }
}
