//! The scores and the information for the variances and α, in the marginal likelihood of the
//! working normal model.
//!
//! Let z be the effects in prior standard deviations, and A the identity minus their posterior
//! covariance. The score for the logarithm of a variance is then ½(|z|² − tr A), and the
//! information between two is half the sum of the squares of their part of A. The score is 0 at the
//! fixed point of Fellner and Schall's update. Fisher scoring reaches that point in fewer steps,
//! and lets a variance end at 0.

use std::ops::Range;

use claimfreq_numeric::internal::dot;
use faer::Mat;

use super::block::Block;
use super::information::Information;
use super::matrix::minimise_non_negative;
use super::posterior::{ByBlock, Posterior};
use super::state::RowState;

/// During the iteration a variance has a floor, at which its effects alone would have this many
/// degrees of freedom. From exactly 0 it could not rise again. One that ends on its floor is set to
/// 0.
const NEGLIGIBLE: f64 = 1e-4;
/// A standard deviation of 10 in the log relativities is as good as no prior, so no variance goes
/// higher.
const MAX_VARIANCE: f64 = 100.0;
/// Fewer effective degrees of freedom than this are rounding error.
const NO_FREEDOM: f64 = 1e-11;
/// This share is added to the diagonal of the information, so that it is never singular.
const RIDGE: f64 = 1e-6;

/// The quadratic model of the log marginal likelihood at one point.
#[derive(Clone)]
pub(super) struct FisherScoring {
    /// The variances that are estimated, and then any α.
    pub(super) parameters: Vec<Parameter>,
    pub(super) scores: Vec<f64>,
    /// A parameter that is held has no information, and no score.
    fisher: Mat<f64>,
    /// The step of Fisher scoring, and the gain that it predicts.
    pub(super) step: Vec<f64>,
    pub(super) gain: f64,
}

#[derive(Clone)]
pub(super) struct Parameter {
    /// The block of a variance component, and its position there. It is `None` for α.
    pub(super) component: Option<(usize, usize)>,
    value: f64,
    /// The bounds of its next value.
    least: f64,
    most: f64,
}

