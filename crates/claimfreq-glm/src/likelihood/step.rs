//! One Newton step, and the tests of its length.

use std::ops::RangeInclusive;

use claimfreq_design::Symmetric;
use claimfreq_numeric::internal::dot;

use super::{Derivatives, Point};
use crate::design::Design;
use crate::law::CountLaw;

/// The most that the last step may move a row's linear predictor. Where no maximum exists, the
/// gain tends to 0 while each step still moves some predictor by about 1.
const LAST_PREDICTOR_CHANGE: f64 = 1e-2;
/// A step is also short enough if it changes no coefficient by more than this, relative to 1 + |β|.
const LAST_COEFFICIENT_CHANGE: f64 = 1e-5;
/// The most that the first cautious step may move a row's linear predictor. It multiplies a mean by
/// up to 55.
const FIRST_PREDICTOR_CHANGE: f64 = 4.0;

pub(crate) struct Step {
    pub(crate) change: Point,
    /// The score times the step: twice the predicted gain in log-likelihood.
    pub(crate) decrement: f64,
    /// Whether it is the maximum of the quadratic approximation, and not a safeguard.
    is_full: bool,
    /// The free columns whose information was not singular.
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

    /// Keeps α within a range, and the steps short.
    ///
    /// Far above a row's count NB2's log-likelihood is nearly linear in the predictor, so a whole
    /// step can overshoot to where the information underflows.
    pub(super) fn cautious(alpha: RangeInclusive<f64>) -> Self {
        Self {
            alpha,
            predictor_change: Some(FIRST_PREDICTOR_CHANGE),
        }
    }
}

impl Step {
    /// A bound on how far a step changes the logarithm of the likelihood's curvature. While it is
    /// below 1, the gain differs from the quadratic's by less than this share of the decrement.
    pub(crate) fn curvature_change(&self, design: &Design<'_>, point: &Point) -> f64 {
        if !self.is_full {
            return f64::INFINITY;
        }
        let in_alpha = if self.change.alpha == 0.0 {
            0.0
        } else {
            3.0 * self.change.alpha.abs() / point.alpha
        };
        let curvature_change = design
            .matrix
            .predictor_bound(&self.change.coefficients)
            .max(in_alpha);
        if curvature_change < 1.0 {
            curvature_change
        } else {
            f64::INFINITY
        }
    }

    /// Whether the step hardly changes the coefficients, or hardly changes any row's predictor. The
    /// first test allows for a row with an extreme covariate, whose predictor may still move.
    pub(super) fn is_short(&self, design: &Design<'_>, point: &Point) -> bool {
        let mut changes = self.change.coefficients.iter().zip(&point.coefficients);
        changes.all(|(change, coefficient)| {
            change.abs() <= LAST_COEFFICIENT_CHANGE * (1.0 + coefficient.abs())
        }) || design.matrix.predictor_bound(&self.change.coefficients) < LAST_PREDICTOR_CHANGE
    }

    /// The step from `point`, whose derivatives are `at`, in the `free` coefficients and any α.
    pub(super) fn new(
        law: CountLaw,
        free: &[bool],
        point: &Point,
        at: &Derivatives,
        limits: &Limits,
    ) -> Self {
        let factor = at
            .information
            .factorise(|column| free[column], Symmetric::NOISE);
        let mut change = Point {
            coefficients: factor.solve(&at.score),
            alpha: 0.0,
        };
        let mut is_full = true;
        if law.has_alpha() {
            // The profile likelihood's slope and curvature in α. `sensitivity` is −dβ/dα.
            let sensitivity = factor.solve(&at.cross);
            let slope = at.alpha_score - dot(&at.cross, &change.coefficients);
            let curvature = at.alpha_information - dot(&at.cross, &sensitivity);
            let (alpha, full) = (point.alpha, slope / curvature);
            // In one step α may fall to 0 or grow fivefold, and from 0 it may rise to 1.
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
                .for_each(|(coefficient, sensitivity)| *coefficient -= sensitivity * change.alpha);
        }
        Self {
            decrement: dot(&at.score, &change.coefficients) + at.alpha_score * change.alpha,
            kept: (0..free.len()).map(|column| factor.keeps(column)).collect(),
            change,
            is_full,
        }
    }
}

impl Point {
    pub(super) fn moved(&self, change: &Self, length: f64) -> Self {
        let coefficients = self.coefficients.iter().zip(&change.coefficients);
        Self {
            coefficients: coefficients
                .map(|(coefficient, change)| coefficient + length * change)
                .collect(),
            alpha: (self.alpha + length * change.alpha).max(0.0),
        }
    }
}

/// By how much the true maximum can exceed the quadratic's, as a share of the step's curvature
/// d′Hd, if the step changes the logarithm of no row's curvature by more than `change`.
///
/// For the Poisson, and for NB2 at fixed α, that logarithm changes no faster than the row's linear
/// predictor. By convex duality, a row of weight w that moves by s < 1 then adds at most w(s + (1 −
/// s) ln(1 − s)) = w(s²/2 + s³/6 + s⁴/12 + …), where the quadratic has the first term. The others
/// sum to less than ws²(s/6 + s²/3). This is twice that, to cover α and the panel likelihood.
pub(crate) fn excess_gain(change: f64) -> f64 {
    match change {
        ..1.0 => change * (1.0 + 2.0 * change) / 3.0,
        _ => f64::INFINITY,
    }
}
