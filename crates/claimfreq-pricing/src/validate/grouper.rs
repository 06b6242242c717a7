//! Actual and expected claims by each variable.

use claimfreq_page::Cell;
use claimfreq_source::Error;
use claimfreq_source::internal::lines;
use claimfreq_tariff::{Model, Portfolio};
use claimfreq_terms::internal::{Evaluated, Expression, Key, Scale, Unit, derive};
use claimfreq_text::sort_naturally;
use claimfreq_validate::{Band, Predictions, Totals};
use serde::Serialize;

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

/// The groups depend on the rows alone, so two sets of predictions get the same ones.
pub(crate) struct Grouper<'a> {
    predictions: &'a Predictions<'a>,
    portfolio: &'a Portfolio<'a>,
    bands: usize,
    pub(crate) variables: Vec<Variable>,
}

impl<'a> Grouper<'a> {
    pub(crate) fn new(
        predictions: &'a Predictions<'a>,
        portfolio: &'a Portfolio<'a>,
        bands: usize,
    ) -> Self {
        Self {
            predictions,
            portfolio,
            bands,
            variables: Vec::new(),
        }
    }

    pub(crate) fn bands(self, bands: usize) -> Self {
        Self { bands, ..self }
    }

    /// Adds these expressions under their names.
    pub(crate) fn expressions(mut self, named: &[(&str, Expression)]) -> Result<Self, Error> {
        for (name, expression) in named {
            self.add_values(
                name,
                &Evaluated::new(expression, self.portfolio)?,
                Unit::Number,
            )?;
        }
        Ok(self)
    }

    /// Adds those of the models' variables that are not there yet.
    pub(crate) fn models(mut self, models: &[&Model]) -> Result<Self, Error> {
        for model in models {
            let portfolio = derive(self.portfolio, model.variables())?;
            for name in model.variables().map(|variable| &variable.column) {
                match (portfolio.levels(name), portfolio.numbers(name)) {
                    _ if self.has(name) => {}
                    (Some((codes, labels)), _) => self.add_factor(name, codes, labels)?,
                    (_, Some(values)) => self.add_numeric(name, values)?,
                    _ => {}
                }
            }
            for key in model.all_keys() {
                if !self.has(&key.name()) && key.computed.is_in(self.portfolio) {
                    self.add_key(&key.name(), key)?;
                }
            }
        }
        Ok(self)
    }

    fn has(&self, name: &str) -> bool {
        self.variables.iter().any(|known| known.variable == name)
    }

    /// Adds the variable of a table that is looked up.
    fn add_key(&mut self, name: &str, key: &Key) -> Result<(), Error> {
        let values = Evaluated::new(&key.computed.expression, self.portfolio)?;
        if matches!(key.scale, Scale::Levels { .. }) {
            let (codes, labels) = values.labels();
            return self.add_factor(name, &codes, &labels);
        }
        let numbers = values.map(|value| Ok(value.number().ok()))?;
        if numbers.iter().all(Option::is_some) {
            let numbers: Vec<f64> = numbers.into_iter().flatten().collect();
            return self.add_numeric(name, &numbers);
        }
        self.add_values(name, &values, key.unit)
    }

    /// Adds any values, with those of the `unit` in round bands and a line for a missing one.
    fn add_values(&mut self, name: &str, values: &Evaluated<'_>, unit: Unit) -> Result<(), Error> {
        let exposure = values.exposure(self.portfolio);
        let totals: Vec<_> = values.values.iter().cloned().zip(exposure).collect();
        let (labels, of_value) = lines(&totals, self.bands.max(2), unit);
        let codes: Vec<u32> = values
            .codes
            .iter()
            .map(|&code| of_value[code as usize])
            .collect();
        let groups = self.groups(&codes, &labels)?;
        self.add(name, groups.into_iter());
        Ok(())
    }

    /// Adds a factor, whose row `r` has the level `labels[codes[r]]`.
    fn add_factor(
        &mut self,
        name: &str,
        codes: &[u32],
        labels: &[impl AsRef<str>],
    ) -> Result<(), Error> {
        let mut groups = self.groups(codes, labels)?;
        sort_naturally(&mut groups, |group| &group.label);
        self.add(name, groups.into_iter());
        Ok(())
    }

    fn groups(&self, codes: &[u32], labels: &[impl AsRef<str>]) -> Result<Vec<Group>, Error> {
        let levels = self.predictions.by_level(codes).map_err(Error::data)?;
        let group = |(code, totals): (u32, Totals)| Group {
            label: labels[code as usize].as_ref().to_owned(),
            lower: None,
            upper: None,
            totals,
        };
        Ok(levels.into_iter().map(group).collect())
    }

    /// Adds a continuous variable.
    fn add_numeric(&mut self, name: &str, values: &[f64]) -> Result<(), Error> {
        let bands = self.predictions.by_band(values, self.bands);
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