impl FisherScoring {
    /// `step` is the Newton step from the blocks' effects.
    pub(super) fn new(
        blocks: &[Block],
        state: &RowState<'_>,
        information: &Information,
        posterior: &Posterior,
        step: &ByBlock,
    ) -> Self {
        let (mut parameters, mut scores) = (Vec::new(), Vec::new());
        // This lists each variance that may move, with its block and its places in the dense
        // system.
        let mut free = Vec::<(usize, usize, Option<Range<usize>>)>::new();
        for (k, block) in blocks.iter().enumerate() {
            let components = block.components.iter().enumerate();
            for (index, component) in components.filter(|(_, component)| !component.is_given) {
                let (effects, variance) = (component.effects.clone(), component.variance);
                let places = (information.places(k))
                    .map(|all| all.start + effects.start..all.start + effects.end);
                let weight: f64 = match places.clone() {
                    Some(places) => places.map(|j| information.gram[(j, j)]).sum(),
                    None => information.diagonals[k].iter().sum(),
                };
                let squares: f64 = effects
                    .clone()
                    .map(|j| (block.effects[j] + step[k][j]).powi(2))
                    .sum();
                let edf = posterior.edf(information, k, effects);
                let score = (squares / variance - edf) / (2.0 * variance);
                // Effects that are collinear with the plain terms have no degrees of freedom at any
                // variance.
                let is_determined = edf < NO_FREEDOM;
                let is_at_maximum = variance == MAX_VARIANCE && score > 0.0;
                let is_free = !is_determined && !is_at_maximum;
                free.extend(is_free.then_some((parameters.len(), k, places)));
                scores.push(if is_free { score } else { 0.0 });
                parameters.push(Parameter {
                    component: Some((k, index)),
                    value: variance,
                    // The floor moves with the weights, so a variance near it counts as on it.
                    least: match (NEGLIGIBLE / weight).min(MAX_VARIANCE) {
                        floor if variance < 2.0 * floor || is_determined => variance,
                        floor => floor,
                    },
                    most: MAX_VARIANCE,
                });
            }
        }

        let count = parameters.len() + usize::from(state.alpha.is_some());
        let mut fisher = Mat::zeros(count, count);
        for (at, (c, block, rows)) in free.iter().enumerate() {
            for (d, _, columns) in &free[..=at] {
                let squares: f64 = match (rows, columns) {
                    (Some(rows), Some(columns)) => (columns.clone())
                        .flat_map(|j| rows.clone().map(move |i| (i, j)))
                        .map(|(i, j)| (f64::from(i == j) - posterior.covariance[(i, j)]).powi(2))
                        .sum(),
                    _ if c == d => posterior.credibility[*block].iter().map(|z| z * z).sum(),
                    _ => 0.0,
                };
                fisher[(*c, *d)] = squares / (2.0 * parameters[*c].value * parameters[*d].value);
                fisher[(*d, *c)] = fisher[(*c, *d)];
            }
            // A small ridge keeps two variances that the data cannot tell apart near their values.
            fisher[(*c, *c)] *= 1.0 + RIDGE;
        }
        if let Some(alpha) = state.alpha {
            let edf = |k: usize| posterior.edf(information, k, 0..blocks[k].width());
            let [score, curvature] = state.marginal_by_alpha((1..blocks.len()).map(edf).sum());
            scores.push(score);
            fisher[(count - 1, count - 1)] = curvature;
            parameters.push(Parameter {
                component: None,
                value: alpha,
                least: if alpha > 1.0 { alpha / 5.0 } else { 0.0 },
                most: (5.0 * alpha).max(1.0),
            });
        }

        let above = Vec::from_iter(parameters.iter().map(|x| x.value - x.least));
        let slopes = (0..count).map(|c| scores[c] + dot(fisher.col_as_slice(c), &above));
        let is_inside = above.iter().map(|&above| above > 0.0).collect();
        let excess = minimise_non_negative(&fisher, &Vec::from_iter(slopes), is_inside);
        let step = (0..count).map(|c| f64::from(fisher[(c, c)] > 0.0) * (excess[c] - above[c]));
        let step = Vec::from_iter(step);
        let gain = |c: usize| step[c] * (scores[c] - dot(fisher.col_as_slice(c), &step) / 2.0);
        Self {
            gain: (0..count).map(gain).sum(),
            parameters,
            scores,
            fisher,
            step,
        }
    }

    pub(super) fn values(&self) -> Vec<f64> {
        self.parameters.iter().map(|x| x.value).collect()
    }

    /// The values after a multiple of some step, as far as their bounds allow. None goes beyond
    /// both its present value and that of the scoring step by more than a factor of `REACH`.
    pub(super) fn moved(&self, step: &[f64], multiple: f64) -> Vec<f64> {
        const REACH: f64 = 3.0;
        let moved = |(c, x): (usize, &Parameter)| {
            let least = x.least.max((x.value + self.step[c].min(0.0)) / REACH);
            let most = x.most.min((x.value + self.step[c].max(0.0)) * REACH);
            (x.value + multiple * step[c]).max(least).min(most)
        };
        self.parameters.iter().enumerate().map(moved).collect()
    }

    /// The inner product of two steps under the information.
    pub(super) fn product(&self, a: &[f64], b: &[f64]) -> f64 {
        let term = |c: usize| a[c] * dot(self.fisher.col_as_slice(c), b);
        (0..a.len()).map(term).sum()
    }

    /// The block and position of each variance that is near its floor, and whose step ends on it.
    pub(super) fn vanished(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.parameters.iter().zip(&self.step))
            .filter(|(x, step)| **step == x.least - x.value && x.value <= 100.0 * x.least)
            .filter_map(|(parameter, _)| parameter.component)
    }
}
