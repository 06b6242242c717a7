//! The likelihood as a function of the shapes alone, with the scale at its best.

use std::array::from_fn;
use std::cell::Cell;

use claimfreq_numeric::internal::Jet;
use claimfreq_numeric::search::falling_root;

use crate::Error;
use crate::law::{BaseFamily, SCALE};
use crate::likelihood::Likelihood;
use crate::numeric::matrix::{bilinear, invert};
use crate::parametrisation::Estimate;

/// A solution lies within this many squared standard errors of the point where the score vanishes.
pub(crate) const MAX_SCORE_STATISTIC: f64 = 1e-4;

/// A scale this many times the sample's frequency is taken to diverge.
const MAX_SCALE_RATIO: f64 = 1e12;

/// The highest derivative wanted.
#[derive(PartialEq)]
enum Order {
    First,
    Second,
}

#[derive(Debug)]
pub(super) struct Profile<'a> {
    likelihood: &'a Likelihood,
    frequency: f64,
    first_guess: f64,
    /// The last two shapes with the scales found for them, from which the next search starts.
    found: Cell<[(f64, f64); 2]>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(likelihood: &'a Likelihood) -> Self {
        let frequency = likelihood.frequency();
        let first_guess = match likelihood.base {
            BaseFamily::Zeta => 0.5,
            base => (frequency - base.first_count() as f64).max(frequency * f64::EPSILON),
        };
        Self {
            likelihood,
            frequency,
            first_guess,
            found: Cell::new([(f64::NAN, first_guess); 2]),
        }
    }

    /// The log-likelihood with its derivatives along one coordinate.
    fn along(&self, coordinates: [f64; 3], variable: usize, order: Order) -> Jet<1> {
        let mut jets = coordinates.map(Jet::constant);
        jets[variable] = Jet::variable(coordinates[variable], 0);
        if order == Order::First {
            // Left undefined, the second derivative is spared the longest sums.
            jets[variable].hessian = [[f64::NAN]];
        }
        self.likelihood.at(jets)
    }

    /// Whether the score equations make the fitted frequency the observed one. They do for any
    /// family that exponential tilting maps to itself, unless a class is open or a mixed law has
    /// unequal exposures.
    fn matches_mean(&self, shape: f64) -> bool {
        let likelihood = self.likelihood;
        let is_linear = likelihood.base.is_compound() || shape == 0.0;
        likelihood.open_class.is_none()
            && shape.is_finite()
            && (is_linear || !likelihood.has_exposure)
    }

    /// Whether that holds at every finite shape, in a family that gives the scale for a mean.
    pub(super) fn has_formula_for_scale(&self) -> bool {
        let one = Jet::<0>::constant(1.0);
        self.matches_mean(1.0) && self.likelihood.base.scale_for(one, one).is_some()
    }

    fn coordinates(&self, shape: f64, extra: f64) -> Result<[f64; 3], Error> {
        let (mean, base) = (Jet::<0>::constant(self.frequency), self.likelihood.base);
        if self.matches_mean(shape)
            && let Some(scale) = base.scale_for(mean, Jet::constant(shape))
        {
            return Ok([scale.value, shape, extra]);
        }
        let score = |scale| {
            self.along([scale, shape, extra], SCALE, Order::First)
                .gradient[0]
        };
        let [before, last] = self.found.get();
        let scale = match self.newton([along_line(before, last, shape), shape, extra]) {
            Some(scale) => scale,
            None => {
                falling_root(score, last.1).or_else(|_| falling_root(score, self.first_guess))?
            }
        };
        if scale > MAX_SCALE_RATIO * self.first_guess.max(self.frequency) {
            return Err(Error::NoMaximum);
        }
        self.found.set([last, (shape, scale)]);
        Ok([scale, shape, extra])
    }

    /// The best scale by Newton's method in its logarithm, if it starts near enough.
    fn newton(&self, [mut scale, shape, extra]: [f64; 3]) -> Option<f64> {
        for _ in 0..8 {
            let jet = self.along([scale, shape, extra], SCALE, Order::Second);
            let curvature = jet.gradient[0] + scale * jet.hessian[0][0];
            let step = Some(-jet.gradient[0] / curvature)
                .filter(|step| curvature < 0.0 && step.abs() < 0.7)?;
            scale *= step.exp();
            // Convergence is quadratic, so the remaining error is the square of this step.
            if step.abs() < 1e-7 {
                return Some(scale);
            }
        }
        None
    }

    /// The profile's height, and its slope along `variable`. As the scale is at its best, that
    /// slope is the plain partial derivative.
    pub(super) fn tangent(
        &self,
        shape: f64,
        extra: f64,
        variable: usize,
    ) -> Result<(f64, f64), Error> {
        let jet = self.along(self.coordinates(shape, extra)?, variable, Order::First);
        let (height, slope) = (jet.value, jet.gradient[0]);
        let is_finite = height.is_finite() && slope.is_finite();
        is_finite
            .then_some((height, slope))
            .ok_or(Error::NotConverged)
    }

    pub(super) fn height(&self, shape: f64) -> Result<f64, Error> {
        Ok(self.tangent(shape, 0.0, SCALE)?.0)
    }

    /// Checks that the `free` coordinates are at a maximum, and inverts their information.
    pub(super) fn estimate(
        &self,
        shape: f64,
        extra: f64,
        free: [bool; 3],
    ) -> Result<Estimate, Error> {
        let coordinates = self.coordinates(shape, extra)?;
        let jet: Jet<3> = self.likelihood.at(from_fn(|i| match free[i] {
            true => Jet::variable(coordinates[i], i),
            false => Jet::constant(coordinates[i]),
        }));
        let covariance = match invert(&(-jet).hessian, free) {
            Some(covariance) => covariance,
            // With an open class, singular information means that the mean diverges along a ridge.
            None if self.likelihood.open_class.is_some() => return Err(Error::NoMaximum),
            None => [[0.0; 3]; 3],
        };
        let distance = bilinear(&jet.gradient, &covariance, &jet.gradient);
        let estimate = Estimate {
            coordinates,
            covariance,
            boundary: None,
        };
        (distance < MAX_SCORE_STATISTIC)
            .then_some(estimate)
            .ok_or(Error::NotConverged)
    }
}

/// The scale at `shape` on the line, in logarithms, through two pairs of shape and scale. It is the
/// last scale if that would reach far beyond them.
fn along_line(before: (f64, f64), last: (f64, f64), shape: f64) -> f64 {
    let reach = (shape / last.0).ln() / (last.0 / before.0).ln();
    match reach.abs() < 1.5 {
        true => last.1 * (last.1 / before.1).powf(reach),
        false => last.1,
    }
}
