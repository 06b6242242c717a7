//! One Newton step, and how much of it to take.

use std::ops::RangeInclusive;

use claimfreq_numeric::internal::dot;

use super::{Derivatives, Newton, Point};
use crate::Family;
use crate::cholesky::NOISE;

const MAX_HALVINGS: usize = 60;
/// The most that the last step may move a row's linear predictor. Where no maximum exists, the
/// gain tends to 0 while each step still moves some predictor by about 1.
const LAST_PREDICTOR_CHANGE: f64 = 1e-2;

pub(crate) struct Step {
    pub(crate) change: Point,
    /// The score times the step: twice the predicted gain in log-likelihood.
    pub(crate) decrement: f64,
    /// Whether it is the maximum of the quadratic approximation, and not a safeguard.
    is_full: bool,
    pub(super) kept: Vec<bool>,
}

/// Limits on the steps of one fit.
pub(super) struct Limits {
    /// The values that α may take.
    pub(super) alpha: RangeInclusive<f64>,
    /// The most that the next step may move a row's linear predictor. It doubles whenever it binds.
    pub(super) predictor_change: Option<f64>,
}

impl Limits {
    pub(super) const NONE: Self = Self {
        alpha: 0.0..=f64::INFINITY,
        predictor_change: None,
    };

    /// α within a range, and short steps. Far above a row's count NB2's log-likelihood is nearly
    /// linear in the predictor, so a whole step can overshoot to where the information underflows.
    pub(super) fn cautious(alpha: RangeInclusive<f64>) -> Self {
        Self {
            alpha,
            predictor_change: Some(4.0),
        }
    }
}

impl Newton<'_> {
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

    /// Whether the step hardly changes the coefficients, or hardly changes any row's predictor. The
    /// first allows for a row with an extreme covariate, whose predictor may still move.
    pub(super) fn is_short(&self, point: &Point, step: &Step) -> bool {
        let mut changes = step.change.coefficients.iter().zip(&point.coefficients);
        changes.all(|(change, own)| change.abs() <= 1e-5 * (1.0 + own.abs()))
            || self
                .likelihood
                .design
                .predictor_change(&step.change.coefficients)
                < LAST_PREDICTOR_CHANGE
    }

    pub(super) fn step(&self, point: &Point, at: &Derivatives, limits: &Limits) -> Step {
        let factor = at.information.factorise(|column| self.free[column], NOISE);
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
            let (low, high) = (limits.alpha.start(), limits.alpha.end());
            let (least, most) = (least.max(low - alpha), most.min(high - alpha));
            change.alpha = match curvature > 0.0 {
                true => full.clamp(least, most),
                false if slope > 0.0 => most,
                false => least,
            };
            is_full = low == high || (curvature > 0.0 && change.alpha == full);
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

    /// As much of the step as `limits` allow, if it loses no more than rounding can explain, or
    /// else the first halving of that which gains more than rounding can.
    pub(super) fn search_line(
        &self,
        point: &Point,
        at: &Derivatives,
        step: &Step,
        limits: &mut Limits,
        rounding: f64,
    ) -> Option<(Point, Derivatives)> {
        let mut first = 1.0;
        if let Some(most) = &mut limits.predictor_change {
            let change = self
                .likelihood
                .design
                .predictor_change(&step.change.coefficients);
            if change > *most {
                first = *most / change;
                *most *= 2.0;
            }
        }
        let shares = std::iter::successors(step.decrement.is_finite().then_some(first), |share| {
            Some(share / 2.0)
        });
        let worthwhile =
            shares.take_while(|&share| share == first || share * step.decrement > rounding);
        worthwhile.take(MAX_HALVINGS).find_map(|share| {
            let trial = point.moved(&step.change, share);
            let there = self.evaluate(&trial);
            let least = if share == first { -rounding } else { rounding };
            (there.log_likelihood - at.log_likelihood >= least).then_some((trial, there))
        })
    }
}

impl Point {
    pub(super) fn moved(&self, change: &Self, share: f64) -> Self {
        let coefficients = self.coefficients.iter().zip(&change.coefficients);
        Self {
            coefficients: coefficients
                .map(|(own, change)| own + share * change)
                .collect(),
            alpha: (self.alpha + share * change.alpha).max(0.0),
        }
    }
}

/// By how much the true maximum can exceed the quadratic's, as a share of the step's curvature d′Hd,
/// if the step changes the logarithm of no row's curvature by more than `change`.
///
/// For the Poisson, and for NB2 at fixed α, that logarithm changes no faster than the row's linear
/// predictor. By convex duality, a row of weight w that moves by s < 1 then adds at most
/// w(s + (1 − s) ln(1 − s)) = w(s²/2 + s³/6 + s⁴/12 + …), where the quadratic has the first term. The
/// others sum to less than ws²(s/6 + s²/3). This is twice that, to cover α and the panel likelihood.
pub(crate) fn excess(change: f64) -> f64 {
    match change {
        ..1.0 => change * (1.0 + 2.0 * change) / 3.0,
        _ => f64::INFINITY,
    }
}
