//! The distribution of the likelihood ratio of a term with many thin levels.
//!
//! The ratio is nearly the sum of the deviances of the levels' total claims. A level's deviance has
//! mean 1 only if it expects many claims; it has 1.15 if it expects one, and 0.47 if it expects
//! 0.1. Over hundreds of levels that makes χ² useless, so the cumulants of each level's deviance
//! are summed over the distribution of its claims.

use claimfreq_design::internal::chunks;
use claimfreq_numeric::special::chi_square_sf;
use claimfreq_numeric::unit_deviance;
use claimfreq_terms::internal::{PortfolioRow, Term};

use crate::estimate::Estimate;
use crate::likelihood::Inflation;
use crate::{Fit, nb2};

/// A term with fewer columns than this is tested by χ², whatever its levels expect. So few levels
/// add up to little error.
const LEAST_COLUMNS: usize = 5;
/// χ² is used while the statistic's mean is within this many standard deviations of the mean of χ².
/// Such a shift takes a test at 5% to about 6%.
const SHIFT: f64 = 0.1;
/// A level that expects more claims is summed as one of this mean and the same relative variance.
/// Its deviance has nearly the same distribution, and the sum stays short.
const LARGE_MEAN: f64 = 50.0;
/// The sum over a level's possible claims stops here, however heavy its tail.
const MAX_TERMS: usize = 100_000;

/// The first three cumulants of a statistic.
pub(super) struct Cumulants {
    mean: f64,
    variance: f64,
    third: f64,
}

impl Cumulants {
    /// The tail of the shifted and scaled χ² that has these cumulants.
    pub(super) fn upper_tail(&self, statistic: f64) -> f64 {
        // If the skewness is not positive, the cap on the degrees of freedom gives a normal tail.
        let df = (8.0 * self.variance.powi(3) / self.third.max(0.0).powi(2)).min(1e6);
        let z = (statistic - self.mean) / self.variance.sqrt();
        let p_value = chi_square_sf(df + z * (2.0 * df).sqrt(), df);
        // Levels that expect next to no claims leave no variance, and no evidence.
        if p_value.is_nan() { 1.0 } else { p_value }
    }
}

impl Fit<'_> {
    /// Whether χ² would misplace the likelihood ratio of a term of factors. A level that expects m
    /// claims adds about 1/(6m) to its mean. With k levels of n units, α's estimate adds k²/(2n).
    pub(super) fn has_thin_levels(&self, term: &Term) -> bool {
        if term.columns.len() < LEAST_COLUMNS || !self.estimate.layout.is_categorical(term) {
            return false;
        }
        let levels = term.columns.len() as f64;
        let expected = self.estimate.null_information[term.columns.clone()].iter();
        let excess = |claims: &f64| (6.0 * claims).recip().min(1.0);
        let mut shift: f64 = expected.filter(|&&claims| claims > 0.0).map(excess).sum();
        if self.law.has_alpha() {
            shift += levels * levels / (2.0 * self.observations.units());
        }
        shift > SHIFT * (2.0 * levels).sqrt()
    }

    /// The cumulants of a term's likelihood ratio at fixed α, if the `smaller` model is true.
    pub(super) fn null_cumulants(
        &self,
        term: &Term,
        smaller: &Estimate<'_>,
        df: usize,
        inflation: Inflation,
    ) -> Cumulants {
        let (likelihood, point) = (smaller.likelihood(), &smaller.solution.point);
        let means = likelihood.means(&point.coefficients);
        let information = likelihood.information_by_row(&means, point.alpha);
        let (layout, factors) = (&self.estimate.layout, term.variables());
        let mut totals: Vec<Option<[f64; 2]>> = vec![None; layout.cells(&factors)];
        for (row, (mean, information)) in means.into_iter().zip(information).enumerate() {
            let cell = layout.cell(factors.iter().copied(), &PortfolioRow(&self.encoded, row));
            let expected = self.observations.weight(row) * mean;
            chunks::add(
                totals[cell].get_or_insert_default(),
                &[expected, information],
            );
        }
        // The mean leverage is the share of the cells' degrees of freedom that the smaller model
        // uses.
        let leverage = (1.0 - df as f64 / totals.iter().flatten().count() as f64).max(0.0);
        let cells: Vec<CellTotal> = (totals.into_iter().flatten())
            .filter(|&[_, information]| information > 1e-12)
            .map(|[expected, information]| CellTotal::new(expected, information, inflation.mean))
            .collect();
        let moments: Vec<[f64; 3]> = cells.iter().map(CellTotal::moments).collect();

        // The intercept fixes the sum of the cells' scores, so the part of the deviance that is
        // linear in that sum does not vary.
        let pairs = || cells.iter().zip(&moments);
        let covariance: f64 = pairs()
            .map(|(cell, [_, linear, _])| cell.information.sqrt() * linear)
            .sum();
        let slope = covariance / cells.iter().map(|cell| cell.information).sum::<f64>();
        let mut sums = [0.0; 3];
        for (cell, &[mean, _, quadratic]) in pairs() {
            let [variance, third] = cell.expectation(|deviance, z| {
                let rest = deviance - mean - slope * cell.information.sqrt() * z;
                [rest * rest, rest * rest * rest]
            });
            chunks::add(&mut sums, &[mean - leverage * quadratic, variance, third]);
        }
        Cumulants {
            mean: sums[0],
            variance: sums[1] * (1.0 - leverage) * inflation.satterthwaite_factor,
            third: sums[2] * (1.0 - leverage) * inflation.satterthwaite_factor.powi(2),
        }
    }
}

