//! The options of a tariff.

use std::collections::BTreeMap;

use claimfreq_terms::Error;
use serde::{Deserialize, Serialize};

/// The most cells that a tariff can have, counting those of a table of k variables 2ᵏ times.
pub(super) const MAX_CELLS: usize = 4_000_000;

/// How to tabulate a model.
///
/// By default a continuous variable is listed at each value that it had, or at about forty round
/// values if it had over a hundred. Further points keep the interpolation of the logarithm within
/// about 0.2% of the model. Its relativity is 1 at the median of its exposure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TariffOptions {
    pub(super) confidence: f64,
    #[serde(rename = "scales")]
    discretisations: BTreeMap<String, Discretisation>,
    pub(super) points: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) max_bands: Option<usize>,
}

/// How a continuous variable is listed: at the points of a grid, or in bands with these upper ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Scale", rename_all = "snake_case")]
pub(super) enum Discretisation {
    Grid(Vec<f64>),
    Bands(Vec<f64>),
}

impl Default for TariffOptions {
    fn default() -> Self {
        Self {
            confidence: 0.95,
            discretisations: BTreeMap::new(),
            points: None,
            max_bands: None,
        }
    }
}

impl TariffOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the coverage of the intervals.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Lists a continuous variable at these increasing values.
    pub fn grid(mut self, column: &str, values: impl Into<Vec<f64>>) -> Self {
        self.discretisations
            .insert(column.to_owned(), Discretisation::Grid(values.into()));
        self
    }

    /// Lists a continuous variable in bands with these upper ends, and one above the last. Each
    /// is rated at the mean of its values' relativities, weighted by their exposure; bands that had
    /// none are left out.
    ///
    /// The tables then give the model's total of expected claims if the column's exposure is spread
    /// alike over the other variables' levels, and the column is in at most one interaction.
    pub fn bands(mut self, column: &str, breaks: impl Into<Vec<f64>>) -> Self {
        self.discretisations
            .insert(column.to_owned(), Discretisation::Bands(breaks.into()));
        self
    }

    /// Lists the other continuous variables at this many even steps, as for drawing a curve.
    pub fn points(self, points: usize) -> Self {
        Self {
            points: Some(points),
            ..self
        }
    }

    /// Cuts each continuous variable that was given no grid or bands into at most this many bands,
    /// and gives each factor's levels at most this many relativities. The cuts are those that lose
    /// the least deviance, or up to a tenth more if that makes their ends rounder.
    ///
    /// A variable's one-way tables are merged into one. A table that changes loses its intervals.
    pub fn max_bands(self, most: usize) -> Self {
        Self {
            max_bands: Some(most),
            ..self
        }
    }

    pub(super) fn discretisation(&self, column: &str) -> Option<&Discretisation> {
        self.discretisations.get(column)
    }

    pub(super) fn check(&self, columns: &[String]) -> Result<(), Error> {
        if let Some(points) = self
            .points
            .filter(|points| !(2..=MAX_CELLS).contains(points))
        {
            return Err(Error::parameter(format!(
                "points is {points}; it must be from 2 to {MAX_CELLS}"
            )));
        }
        for (column, Discretisation::Grid(values) | Discretisation::Bands(values)) in
            &self.discretisations
        {
            if !columns.contains(column) {
                let known = columns.join(", ");
                return Err(Error::parameter(format!(
                    "the model has no variable `{column}`; it has {known}"
                )));
            }
            if values.is_empty()
                || !values.is_sorted_by(|a, b| a < b)
                || !values.iter().all(|value| value.is_finite())
            {
                return Err(Error::parameter(format!(
                    "the values for `{column}` must be finite and increase"
                )));
            }
        }
        Ok(())
    }
}
