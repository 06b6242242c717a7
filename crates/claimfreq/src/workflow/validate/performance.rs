//! How well predictions match the claims, as `validate` and `regress --holdout` show it.

use claimfreq_glm::{Model, Portfolio};
use claimfreq_validate::{Band, Calibration, LorenzPoint, Predictions, Totals};
use serde::Serialize;

use claimfreq_page::Cell;
use claimfreq_terms::internal::{Evaluated, Key, Scale, derive};
use claimfreq_text::sort_naturally;

use crate::Error;
use crate::portfolio::Loaded;

/// Deciles, for the lift and for a continuous variable.
pub(crate) const BANDS: usize = 10;
const LORENZ_STEPS: usize = 100;

/// How well one model's predictions match the claims.
#[derive(Clone, Debug, Serialize)]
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
    /// The share of one frequency's Poisson deviance that the model removes.
    pub deviance_explained: Option<f64>,
    /// The Gini index.
    pub gini: Option<f64>,
    /// Whether the predictions are as spread out as the claims bear.
    pub calibration: Option<Calibration>,
    /// Bands of equal exposure, by predicted frequency.
    pub lift: Vec<Band>,
    /// The Lorenz curve.
    pub lorenz: Vec<LorenzPoint>,
    /// Actual against expected claims by each rating variable.
    pub variables: Vec<Variable>,
}

/// Actual against expected claims by one rating variable.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Variable {
    /// The column's name.
    pub variable: String,
    /// Its levels or ranges.
    pub groups: Vec<Group>,
}

/// A level of a factor, or a range of a continuous variable.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The level, or the range in words.
    pub label: String,
    /// The least value of a range.
    pub lower: Option<f64>,
    /// The largest value of a range.
    pub upper: Option<f64>,
    /// Its actual and expected claims.
    #[serde(flatten)]
    pub totals: Totals,
}

impl Performance {
    pub(crate) fn new(predictions: &Predictions<'_>, bands: usize) -> Result<Self, Error> {
        let ranking = predictions.ranking();
        let (overall, possible) = (predictions.overall(), predictions.where_expected());
        let impossible_claims = overall.actual - possible.overall().actual;
        let measured = if impossible_claims > 0.0 {
            &possible
        } else {
            predictions
        };
        Ok(Self {
            overall,
            impossible_claims,
            deviance: measured.deviance(),
            poisson_deviance: measured.poisson_deviance(),
            deviance_explained: measured.deviance_explained(),
            calibration: predictions.calibration(),
            gini: ranking.gini(),
            lift: ranking.lift(bands).map_err(Error::usage)?,
            lorenz: ranking.lorenz(LORENZ_STEPS).map_err(Error::usage)?,
            variables: Vec::new(),
        })
    }

    /// Adds those of a model's variables that are not there yet.
    pub(crate) fn add_variables(
        &mut self,
        predictions: &Predictions<'_>,
        model: &Model,
        portfolio: &Portfolio<'_>,
    ) -> Result<(), Error> {
        let portfolio = derive(portfolio, model.variables())?;
        for name in model.variables().map(|variable| &variable.column) {
            if self.variables.iter().any(|known| known.variable == *name) {
                continue;
            }
            if let Some((codes, labels)) = portfolio.levels(name) {
                self.add_factor(predictions, name, codes, labels)?;
            } else if let Some(values) = portfolio.numbers(name) {
                self.add_numeric(predictions, name, values)?;
            }
        }
        for key in model.keys() {
            let name = key.name();
            if self.variables.iter().all(|known| known.variable != name) {
                self.add_key(predictions, &name, key, &portfolio)?;
            }
        }
        Ok(())
    }

    /// Adds the variable of a table that is looked up.
    fn add_key(
        &mut self,
        predictions: &Predictions<'_>,
        name: &str,
        key: &Key,
        portfolio: &Portfolio<'_>,
    ) -> Result<(), Error> {
        let values = Evaluated::new(&key.computed.expression, portfolio)?;
        if matches!(key.scale, Scale::Levels { .. }) {
            let (codes, labels) = values.labels();
            return self.add_factor(predictions, name, &codes, &labels);
        }
        let numbers = values.map(|value| Ok(value.number().ok()))?;
        if numbers.iter().all(Option::is_some) {
            let numbers: Vec<f64> = numbers.into_iter().flatten().collect();
            return self.add_numeric(predictions, name, &numbers);
        }
        // With missing values it is grouped by the table's own cells.
        let codes =
            values.map(|value| Ok(key.position(value)?.map_or(0, |own| own.cell as u32)))?;
        let labels: Vec<String> = (0..key.size()).map(|cell| key.level(cell).0).collect();
        self.add_factor(predictions, name, &codes, &labels)
    }

    /// Adds a factor, whose row `r` has the level `labels[codes[r]]`.
    fn add_factor(
        &mut self,
        predictions: &Predictions<'_>,
        name: &str,
        codes: &[u32],
        labels: &[impl AsRef<str>],
    ) -> Result<(), Error> {
        let levels = predictions.by_level(codes).map_err(Error::data)?;
        let group = |(code, totals): (u32, Totals)| Group {
            label: labels[code as usize].as_ref().to_owned(),
            lower: None,
            upper: None,
            totals,
        };
        let mut groups: Vec<Group> = levels.into_iter().map(group).collect();
        sort_naturally(&mut groups, |group| &group.label);
        self.add(name, groups.into_iter());
        Ok(())
    }

    /// Adds a continuous variable, in as many bands as the lift has.
    fn add_numeric(
        &mut self,
        predictions: &Predictions<'_>,
        name: &str,
        values: &[f64],
    ) -> Result<(), Error> {
        let bands = predictions.by_band(values, self.lift.len());
        let group = |band: Band| Group {
            label: match (Cell::exact(band.lower), Cell::exact(band.upper)) {
                (lower, upper) if lower == upper => lower.to_string(),
                (lower, upper) => format!("{lower} to {upper}"),
            },
            lower: Some(band.lower),
            upper: Some(band.upper),
            totals: band.totals,
        };
        self.add(name, bands.map_err(Error::data)?.into_iter().map(group));
        Ok(())
    }

    fn add(&mut self, name: &str, groups: impl Iterator<Item = Group>) {
        self.variables.push(Variable {
            variable: name.to_owned(),
            groups: groups.collect(),
        });
    }
}

/// The rows' claims beside what a model with this α expected.
pub(crate) fn pair<'a>(
    loaded: &'a Loaded,
    expected: &'a [f64],
    alpha: f64,
) -> Result<Predictions<'a>, Error> {
    let pair = |portfolio: &'a Portfolio<'static>| {
        let mut predictions = Predictions::new(portfolio.claims().unwrap_or_default(), expected)?;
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
        }
        _ => Error::data(error),
    })
}