/// A cell's total claims, taken as negative binomial.
struct CellTotal {
    mean: f64,
    /// The information on its log relativity.
    information: f64,
    /// The α at which the total has that information.
    model_alpha: f64,
    /// The α at which the total has its inflated variance.
    true_alpha: f64,
}

impl CellTotal {
    fn new(expected: f64, information: f64, inflation: f64) -> Self {
        let mean = expected.min(LARGE_MEAN);
        let alpha = |inflation: f64| (inflation / information - mean.recip()).max(0.0);
        Self {
            mean,
            information,
            model_alpha: alpha(1.0),
            true_alpha: alpha(inflation),
        }
    }

    /// The deviance's mean, its covariance with z, and half its covariance with the second
    /// orthogonal polynomial in z. The last is what the mean loses for each unit of leverage.
    fn moments(&self) -> [f64; 3] {
        let skewness = (1.0 + 2.0 * self.true_alpha * self.mean) / self.standard_deviation();
        self.expectation(|deviance, z| {
            [1.0, z, (z * z - skewness * z - 1.0) / 2.0].map(|x| deviance * x)
        })
    }

    fn standard_deviation(&self) -> f64 {
        nb2::variance(self.mean, self.true_alpha).sqrt()
    }

    /// The expectation of `terms` of the deviance and of the standardised claims z.
    fn expectation<const N: usize>(&self, terms: impl Fn(f64, f64) -> [f64; N]) -> [f64; N] {
        let (mean, alpha, sd) = (self.mean, self.true_alpha, self.standard_deviation());
        // The deviance of no claim is −2 ln P(0).
        let mut probability = (-unit_deviance(0.0, mean, alpha) / 2.0).exp();
        let mut sums = [0.0; N];
        for claims in (0..MAX_TERMS).map(|claims| claims as f64) {
            let values = terms(
                unit_deviance(claims, mean, self.model_alpha),
                (claims - mean) / sd,
            );
            chunks::add(&mut sums, &values.map(|term| probability * term));
            probability *= nb2::probability_ratio(claims, mean, alpha);
            if claims > mean && probability < 1e-12 * mean {
                break;
            }
        }
        sums
    }
}
