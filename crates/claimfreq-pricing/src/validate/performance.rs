//! How well predictions match the claims, as `validate` and `regress --holdout` show it.

use claimfreq_page::Cell;
use claimfreq_source::{Error, LoadedPortfolio};
use claimfreq_tariff::{Model, Portfolio};
use claimfreq_validate::{
    Band, Calibration, ExposurePower, LorenzPoint, Predictions, Totals, Variable,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::variables::Grouping;

/// The default number of bands, for the lift and for a continuous variable.
pub(crate) const BANDS: usize = 10;
/// The Lorenz curve has a point at each percent of the exposure.
const LORENZ_STEPS: usize = 100;

/// How well one model's predictions match the claims.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Performance {
    /// Actual against expected claims over all rows.
    pub overall: Totals,
    /// The claims of rows in which none was expected. If there are any, the deviances are those of
    /// the rows in which claims were expected.
    pub impossible_claims: f64,
    /// The deviance at the model's own α.
    pub deviance: Option<f64>,
    /// The Poisson deviance, by which models compare.
    pub poisson_deviance: Option<f64>,
    /// The share of the Poisson deviance of a single mean frequency that the model removes.
    pub deviance_explained: Option<f64>,
    /// The Gini index.
    pub gini: Option<f64>,
    /// Whether the predictions vary as much as the claims justify.
    pub calibration: Option<Calibration>,
    /// Whether claims are in proportion to exposure.
    pub exposure_power: Option<ExposurePower>,
    /// Bands of equal exposure, by predicted frequency.
    pub lift: Vec<Band>,
    /// The Lorenz curve.
    pub lorenz: Vec<LorenzPoint>,
    /// Actual against expected claims by each rating variable.
    pub variables: Vec<Variable>,
}

impl Performance {
    /// Measures a model on rows with their claims, where it `expected` these claims of them. The
    /// lift and the continuous variables are in deciles.
    ///
    /// # Errors
    /// If an expected number is negative or not finite, or the rows lack a variable of the model.
    pub fn of(model: &Model, loaded: &LoadedPortfolio, expected: &[f64]) -> Result<Self, Error> {
        let alphas = Alphas::new(model, loaded, expected);
        let predictions = alphas.pair(loaded, expected)?;
        let portfolio = &loaded.portfolio;
        let variables = model.rating_variables(portfolio).into_iter();
        let variables = Vec::from_iter(variables.map(Grouping::One));
        Self::with_variables(&predictions, BANDS, &variables, portfolio)
    }

    /// The measures and the claims by each of `variables`, with the lift and numbers in so many `bands`.
    pub(super) fn with_variables(
        predictions: &Predictions<'_>,
        bands: usize,
        variables: &[Grouping<'_>],
        portfolio: &Portfolio<'_>,
    ) -> Result<Self, Error> {
        let totals = |variable: &Grouping<'_>| variable.totals(portfolio, bands, [predictions]);
        let (measures, variables): (_, Vec<_>) = rayon::join(
            || Self::new(predictions, bands),
            || variables.par_iter().with_max_len(1).map(totals).collect(),
        );
        let mut performance = measures?;
        for totals in variables {
            performance.variables.extend(totals?);
        }
        Ok(performance)
    }

    /// The measures, with the lift in so many `bands` and no variables.
    pub(crate) fn new(predictions: &Predictions<'_>, bands: usize) -> Result<Self, Error> {
        let by_rank = || {
            let ranking = predictions.ranking();
            let (lift, lorenz) = (ranking.lift(bands), ranking.lorenz(LORENZ_STEPS));
            (
                predictions.calibration_by(&ranking),
                ranking.gini(),
                lift,
                lorenz,
            )
        };
        let possible = predictions.where_expected();
        let (overall, of_possible) = rayon::join(|| predictions.overall(), || possible.overall());
        let impossible_claims = overall.actual - of_possible.actual;
        let measured = if impossible_claims > 0.0 {
            &possible
        } else {
            predictions
        };
        let unranked = || {
            rayon::join(
                || (measured.deviance(), measured.poisson_deviance()),
                || (measured.deviance_explained(), predictions.exposure_power()),
            )
        };
        let (
            (calibration, gini, lift, lorenz),
            ((deviance, poisson_deviance), (deviance_explained, exposure_power)),
        ) = rayon::join(by_rank, unranked);
        Ok(Self {
            overall,
            impossible_claims,
            deviance,
            poisson_deviance,
            deviance_explained,
            calibration,
            exposure_power,
            gini,
            lift: lift.map_err(Error::usage_from)?,
            lorenz: lorenz.map_err(Error::usage_from)?,
            variables: Vec::new(),
        })
    }
}

/// A model's α, which may differ by row.
pub(super) struct Alphas {
    common: f64,
    by_row: Option<Vec<f64>>,
}

impl Alphas {
    /// Those of the rows in which `model` expects these claims.
    pub(super) fn new(model: &Model, loaded: &LoadedPortfolio, expected: &[f64]) -> Self {
        let of_row = |row: usize| model.alpha_at(expected[row] / loaded.portfolio.exposure_of(row));
        Self {
            common: model.alpha(),
            by_row: (model.alpha_power()).map(|_| (0..expected.len()).map(of_row).collect()),
        }
    }

    /// The rows' claims beside what was `expected`.
    pub(super) fn pair<'a>(
        &'a self,
        loaded: &'a LoadedPortfolio,
        expected: &'a [f64],
    ) -> Result<Predictions<'a>, Error> {
        let claims = loaded.portfolio.claims().unwrap_or_default();
        let predictions = pair_with(loaded, claims, expected, self.common)?;
        let with_alphas =
            |predictions: Predictions<'a>, alphas: &'a Vec<f64>| predictions.with_alphas(alphas);
        (self.by_row.iter().try_fold(predictions, with_alphas)).map_err(Error::data_from)
    }
}

/// The `claims` of the rows beside what a model with this α expected. An error names the row's place in the
/// file.
pub(crate) fn pair_with<'a>(
    loaded: &'a LoadedPortfolio,
    claims: &'a [u64],
    expected: &'a [f64],
    alpha: f64,
) -> Result<Predictions<'a>, Error> {
    let pair = |portfolio: &'a Portfolio<'static>| {
        let mut predictions = Predictions::new(claims, expected)?;
        if let Some(exposure) = portfolio.exposure() {
            predictions = predictions.with_exposure(exposure)?;
        }
        if let Some(weights) = portfolio.weights() {
            predictions = predictions.with_weights(weights)?;
        }
        predictions.with_alpha(alpha)
    };
    pair(&loaded.portfolio).map_err(|error| match error {
        claimfreq_validate::Error::Value {
            name,
            row,
            value,
            rule,
        } => {
            let (place, value) = (loaded.origin.place(row), Cell::exact(value));
            Error::data(format!("{place}: {name} is {value}; it must be {rule}"))
                .caused_by(error)
                .at(&place)
        }
        _ => Error::data_from(error),
    })
}
