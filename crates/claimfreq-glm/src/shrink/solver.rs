//! The iteration on the effects, the spreads and α together.
//!
//! Forming the information is the costliest pass over the rows, so it is kept until the rows'
//! weights have moved. Conjugate directions make up for what it then lacks.

use claimfreq_numeric::internal::dot;

use super::ascent::Ascent;
use super::block::Block;
use super::information::{Information, roles};
use super::posterior::{ByBlock, Posterior};
use super::spreads::FisherScoring;
use super::state::State;
use crate::Error;
use crate::chunks;

const MAX_ITERATIONS: usize = 500;
/// With no more than this left to gain, each spread is within a seventh of a standard error of its
/// estimate.
pub(super) const CONVERGED_GAIN: f64 = 0.01;
/// A finer tolerance is pursued for so many iterations. It can take more only along a ridge on which
/// the data cannot tell the spreads apart.
const POLISHING_ITERATIONS: usize = 250;
/// The most that one step may move a row's linear predictor.
const MAX_MOVE: f64 = 4.0;
/// The steps at one set of spreads, if some information is left out.
const CONJUGATE_STEPS: usize = 8;

pub(super) struct Solver<'a> {
    /// The plain terms come first.
    pub(super) blocks: Vec<Block>,
    pub(super) state: State<'a>,
    pub(super) iterations: usize,
}

/// When to stop.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    /// The gain in log marginal likelihood that may be left.
    pub(super) gain: f64,
    /// How far the rows' weights may have moved from those of the information.
    pub(super) drift: f64,
    /// Whether the information is formed anew in every iteration. With few claims, the scores depend
    /// on small weights that the drift hardly counts.
    pub(super) is_fresh: bool,
}

pub(super) struct Solution {
    pub(super) information: Information,
    pub(super) posterior: Posterior,
    scoring: FisherScoring,
}

/// Where some steps on the effects ended.
struct Climb {
    /// The part of the last Newton step that the bounds of monotone tables ruled out.
    remainder: ByBlock,
    /// Twice the gain that the last step predicted.
    decrement: f64,
    /// Whether that step had to be cut short.
    was_cut: bool,
}

