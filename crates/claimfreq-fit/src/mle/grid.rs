//! The shapes at which the score is evaluated, spaced so that every peak is bracketed.

use std::iter::successors;

use crate::law::BaseFamily;
use crate::likelihood::Likelihood;
use crate::sample::total;

/// The score at a limit is taken this far inside it, so that a tie, such as a variance equal to
/// the mean, counts as the limit whichever way rounding falls. A peak any closer would add less
/// than 1e-18 per policy to the log-likelihood.
pub(super) const MARGIN: f64 = 1e-9;

#[derive(Debug)]
pub(super) struct ShapeGrid {
    base: BaseFamily,
    claims: f64,
    mean: f64,
    max: f64,
    /// The sample's variance over its mean, less one.
    dispersion: f64,
}

impl ShapeGrid {
    pub(super) fn new(likelihood: &Likelihood) -> Self {
        let (claims, frequency) = (likelihood.claims(), likelihood.frequency());
        let squares = total(&likelihood.cells, |y, t| (y - frequency * t).powi(2));
        Self {
            base: likelihood.base,
            claims,
            mean: likelihood.mean(),
            max: likelihood.max as f64,
            dispersion: squares / claims - 1.0,
        }
    }

    /// The margin for a shape that acts through its product with the mean.
    pub(super) fn least_alpha(&self) -> f64 {
        MARGIN / self.mean.clamp(1.0, 1e4)
    }

    /// Shapes from the Poisson limit to past the sample's dispersion. `c` is the Poisson-Pascal's.
    pub(super) fn dispersions(&self, c: f64) -> Vec<f64> {
        let is_clustered = self.base == BaseFamily::Clustered;
        let lowest = self.mean.min(1.0) / 8.0 / c.max(1.0);
        let highest = if is_clustered {
            self.max * (4.0 / c).min(1.0)
        } else {
            4.0 * self.dispersion.max(1.0)
        };
        let ratio = |d: f64| {
            if is_clustered {
                self.cluster_ratio(d, c)
            } else {
                4.0
            }
        };
        let steps = successors(Some(lowest), |&d| (d < highest).then(|| d * ratio(d)));

        let (least, unit) = if self.base.is_compound() {
            (8.0 * MARGIN * lowest, 1.0)
        } else {
            (self.least_alpha(), self.mean)
        };
        let steps = steps.map(|d| d / unit).filter(|&shape| shape > least);
        [least].into_iter().chain(steps).collect()
    }

    /// Clusters of nearly one size `d` give a peak wherever a count is a multiple `j d`. Those peaks
    /// lie `1/j` apart, and blur once the spread of `j` clusters nears the size of one.
    fn cluster_ratio(&self, d: f64, c: f64) -> f64 {
        let multiples = (self.max / d).min(0.5 / (1.0 / d + c));
        if multiples < 0.5 {
            4.0
        } else {
            1.0 + 0.25 / multiples
        }
    }

    /// Values of `c`, from Neyman's limit until clusters are too rare for the sample to hold one.
    pub(super) fn cluster_spreads(&self) -> Vec<f64> {
        let rare = successors(Some(10.0), |&c| (c < self.claims).then_some(c * 16.0));
        let regular = [MARGIN / self.max, 0.4, 2.5];
        regular.into_iter().chain(rare).collect()
    }
}
