//! Claims paired with what a model expected.

use std::collections::BTreeMap;

use claimfreq_numeric::internal::nb2;
use claimfreq_numeric::unit_deviance;

use crate::error::{BANDS, FINITE, NOT_NEGATIVE, POSITIVE, check_length};
use crate::runs::{Run, Runs};
use crate::totals::{Sums, finite};
use crate::{Band, DoubleLiftBand, Error, Ranking, Totals};

/// Predictions within this relative distance are tied. Rows of one tariff cell differ by a few
/// units in the last place once their expected claims are divided by their exposures.
const TIE: f64 = 1e-12;

/// Each row's claims, and the number that a model expected given the row's exposure.
#[derive(Clone, Copy, Debug)]
pub struct Predictions<'a> {
    pub(crate) claims: &'a [u64],
    pub(crate) expected: &'a [f64],
    exposure: Option<&'a [f64]>,
    weights: Option<&'a [f64]>,
    alpha: f64,
    alphas: Option<&'a [f64]>,
    /// Whether a row that expects no claim has weight 0.
    only_expected: bool,
}

impl<'a> Predictions<'a> {
    /// Pairs claims with Poisson predictions, each row having exposure 1 and weight 1.
    ///
    /// # Errors
    /// Fails if there are no rows, the lengths differ, or a prediction is negative or not finite.
    pub fn new(claims: &'a [u64], expected: &'a [f64]) -> Result<Self, Error> {
        NOT_NEGATIVE.check_rows("expected", expected, claims.len())?;
        if claims.is_empty() {
            return Err(Error::Empty);
        }
        Ok(Self {
            claims,
            expected,
            exposure: None,
            weights: None,
            alpha: 0.0,
            alphas: None,
            only_expected: false,
        })
    }

    /// Attaches the exposures, which the expected claims already include.
    ///
    /// # Errors
    /// Fails unless there is one positive, finite exposure per row.
    pub fn with_exposure(self, exposure: &'a [f64]) -> Result<Self, Error> {
        POSITIVE.check_rows("exposure", exposure, self.claims.len())?;
        Ok(Self {
            exposure: Some(exposure),
            ..self
        })
    }

    /// Attaches frequency weights: the number of like policies that each row stands for.
    ///
    /// # Errors
    /// Fails unless there is one finite weight per row, none is negative and one is positive.
    pub fn with_weights(self, weights: &'a [f64]) -> Result<Self, Error> {
        NOT_NEGATIVE.check_rows("weight", weights, self.claims.len())?;
        let weighted = Self {
            weights: Some(weights),
            ..self
        };
        weighted.rows().next().map(|_| weighted).ok_or(Error::Empty)
    }

    /// Attaches the model's α, which makes a row's variance μ + αμ², the Poisson's at 0. It enters
    /// [`deviance`](Self::deviance) and the standard errors.
    ///
    /// # Errors
    /// Fails if α is negative or not finite.
    pub fn with_alpha(self, alpha: f64) -> Result<Self, Error> {
        Ok(Self {
            alpha: NOT_NEGATIVE.check("alpha", alpha)?,
            alphas: None,
            ..self
        })
    }

    /// Like [`with_alpha`](Self::with_alpha), with an α for each row.
    ///
    /// # Errors
    /// Fails unless there is one per row, and none is negative or not finite.
    pub fn with_alphas(self, alphas: &'a [f64]) -> Result<Self, Error> {
        NOT_NEGATIVE.check_rows("alpha", alphas, self.claims.len())?;
        Ok(Self {
            alphas: Some(alphas),
            ..self
        })
    }

    /// Only the rows in which claims are expected, whose deviance is finite. A level that had no
    /// claims when the model was fitted expects none.
    #[must_use]
    pub fn where_expected(self) -> Self {
        Self {
            only_expected: true,
            ..self
        }
    }

    /// The NB2 deviance at the model's α, as R's `negative.binomial(1/α)` defines it.
    ///
    /// `None` if a row has a claim where none is expected, which makes the deviance infinite.
    pub fn deviance(&self) -> Option<f64> {
        self.sum_deviance(|row| self.alpha(row), |row| self.expected[row])
    }

    /// The Poisson deviance, 2Σ(y ln(y/μ) − y + μ), by which models with different α compare.
    ///
    /// `None` if a row has a claim where none is expected.
    pub fn poisson_deviance(&self) -> Option<f64> {
        self.sum_deviance(|_| 0.0, |row| self.expected[row])
    }

    /// The share of Poisson deviance saved against charging every row the observed mean
    /// frequency. It is negative for a model that does worse than that.
    ///
    /// `None` if the deviance is infinite or the mean frequency already fits exactly.
    pub fn deviance_explained(&self) -> Option<f64> {
        let Totals {
            actual, exposure, ..
        } = self.overall();
        let flat = self.sum_deviance(|_| 0.0, |row| actual / exposure * self.exposure(row))?;
        finite(1.0 - self.poisson_deviance()? / flat)
    }