impl Solver<'_> {
    /// The number of effects in the dense system.
    pub(super) fn size(&self) -> usize {
        roles(&self.blocks)
            .0
            .last()
            .map_or(0, |(_, places)| places.end)
    }

    /// Estimates the spreads and α. `progress` is called at each iteration.
    pub(super) fn solve(
        &mut self,
        tolerance: Tolerance,
        progress: &mut dyn FnMut(),
    ) -> Result<Solution, Error> {
        let mut information = Information::new(&self.blocks, &self.state);
        let mut ascent = Ascent::new();
        for iteration in 0..MAX_ITERATIONS {
            self.iterations += 1;
            progress();
            let posterior =
                Posterior::new(&self.blocks, &information).ok_or_else(|| self.failure())?;
            let known = information.dense.len() + usize::from(information.eliminated.is_some());
            let steps = if known < self.blocks.len() {
                CONJUGATE_STEPS
            } else {
                1
            };
            let climb = self.climb(&information, &posterior, steps, tolerance.gain)?;
            let (blocks, state) = (&self.blocks, &self.state);
            let scoring =
                FisherScoring::new(blocks, state, &information, &posterior, &climb.remainder);
            let gain = scoring.gain;
            let drift = information.drift(&state.weights);
            let allowed_gain = match iteration {
                ..POLISHING_ITERATIONS => tolerance.gain,
                _ => tolerance.gain.max(CONVERGED_GAIN),
            };
            // A step that has been taken leaves about its size times the drift.
            let is_settled =
                gain <= allowed_gain && climb.decrement * drift.max(0.01) <= tolerance.gain;
            if is_settled && !climb.was_cut && drift <= tolerance.drift {
                return Ok(Solution {
                    information,
                    posterior,
                    scoring,
                });
            }
            // The scores are those of the information's weights. They can steer only if those are
            // about the weights of the mode; far from the end, less nearly so.
            let share = if tolerance.is_fresh { 0.001 } else { 0.01 };
            let way_left = (gain - allowed_gain).max(0.0).sqrt();
            let allowed_drift = (share * way_left).min(0.1).max(tolerance.drift);
            if drift <= allowed_drift && !climb.was_cut {
                for (parameter, value) in scoring.parameters.iter().zip(ascent.next(&scoring)) {
                    match parameter.spread {
                        Some((k, index)) => self.blocks[k].spreads[index].variance = value,
                        None => {
                            self.state = State::new(self.state.observations.clone(), Some(value))
                        }
                    }
                }
            }
            let is_stale = || drift.max(information.drift(&self.state.weights)) > allowed_drift;
            if tolerance.is_fresh || is_stale() {
                information = Information::new(&self.blocks, &self.state);
            }
        }
        Err(self.failure())
    }

    /// Sets the spreads that have vanished to 0, and takes the effects to their mode.
    pub(super) fn finish(&mut self, solution: &mut Solution) -> Result<(), Error> {
        const LAST_STEP: f64 = 1e-10;
        let Solution {
            information,
            posterior,
            scoring,
        } = solution;
        let mut change: ByBlock = self
            .blocks
            .iter()
            .map(|own| vec![0.0; own.width()])
            .collect();
        for (k, index) in scoring.vanished() {
            let block = &mut self.blocks[k];
            block.spreads[index].variance = 0.0;
            for j in block.spreads[index].effects.clone() {
                change[k][j] = -std::mem::take(&mut block.effects[j]);
                match information.places(k) {
                    Some(places) => {
                        let j = places.start + j;
                        (posterior.scales[j], posterior.covariance[(j, j)]) = (0.0, 1.0);
                    }
                    None => (posterior.conditional[k][j], posterior.credibility[k][j]) = (0.0, 0.0),
                }
            }
        }
        self.state = self.state.moved(&self.predictor(&change), 1.0);
        match self
            .climb(information, posterior, MAX_ITERATIONS, LAST_STEP)?
            .decrement
        {
            ..=LAST_STEP => Ok(()),
            _ => Err(self.failure()),
        }
    }

    /// Takes a table out of the model.
    pub(super) fn remove(&mut self, block: usize) {
        let own = self.blocks.remove(block);
        let mut change = vec![0.0; self.state.means.len()];
        own.add_to(&own.to_cells(&own.effects), 0, &mut change);
        self.state = self.state.moved(&change, -1.0);
    }

    /// What these effects add to each row's linear predictor.
    pub(super) fn predictor(&self, effects: &ByBlock) -> Vec<f64> {
        let cells: ByBlock = (self.blocks.iter().zip(effects))
            .map(|(block, own)| block.to_cells(own))
            .collect();
        let mut rows = vec![0.0; self.state.means.len()];
        chunks::update(&mut rows, &|start, sums| {
            (self.blocks.iter().zip(&cells))
                .for_each(|(block, cells)| block.add_to(cells, start, sums));
        });
        rows
    }

    /// Up to `most` steps on the effects, until one predicts a gain below half of `tolerance`.
    fn climb(
        &mut self,
        information: &Information,
        posterior: &Posterior,
        most: usize,
        tolerance: f64,
    ) -> Result<Climb, Error> {
        // The last gradient, direction and decrement.
        let mut last: Option<(ByBlock, ByBlock, f64)> = None;
        for step in 1.. {
            let gradient = self.gradient();
            let (mut remainder, bounded) = posterior.steps(&self.blocks, information, &gradient);
            let is_bounded = bounded.is_some();
            let mut direction = bounded.unwrap_or_else(|| remainder.clone());
            add(&mut remainder, -1.0, &direction);
            let decrement = inner(&gradient, &direction);
            if let Some((old_gradient, old_direction, old_decrement)) = last.filter(|_| !is_bounded)
            {
                let multiple = (decrement - inner(&old_gradient, &direction)) / old_decrement;
                if multiple > 0.0
                    && decrement + 2.0 * multiple * inner(&gradient, &old_direction) > 0.0
                {
                    add(&mut direction, multiple, &old_direction);
                }
            }
            let was_cut = self.advance(&direction, inner(&gradient, &direction), is_bounded)?;
            if step == most || decrement <= tolerance {
                return Ok(Climb {
                    remainder,
                    decrement,
                    was_cut,
                });
            }
            last = Some((gradient, direction, decrement));
        }
        Err(self.failure())
    }

    /// Of the log posterior.
    fn gradient(&self) -> ByBlock {
        let of_block = |block: &Block| {
            let score = block
                .to_effects(block.totals(&self.state.scores))
                .into_iter();
            score
                .zip(block.penalise(&block.effects))
                .map(|(score, pull)| score - pull)
                .collect()
        };
        chunks::map(&self.blocks, of_block)
    }

    /// Moves to the top along a direction with this slope, or as far as is safe. It tells
    /// whether that fell short.
    fn advance(
        &mut self,
        direction: &ByBlock,
        slope: f64,
        is_bounded: bool,
    ) -> Result<bool, Error> {
        let change = self.predictor(direction);
        let pulls: ByBlock = (self.blocks.iter().zip(direction))
            .map(|(block, own)| block.penalise(own))
            .collect();
        let stiffness = inner(&pulls, direction);
        let pull: f64 = (self.blocks.iter().zip(&pulls))
            .map(|(block, own)| dot(&block.effects, own))
            .sum();
        let best = slope / (self.state.curvature(&change) + stiffness);
        // A step with bounds goes downhill only to get back within them.
        let restores = is_bounded && slope < 0.0;
        let best = match best {
            _ if slope.is_nan() => return Err(self.failure()),
            _ if restores => 1.0,
            0.0.. => best.min(if is_bounded { 1.0 } else { 4.0 }),
            _ => return Ok(false),
        };
        let largest = change
            .iter()
            .fold(0.0, |largest, own| own.abs().max(largest));
        let rounding =
            1e-12 * (1.0 + self.state.log_likelihood.abs() + self.state.observations.ln_factorials);
        let mut share = best.min(MAX_MOVE / largest);
        for _ in 0..40 {
            let there = self.state.moved(&change, share);
            let penalty = share * (pull + share * stiffness / 2.0);
            if restores || there.log_likelihood - self.state.log_likelihood - penalty >= -rounding {
                self.state = there;
                for (block, own) in self.blocks.iter_mut().zip(direction) {
                    (block.effects.iter_mut().zip(own))
                        .for_each(|(effect, own)| *effect += share * own);
                }
                return Ok(share < 0.4 * best);
            }
            share /= 2.0;
        }
        Err(self.failure())
    }

    fn failure(&self) -> Error {
        Error::not_converged(self.iterations)
    }
}

fn inner(a: &ByBlock, b: &ByBlock) -> f64 {
    a.iter().zip(b).map(|(a, b)| dot(a, b)).sum()
}

fn add(sums: &mut ByBlock, multiple: f64, more: &ByBlock) {
    let pairs = sums.iter_mut().flatten().zip(more.iter().flatten());
    pairs.for_each(|(sum, own)| *sum += multiple * own);
}
