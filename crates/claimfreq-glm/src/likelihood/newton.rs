//! Newton's method on the coefficients and α together, with step halving.
//!
//! α is kept at 0 or above. It stays at 0 exactly when its score there is not positive, so the
//! Poisson boundary is a result and not a failure to converge.

use claimfreq_terms::internal::dot;

use super::{Derivatives, Likelihood, Point};
use crate::Family;
use crate::cholesky::{Cholesky, NOISE};

const MAX_ITERATIONS: usize = 100;
const MAX_HALVINGS: usize = 60;
/// The squared length, in standard errors, of the last step. The step is still taken, so by
/// quadratic convergence the remaining error is of the order of its square.
const LAST_STEP: f64 = 1e-8;
/// The most that the last step may move a row's linear predictor. Where no maximum exists, the
/// gain tends to 0 while each step still moves some predictor by about 1.
const LAST_PREDICTOR_CHANGE: f64 = 1e-2;

pub(crate) struct Newton<'a> {
    pub(crate) likelihood: Likelihood<'a>,
    pub(crate) family: Family,
    /// The coefficients that may move.
    pub(crate) free: Vec<bool>,
}

#[derive(Clone)]
pub(crate) struct Solution {
    pub(crate) point: Point,
    pub(crate) log_likelihood: f64,
    /// The derivatives by α at fixed coefficients, before the last step.
    pub(crate) alpha_score: f64,
    pub(crate) alpha_information: f64,
    /// The coefficients whose information was not singular at the end.
    pub(crate) free: Vec<bool>,
    pub(crate) iterations: usize,
    pub(crate) termination: Termination,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Termination {
    Converged,
    /// The log-likelihood has reached its least upper bound, but these coefficients diverge.
    Unbounded(Vec<usize>),
    /// The caller's stopping rule was met.
    Stopped,
    Failed,
}

pub(crate) struct Step {
    pub(crate) change: Point,
    /// The score times the step: twice the predicted gain in log-likelihood.
    pub(crate) decrement: f64,
    /// Whether it is the maximum of the quadratic approximation, and not a safeguard.
    is_full: bool,
    kept: Vec<bool>,
}

impl<'a> Newton<'a> {
    /// With every coefficient free.
    pub(crate) fn new(likelihood: Likelihood<'a>, family: Family) -> Self {
        Self {
            likelihood,
            family,
            free: vec![true; likelihood.design.columns()],
        }
    }

    pub(crate) fn evaluate(&self, point: &Point) -> Derivatives {
        if self.family == Family::Poisson {
            self.likelihood.poisson(&point.coefficients)
        } else {
            self.likelihood.negative_binomial(point)
        }
    }

    pub(crate) fn solve(&self, start: Point) -> Solution {
        let at = self.evaluate(&start);
        self.iterate(start, at, &mut |_, _, _| false)
    }

    /// Solves for the log-likelihood alone. Its error is of the order of the last step's cube, so
    /// it converges an iteration sooner than the estimates.
    pub(crate) fn solve_for_maximum(&self, start: Point) -> Solution {
        let at = self.evaluate(&start);
        self.iterate(start, at, &mut |point, _, step| {
            step.decrement * self.curvature_change(point, step) < LAST_STEP
        })
    }

    /// A bound on how far a step changes the logarithm of the likelihood's curvature. While it is
    /// below 1, the gain differs from the quadratic's by less than this share of the decrement.
    pub(crate) fn curvature_change(&self, point: &Point, step: &Step) -> f64 {
        if !step.is_full {
            return f64::INFINITY;
        }
        let in_alpha = if step.change.alpha == 0.0 {
            0.0
        } else {
            3.0 * step.change.alpha.abs() / point.alpha
        };
        let curvature_change = self
            .likelihood
            .design
            .predictor_change(&step.change.coefficients)
            .max(in_alpha);
        if curvature_change < 1.0 {
            curvature_change
        } else {
            f64::INFINITY
        }
    }

    /// Solves from the coefficients of the intercept-only model, given the Poisson's derivatives
    /// there. The cheaper Poisson steps go first, until α's score test exceeds 5 standard errors.
    pub(crate) fn solve_from_scratch(&self, at: Derivatives) -> Solution {
        let start = Point {
            coefficients: self
                .likelihood
                .observations
                .start(self.likelihood.design.columns()),
            alpha: 0.0,
        };
        let poisson = Self {
            family: Family::Poisson,
            free: self.free.clone(),
            ..*self
        };
        let mut moment_estimate = 0.0;
        let mut solution = poisson.iterate(start, at, &mut |_, at, step| {
            moment_estimate = at.alpha_score / at.alpha_information;
            self.family == Family::NegativeBinomial
                && moment_estimate * at.alpha_information.sqrt() > 5.0
                && step.decrement < 0.5 * at.alpha_score * moment_estimate
                && self
                    .likelihood
                    .design
                    .predictor_change(&step.change.coefficients)
                    < 1.0
        });
        if self.family == Family::Poisson || solution.termination == Termination::Failed {
            return solution;
        }
        solution.point.alpha = if moment_estimate.is_finite() {
            moment_estimate.max(0.0)
        } else {
            1.0
        };
        let joint = self.solve(solution.point);
        Solution {
            iterations: solution.iterations + joint.iterations,
            ..joint
        }
    }

