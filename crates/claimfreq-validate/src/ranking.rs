//! How well predictions order the risks: lift, the Lorenz curve and the Gini index.

use serde::{Deserialize, Serialize};

use crate::error::BANDS;
use crate::runs::{Run, Runs};
use crate::totals::finite;
use crate::{Band, Error};

/// Rows in ascending order of predicted frequency, from
/// [`Predictions::ranking`](crate::Predictions::ranking).
///
/// Frequencies that agree to twelve digits are tied. Tied rows are pooled, so that neither their
/// order in the data nor rounding can raise a measure.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub(crate) runs: Runs,
}

impl Ranking {
    pub(crate) fn new(runs: Runs) -> Self {
        Self { runs }
    }

    /// Cuts the ranking into `bands` of exactly equal exposure: 10 for deciles. Rows that are tied
    /// across an edge are shared between the bands in proportion, so claims may be fractional.
    ///
    /// # Errors
    /// Fails unless `bands` is from 1 to 10,000.
    pub fn lift(&self, bands: usize) -> Result<Vec<Band>, Error> {
        BANDS.check("the number of bands", bands as f64)?;
        Ok(self.runs.equal_bands(bands).iter().map(Run::band).collect())
    }

    /// The Lorenz curve at `steps + 1` evenly spaced shares of the exposure, from 0 to 1. It is
    /// empty if there are no claims.
    ///
    /// # Errors
    /// Fails unless `steps` is from 1 to 10,000.
    pub fn lorenz(&self, steps: usize) -> Result<Vec<LorenzPoint>, Error> {
        BANDS.check("the number of steps", steps as f64)?;
        let mut claims = vec![0.0];
        let mut total = 0.0;
        for band in self.runs.equal_bands(steps) {
            total += band.sums.actual;
            claims.push(total);
        }
        let point = |(step, claims): (usize, f64)| {
            let claims_share = finite(claims / total)?;
            Some(LorenzPoint {
                exposure_share: step as f64 / steps as f64,
                claims_share,
            })
        };
        Ok(claims.into_iter().enumerate().filter_map(point).collect())
    }

    /// Twice the area between the diagonal and the whole Lorenz curve: 0 for a flat tariff,
    /// towards 1 for one that finds the claims, negative for one that ranks backwards. It is not
    /// divided by the index of a perfect ranking. `None` if there are no claims.
    pub fn gini(&self) -> Option<f64> {
        let total = self.runs.total();
        let mut below = 0.0;
        let mut concordance = 0.0;
        for Run { sums, .. } in self.runs.iter() {
            let above = total.exposure - below - sums.exposure;
            concordance += sums.actual * (below - above);
            below += sums.exposure;
        }
        finite(concordance / total.exposure / total.actual)
    }
}

/// A point of the Lorenz curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LorenzPoint {
    /// A share of the exposure, taken from the lowest predicted frequencies.
    pub exposure_share: f64,
    /// Its share of the claims.
    pub claims_share: f64,
}

/// A band of [`Predictions::double_lift`](crate::Predictions::double_lift).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DoubleLiftBand {
    /// The least ratio of the second model's prediction to the first's, unless it is infinite.
    pub lower: Option<f64>,
    /// The greatest such ratio, unless it is infinite.
    pub upper: Option<f64>,
    /// The band's exposure.
    pub exposure: f64,
    /// The claims that came.
    pub actual: f64,
    /// The claims that the first model predicted.
    pub expected: f64,
    /// The claims that the second model predicted.
    pub other_expected: f64,
}

impl DoubleLiftBand {
    pub(crate) fn new(run: &Run) -> Self {
        Self {
            lower: finite(run.lower),
            upper: finite(run.upper),
            exposure: run.sums.exposure,
            actual: run.sums.actual,
            expected: run.sums.expected,
            other_expected: run.sums.other,
        }
    }
}
