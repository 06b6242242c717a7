//! Whether predictions vary as much as the claims justify, and whether claims are in proportion to
//! exposure.

use claimfreq_numeric::search::falling_root;
use claimfreq_numeric::special::normal_sf;
use serde::{Deserialize, Serialize};

use crate::runs::{Run, Runs};
use crate::totals::Sums;
use crate::{Predictions, Ranking};

/// Logarithms that differ by less than this are taken as equal up to rounding error.
const EQUAL_LOGARITHMS: f64 = 1e-9;

/// The calibration slope: the b of a Poisson regression with frequency a·fᵇ, where f is the
/// predicted frequency. It is 1 for a right model, and below 1 for an over-fitted one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The estimate of b.
    pub slope: f64,
    /// Its standard error at b = 1, from the model's variance or, if that is larger, the residuals'.
    pub std_error: f64,
    /// The two-sided score test of b = 1, with the same variance.
    pub p_value: f64,
}

/// The b of a Poisson regression with mean a·f·eᵇ, where f is the predicted frequency and e the
/// exposure. It is 1 if claims are in proportion to exposure, and below 1 if short periods have more
/// than their share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExposurePower {
    /// The estimate of b.
    pub estimate: f64,
    /// Its standard error, from the model's variance.
    pub std_error: f64,
}

impl Predictions<'_> {
    /// The calibration slope, on the rows in which claims are expected.
    ///
    /// `None` if they have one predicted frequency, no claim, or all their claims at the lowest or
    /// the highest frequency.
    pub fn calibration(&self) -> Option<Calibration> {
        self.calibration_by(&self.ranking())
    }

    /// Not public API: [`calibration`](Self::calibration), given the [ranking](Self::ranking).
    #[doc(hidden)]
    pub fn calibration_by(&self, ranking: &Ranking) -> Option<Calibration> {
        let regression = Regression::on_logarithm(&ranking.runs);
        let (slope, at_one) = (1.0 + regression.excess_power()?, regression.moments(0.0));
        let priced = self.where_expected();
        let squared_score = |row: usize| {
            let x = (self.expected[row] / self.exposure(row)).ln() - regression.centre;
            let residual = self.claims[row] as f64 - at_one.scale_factor * self.expected[row];
            self.weight(row) * (x * residual).powi(2)
        };
        let residual_variance = priced.rows().map(squared_score).sum();
        let deviation = f64::max(at_one.model_variance, residual_variance).sqrt();
        Some(Calibration {
            slope,
            std_error: deviation / at_one.information,
            p_value: 2.0 * normal_sf(at_one.score.abs() / deviation),
        })
    }

    /// The power of the exposure that claims are in proportion to, on the rows in which claims are
    /// expected.
    ///
    /// `None` if they have one exposure, no claim, or all their claims at the least or the greatest
    /// exposure.
    pub fn exposure_power(&self) -> Option<ExposurePower> {
        let priced = self.where_expected();
        let runs = Runs::new(priced.keys(|row| self.exposure(row)), 0.0, |row| {
            self.sums(row)
        });
        let regression = Regression::on_logarithm(&runs);
        let excess = regression.excess_power()?;
        let at_estimate = regression.moments(excess);
        Some(ExposurePower {
            estimate: 1.0 + excess,
            std_error: at_estimate.model_variance.sqrt() / at_estimate.information,
        })
    }
}

/// A Poisson regression with mean aμ exp(cx), where μ is the expected claims. Rows with one x enter
/// by their sums.
struct Regression<'r> {
    /// Each x, less the `centre`, with the sums of its rows.
    cells: Vec<(f64, &'r Sums)>,
    /// The mean of x under the expected claims.
    centre: f64,
    claims: f64,
}

/// The estimate of a at some c, the score for c there, its Fisher information, and its variance
/// under the model.
#[derive(Default)]
struct ScoreMoments {
    scale_factor: f64,
    score: f64,
    information: f64,
    model_variance: f64,
}

impl<'r> Regression<'r> {
    /// Takes the logarithm of a run's key as x, and leaves out the runs that expect no claims.
    fn on_logarithm(runs: &'r Runs) -> Self {
        let priced = runs.iter().filter(|run| run.sums.expected > 0.0);
        let cells = Vec::from_iter(priced.map(|Run { lower, sums, .. }| (lower.ln(), sums)));
        let mut regression = Self {
            claims: cells.iter().map(|(_, sums)| sums.actual).sum(),
            cells,
            centre: 0.0,
        };
        let centre = regression.tilted(0.0)[1];
        regression.cells.iter_mut().for_each(|(x, _)| *x -= centre);
        Self {
            centre,
            ..regression
        }
    }

    /// The sum of the tilted means μ exp(cx), and the mean of x with those as weights.
    fn tilted(&self, c: f64) -> [f64; 2] {
        let (mut total, mut moment) = (0.0, 0.0);
        for (x, sums) in &self.cells {
            let mean = sums.expected * (c * x).exp();
            total += mean;
            moment += mean * x;
        }
        [total, moment / total]
    }

    /// The maximum-likelihood c. It is `None` if the maximum is at infinity.
    fn excess_power(&self) -> Option<f64> {
        let cells = || self.cells.iter();
        let target = cells().map(|(x, sums)| sums.actual * x).sum::<f64>() / self.claims;
        let has_cell_beyond =
            |sign: f64| cells().any(|(x, _)| sign * (x - target) > EQUAL_LOGARITHMS);
        if !(has_cell_beyond(1.0) && has_cell_beyond(-1.0)) {
            return None;
        }
        // The root search needs a positive argument, so it solves for exp(c).
        let gap = |scale: f64| target - self.tilted(scale.ln())[1];
        Some(falling_root(gap, 1.0).ok()?.ln())
    }

    fn moments(&self, c: f64) -> ScoreMoments {
        let [total, centre] = self.tilted(c);
        let mut moments = ScoreMoments {
            scale_factor: self.claims / total,
            ..ScoreMoments::default()
        };
        for (x, sums) in &self.cells {
            // Centring makes x orthogonal to the intercept.
            let (factor, x) = (moments.scale_factor * (c * x).exp(), x - centre);
            // A factor on the means multiplies the Σαμ² of their variance by its square.
            let excess_variance = factor * factor * (sums.variance - sums.expected);
            moments.score += sums.actual * x;
            moments.information += x * x * factor * sums.expected;
            moments.model_variance += x * x * (factor * sums.expected + excess_variance);
        }
        moments
    }
}