    /// Iterates from `point`, whose derivatives are `at`, until it converges or `stop` says so.
    pub(crate) fn iterate(
        &self,
        mut point: Point,
        mut at: Derivatives,
        stop: &mut dyn FnMut(&Point, &Derivatives, &Step) -> bool,
    ) -> Solution {
        let observations = self.likelihood.observations;
        let mut iterations = 0;
        loop {
            iterations += 1;
            let step = self.step(&point, &at);
            // Huge counts or weights leave more rounding in the likelihood than the tolerance.
            let rounding = 1e-14 * (1.0 + at.log_likelihood.abs() + observations.ln_factorials);
            let is_flat = step.decrement < LAST_STEP + rounding * rounding;
            let exhausted = iterations == MAX_ITERATIONS;
            let termination = if stop(&point, &at, &step) {
                Termination::Stopped
            } else if is_flat && self.is_short(&point, &step) {
                Termination::Converged
            } else if !exhausted
                && let Some(better) = self.search_line(&point, &at, &step, 100.0 * rounding)
            {
                (point, at) = better;
                continue;
            } else if is_flat {
                let changes = &step.change.coefficients;
                let largest = changes
                    .iter()
                    .fold(0.0, |largest, change| change.abs().max(largest));
                Termination::Unbounded(
                    (0..changes.len())
                        .filter(|&j| changes[j].abs() > 0.01 * largest)
                        .collect(),
                )
            } else {
                Termination::Failed
            };
            if matches!(termination, Termination::Converged | Termination::Stopped) {
                point = point.moved(&step.change, 1.0);
                at.log_likelihood += step.decrement / 2.0;
            }
            let Derivatives {
                log_likelihood,
                alpha_score,
                alpha_information,
                ..
            } = at;
            // An α within a millionth of a standard error of 0 is rounding error at the Poisson limit.
            if alpha_information > 0.0 && point.alpha * alpha_information.sqrt() < 1e-6 {
                point.alpha = 0.0;
            }
            let termination = if log_likelihood.is_finite() {
                termination
            } else {
                Termination::Failed
            };
            return Solution {
                point,
                log_likelihood,
                alpha_score,
                alpha_information,
                free: step.kept,
                iterations,
                termination,
            };
        }
    }

    /// Whether the step hardly changes the coefficients, or hardly changes any row's predictor. The
    /// first allows for a row with an extreme covariate, whose predictor may still move.
    fn is_short(&self, point: &Point, step: &Step) -> bool {
        let mut changes = step.change.coefficients.iter().zip(&point.coefficients);
        changes.all(|(change, own)| change.abs() <= 1e-5 * (1.0 + own.abs()))
            || self
                .likelihood
                .design
                .predictor_change(&step.change.coefficients)
                < LAST_PREDICTOR_CHANGE
    }

    fn step(&self, point: &Point, at: &Derivatives) -> Step {
        let factor = Cholesky::new(&at.information, |column| self.free[column], NOISE);
        let mut change = Point {
            coefficients: factor.solve(&at.score),
            alpha: 0.0,
        };
        let mut is_full = true;
        if self.family == Family::NegativeBinomial {
            // The profile likelihood's slope and curvature in α. `sensitivity` is −dβ/dα.
            let sensitivity = factor.solve(&at.cross);
            let slope = at.alpha_score - dot(&at.cross, &change.coefficients);
            let curvature = at.alpha_information - dot(&at.cross, &sensitivity);
            let (alpha, full) = (point.alpha, slope / curvature);
            let (least, most) = if alpha > 0.0 {
                (-alpha, 4.0 * alpha)
            } else {
                (0.0, 1.0)
            };
            change.alpha = match curvature > 0.0 {
                true => full.clamp(least, most),
                false if slope > 0.0 => most,
                false => least,
            };
            is_full = curvature > 0.0 && change.alpha == full;
            change
                .coefficients
                .iter_mut()
                .zip(sensitivity)
                .for_each(|(own, sensitivity)| *own -= sensitivity * change.alpha);
        }
        Step {
            decrement: dot(&at.score, &change.coefficients) + at.alpha_score * change.alpha,
            kept: (0..self.free.len())
                .map(|column| factor.keeps(column))
                .collect(),
            change,
            is_full,
        }
    }

    /// The whole step, if it loses no more than rounding can explain, or else the first halving
    /// of it that gains more than that.
    fn search_line(
        &self,
        point: &Point,
        at: &Derivatives,
        step: &Step,
        rounding: f64,
    ) -> Option<(Point, Derivatives)> {
        let shares = std::iter::successors(step.decrement.is_finite().then_some(1.0), |share| {
            Some(share / 2.0)
        });
        let worthwhile =
            shares.take_while(|&share| share == 1.0 || share * step.decrement > rounding);
        worthwhile.take(MAX_HALVINGS).find_map(|share| {
            let trial = point.moved(&step.change, share);
            let there = self.evaluate(&trial);
            let least = if share == 1.0 { -rounding } else { rounding };
            (there.log_likelihood - at.log_likelihood >= least).then_some((trial, there))
        })
    }
}

impl Point {
    fn moved(&self, change: &Self, share: f64) -> Self {
        let coefficients = self.coefficients.iter().zip(&change.coefficients);
        Self {
            coefficients: coefficients
                .map(|(own, change)| own + share * change)
                .collect(),
            alpha: (self.alpha + share * change.alpha).max(0.0),
        }
    }
}
