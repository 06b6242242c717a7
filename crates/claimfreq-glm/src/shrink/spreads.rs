//! Fisher scoring for the spreads, on the marginal likelihood of the working normal model.
//!
//! With z the effects in prior standard deviations and A the identity less their posterior
//! covariance, the score for the logarithm of a variance is ½(|z|² − tr A), and the information
//! between two is half the sum of the squares of their part of A. The score is 0 at the fixed point
//! of Fellner and Schall, which this reaches in fewer steps, and a variance can end at 0.

use std::ops::Range;

use faer::Mat;

use super::block::Block;
use super::information::Information;
use super::matrix::minimise_non_negative;
use super::posterior::{ByBlock, Posterior};

/// A variance that would give its effects this many degrees of freedom, were they alone, stands
/// for 0 until the end. From there it can still rise.
const NEGLIGIBLE: f64 = 1e-4;
const MAX_VARIANCE: f64 = 100.0;

/// A change of the spreads that are estimated.
pub(super) struct Proposal {
    changes: Vec<Change>,
    /// In log marginal likelihood.
    pub(super) gain: f64,
}

struct Change {
    block: usize,
    spread: usize,
    least: f64,
    /// By the variance itself.
    score: f64,
    target: f64,
    step: f64,
}

impl Proposal {
    /// `step` is the Newton step from the blocks' effects.
    pub(super) fn new(
        blocks: &[Block],
        information: &Information,
        posterior: &Posterior,
        step: &ByBlock,
    ) -> Self {
        let (mut changes, mut places) = (Vec::new(), Vec::<Option<Range<usize>>>::new());
        for (k, block) in blocks.iter().enumerate() {
            for (index, spread) in block
                .spreads
                .iter()
                .enumerate()
                .filter(|(_, own)| !own.is_given)
            {
                let effects = spread.effects.clone();
                let own = (information.places(k))
                    .map(|all| all.start + effects.start..all.start + effects.end);
                let weight: f64 = match own.clone() {
                    Some(own) => own.map(|j| information.gram[(j, j)]).sum(),
                    None => information.diagonals[k].iter().sum(),
                };
                let squares: f64 = effects
                    .clone()
                    .map(|j| (block.effects[j] + step[k][j]).powi(2))
                    .sum();
                let edf = posterior.edf(information, k, effects);
                let least = (NEGLIGIBLE / weight).min(MAX_VARIANCE);
                changes.push(Change {
                    block: k,
                    spread: index,
                    least,
                    score: (squares / spread.variance - edf) / (2.0 * spread.variance),
                    // Effects that the plain terms determine have no freedom at any variance.
                    target: if edf < 1e-11 { least } else { f64::NAN },
                    step: 0.0,
                });
                places.push(own);
            }
        }
        let variance = |c: usize| blocks[changes[c].block].spreads[changes[c].spread].variance;
        let count = changes.len();
        let mut fisher = Mat::zeros(count, count);
        for (c, d) in (0..count).flat_map(|c| (0..=c).map(move |d| (c, d))) {
            let squares: f64 = match (&places[c], &places[d]) {
                _ if !(changes[c].target.is_nan() && changes[d].target.is_nan()) => 0.0,
                (Some(rows), Some(columns)) => {
                    let entries = columns
                        .clone()
                        .flat_map(|j| rows.clone().map(move |i| (i, j)));
                    entries
                        .map(|(i, j)| (f64::from(i == j) - posterior.covariance[(i, j)]).powi(2))
                        .sum()
                }
                _ if c == d => posterior.credibility[changes[c].block]
                    .iter()
                    .map(|z| z * z)
                    .sum(),
                _ => 0.0,
            };
            fisher[(c, d)] = squares / (2.0 * variance(c) * variance(d));
            fisher[(d, c)] = fisher[(c, d)];
        }
        // Two spreads that the data cannot tell apart stay near where they are.
        (0..count).for_each(|c| fisher[(c, c)] *= 1.0 + 1e-6);
        let above = |c: usize| variance(c) - changes[c].least;
        let pull = |c: usize| {
            changes[c].score + (0..count).map(|d| fisher[(c, d)] * above(d)).sum::<f64>()
        };
        let pulls: Vec<f64> = (0..count).map(pull).collect();
        let excess = minimise_non_negative(
            &fisher,
            &pulls,
            (0..count).map(|c| above(c) > changes[c].least).collect(),
        );
        let variances: Vec<f64> = (0..count).map(variance).collect();
        for ((change, excess), variance) in changes.iter_mut().zip(excess).zip(variances) {
            change.target = (change.least + excess).min(MAX_VARIANCE);
            change.step = change.target - variance;
        }
        let gain = |c: usize| {
            let curved: f64 = (0..count).map(|d| fisher[(c, d)] * changes[d].step).sum();
            changes[c].step * (changes[c].score - curved / 2.0)
        };
        let gain = (0..count).map(gain).sum();
        Self { changes, gain }
    }

    /// The slope of the marginal likelihood here along an `earlier` proposal, over its slope there.
    /// It is negative if that one went too far.
    pub(super) fn slope_left(&self, earlier: &Self) -> f64 {
        let along = |at: &Self| -> f64 {
            (at.changes.iter().zip(&earlier.changes))
                .map(|(own, change)| own.score * change.step)
                .sum()
        };
        along(self) / along(earlier)
    }

    pub(super) fn apply(&self, blocks: &mut [Block], share: f64) {
        for change in &self.changes {
            let variance = &mut blocks[change.block].spreads[change.spread].variance;
            *variance = change.target - (1.0 - share) * change.step;
        }
    }

    /// The (block, spread) of each variance that stands for 0 and wants to stay there.
    pub(super) fn vanished(&self) -> impl Iterator<Item = (usize, usize)> {
        let is_zero =
            |own: &&Change| own.target == own.least && own.step.abs() <= 100.0 * own.least;
        self.changes
            .iter()
            .filter(is_zero)
            .map(|own| (own.block, own.spread))
    }
}
