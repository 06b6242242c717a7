//! Whether predictions are as spread out as the claims bear.

use claimfreq_numeric::search::falling_root;
use claimfreq_numeric::special::normal_sf;
use serde::Serialize;

use crate::Predictions;

/// Log frequencies with a smaller standard deviation are one frequency and its rounding error.
const FLAT: f64 = 1e-9;

/// The calibration slope: the b of a Poisson regression with frequency a·fᵇ, where f is the
/// predicted frequency. It is 1 for a right model, and below 1 for an over-fitted one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The estimate of b.
    pub slope: f64,
    /// Its standard error at b = 1, from the model's variance or, if that is larger, the residuals'.
    pub std_error: f64,
    /// The two-sided score test of b = 1, with the same variance.
    pub p_value: f64,
}

impl Predictions<'_> {
    /// The calibration slope, on the rows in which claims are expected.
    ///
    /// `None` if they have one predicted frequency, no claim, or all their claims at the lowest or
    /// the highest frequency.
    pub fn calibration(&self) -> Option<Calibration> {
        let rated = self.where_expected();
        let mut rows: Vec<[f64; 4]> = rated
            .rows()
            .map(|row| {
                let expected = self.expected[row];
                let ln_frequency = (expected / self.exposure(row)).ln();
                [
                    self.weight(row),
                    self.claims[row] as f64,
                    expected,
                    ln_frequency,
                ]
            })
            .collect();
        let totals = rated.overall();
        let level = totals.ratio.filter(|&ratio| ratio > 0.0)?;
        let centre = rows.iter().map(|[w, _, mu, x]| w * mu * x).sum::<f64>() / totals.expected;

        // With a at its estimate, x is orthogonal to the intercept.
        let (mut score, mut information, mut modelled, mut observed) = (0.0, 0.0, 0.0, 0.0);
        for [w, y, mu, x] in &mut rows {
            (*mu, *x) = (*mu * level, *x - centre);
            let square = *w * *x * *x;
            score += *w * *y * *x;
            information += square * *mu;
            modelled += square * *mu * (1.0 + self.alpha * *mu);
            observed += square * (*y - *mu).powi(2);
        }
        let is_inside = |sign: f64| {
            let edge = rows
                .iter()
                .map(|row| sign * row[3])
                .fold(f64::MIN, f64::max);
            sign * score / totals.actual < edge - FLAT
        };
        if !(is_inside(1.0) && is_inside(-1.0)) {
            return None;
        }

        // The search is on the positive scale exp(b − 1).
        let gap = |scale: f64| {
            let (mut sum, mut moment, excess) = (0.0, 0.0, scale.ln());
            for [w, _, mu, x] in &rows {
                let mean = w * mu * (excess * x).exp();
                sum += mean;
                moment += mean * x;
            }
            score / totals.actual - moment / sum
        };
        let deviation = f64::max(modelled, observed).sqrt();
        Some(Calibration {
            slope: 1.0 + falling_root(gap, 1.0).ok()?.ln(),
            std_error: deviation / information,
            p_value: 2.0 * normal_sf(score.abs() / deviation),
        })
    }
}
