//! A sample's statistics with their covariance, which assumes nothing about the family.

use std::array::from_fn;

use claimfreq_numeric::internal::Jet;

use crate::numeric::matrix::Matrix;
use crate::parametrisation::Parametrisation;
use crate::sample::total;
use crate::{Divisor, Sample};

/// A function of three statistics. The fourth variable is the unknown of an equation.
pub(super) type Value = Jet<4>;
pub(super) const UNKNOWN: usize = 3;

#[derive(Debug)]
pub(super) struct Statistics {
    pub(super) values: [Value; 3],
    pub(super) covariance: Matrix,
}

impl Statistics {
    /// `influence` gives what one policy, by its claims and exposure, adds to each statistic's error.
    fn new(sample: &Sample, values: [f64; 3], influence: impl Fn(f64, f64) -> [f64; 3]) -> Self {
        let product = |i: usize, j: usize| {
            total(sample.cells(), |y, t| {
                influence(y, t)[i] * influence(y, t)[j]
            })
        };
        Self {
            values: from_fn(|i| Jet::variable(values[i], i)),
            covariance: from_fn(|i| from_fn(|j| product(i, j))),
        }
    }

    /// The mean, variance and third central moment of the claims in one unit of exposure.
    ///
    /// The variance in excess of the mean grows as `t` in a compound law and as `t²` in a mixed one.
    pub(super) fn moments(
        parametrisation: &Parametrisation,
        sample: &Sample,
        divisor: Divisor,
    ) -> Self {
        let sum = |term: &dyn Fn(f64, f64) -> f64| total(sample.cells(), term);
        let (mean, exposure) = (sample.frequency(), sample.exposure());
        let residual = |y: f64, t: f64| y - mean * t;
        let growth = |t: f64| {
            if parametrisation.base.is_compound() {
                t
            } else {
                t * t
            }
        };
        let policies = sample.table().policies() as f64;
        let correction = match divisor {
            Divisor::NMinusOne if policies > 1.0 => policies / (policies - 1.0),
            _ => 1.0,
        };

        let total_growth = sum(&|_, t| growth(t));
        let squares = sum(&|y, t| residual(y, t).powi(2));
        let excess = (squares - mean * exposure) / total_growth;
        let variance = mean + excess + (correction - 1.0) * squares / total_growth;
        let third = sum(&|y, t| residual(y, t).powi(3)) / exposure;

        // How the two sums of powers move with the estimated mean.
        let drift = [1, 2].map(|power| sum(&|y, t| residual(y, t).powi(power) * t));
        Self::new(sample, [mean, variance, third], |y, t| {
            let r = residual(y, t);
            let on_mean = r / exposure;
            let on_excess =
                (r * r - y - excess * growth(t) - 2.0 * drift[0] * on_mean) / total_growth;
            let on_third = (r.powi(3) - third * t - 3.0 * drift[1] * on_mean) / exposure;
            [on_mean, on_mean + on_excess, on_third]
        })
    }

    /// The mean and the share of the family's first class.
    pub(super) fn first_frequency(parametrisation: &Parametrisation, sample: &Sample) -> Self {
        let first = parametrisation
            .modified
            .unwrap_or(parametrisation.first_covered());
        let (table, mean) = (sample.table(), sample.frequency());
        let policies = table.policies() as f64;
        let share = table.frequency(first) as f64 / policies;
        Self::new(sample, [mean, share, 0.0], |y, _| {
            [y - mean, f64::from(y == first as f64) - share, 0.0].map(|error| error / policies)
        })
    }
}