    /// Actual against expected claims over all rows.
    pub fn overall(&self) -> Totals {
        self.rows().map(|row| self.sums(row)).sum::<Sums>().totals()
    }

    /// Actual against expected claims at each level that occurs. `levels` holds each row's label
    /// or code.
    ///
    /// # Errors
    /// Fails unless there is one level per row.
    pub fn by_level<L: Ord + Clone>(&self, levels: &[L]) -> Result<BTreeMap<L, Totals>, Error> {
        check_length("levels", levels.len(), self.claims.len())?;
        let mut groups = BTreeMap::<&L, Sums>::new();
        for row in self.rows() {
            *groups.entry(&levels[row]).or_default() += self.sums(row);
        }
        Ok(groups
            .into_iter()
            .map(|(level, sums)| (level.clone(), sums.totals()))
            .collect())
    }

    /// Actual against expected claims in at most `bands` ranges of a continuous variable, of
    /// about equal exposure. Equal values stay together, and if there are no more distinct values
    /// than `bands` each has its own.
    ///
    /// # Errors
    /// Fails unless there is one finite value per row and `bands` is from 1 to 10,000.
    pub fn by_band(&self, values: &[f64], bands: usize) -> Result<Vec<Band>, Error> {
        BANDS.check("the number of bands", bands as f64)?;
        FINITE.check_rows("the variable", values, self.claims.len())?;
        let runs = Runs::new(self.keys(|row| values[row]), 0.0, |row| self.sums(row));
        Ok(runs.whole_bands(bands).iter().map(Run::band).collect())
    }

    /// Sorts the rows by predicted frequency.
    pub fn ranking(&self) -> Ranking {
        let keys = self.keys(|row| self.expected[row] / self.exposure(row));
        Ranking::new(Runs::new(keys, TIE, |row| self.sums(row)))
    }

    /// Compares two models where they disagree: the rows are sorted by the ratio of `other`, the
    /// second model's expected claims, to the first's, and cut into `bands` of equal exposure
    /// as in [`Ranking::lift`]. The better model stays closer to the claims in the outer bands.
    ///
    /// # Errors
    /// Fails unless `other` has one valid prediction per row and `bands` is from 1 to 10,000.
    pub fn double_lift(&self, other: &[f64], bands: usize) -> Result<Vec<DoubleLiftBand>, Error> {
        BANDS.check("the number of bands", bands as f64)?;
        NOT_NEGATIVE.check_rows("the other expected", other, self.claims.len())?;
        // Two models that both expect nothing agree.
        let ratio = |row: usize| match (other[row], self.expected[row]) {
            (second, first) if second == first => 1.0,
            (second, first) => second / first.abs(),
        };
        let sums = |row: usize| Sums {
            other: self.weight(row) * other[row],
            ..self.sums(row)
        };
        let runs = Runs::new(self.keys(ratio), TIE, sums);
        Ok(runs
            .equal_bands(bands)
            .iter()
            .map(DoubleLiftBand::new)
            .collect())
    }

    #[inline]
    pub(crate) fn exposure(&self, row: usize) -> f64 {
        self.exposure.map_or(1.0, |exposure| exposure[row])
    }

    #[inline]
    pub(crate) fn alpha(&self, row: usize) -> f64 {
        self.alphas.map_or(self.alpha, |alphas| alphas[row])
    }

    #[inline]
    pub(crate) fn weight(&self, row: usize) -> f64 {
        if self.only_expected && self.expected[row] == 0.0 {
            return 0.0;
        }
        self.weights.map_or(1.0, |weights| weights[row])
    }

    /// The rows with a positive weight.
    pub(crate) fn rows(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.claims.len()).filter(|&row| self.weight(row) > 0.0)
    }

    pub(crate) fn keys(
        &self,
        key: impl Fn(usize) -> f64 + Clone,
    ) -> impl Iterator<Item = (f64, usize)> + Clone {
        self.rows().map(move |row| (key(row), row))
    }

    #[inline(always)]
    pub(crate) fn sums(&self, row: usize) -> Sums {
        let (weight, expected) = (self.weight(row), self.expected[row]);
        Sums {
            exposure: weight * self.exposure(row),
            actual: weight * self.claims[row] as f64,
            expected: weight * expected,
            other: 0.0,
            variance: weight * expected * nb2::dispersion(expected, self.alpha(row)),
        }
    }

    fn sum_deviance(
        &self,
        alpha: impl Fn(usize) -> f64,
        expected: impl Fn(usize) -> f64,
    ) -> Option<f64> {
        let term = |row| {
            self.weight(row) * unit_deviance(self.claims[row] as f64, expected(row), alpha(row))
        };
        finite(self.rows().map(term).sum())
    }
}
