//! The distribution of the fitted exposure over each variable, from which a tariff takes its
//! weights.

use claimfreq_terms::Portfolio;
use claimfreq_terms::internal::{Distinct, Encoded, Layout, PortfolioRow};
use claimfreq_text::number::tidy;
use claimfreq_text::sort_naturally;
use serde::{Deserialize, Serialize};

use crate::input::{InputKind, listed};
use crate::parallel;

/// A column with more distinct values than this has them rounded up to multiples of a power of ten,
/// which keeps the saved model small.
const MAX_VALUES: usize = 500;
/// A tariff lists every value of a column that has at most this many, and otherwise uses a grid.
pub(crate) const LISTED: usize = 100;
/// A value within this share of a step above a multiple is that multiple, so that rounding error
/// does not lift it to the next.
const STEP_TOLERANCE: f64 = 1e-7;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Exposure {
    /// There is a table for each factor, and one for each interaction of factors.
    pub(crate) levels: Vec<ByLevel>,
    /// There is a table for each column of numbers.
    pub(crate) numbers: Vec<ByValue>,
    /// There is a table for each column of labels that only expressions read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) labels: Vec<ByLabel>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ByLabel {
    pub(crate) column: String,
    /// Each label that occurred, in natural order, with its exposure.
    pub(crate) exposure: Vec<(String, f64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ByLevel {
    pub(crate) variables: Vec<usize>,
    /// The exposure of each combination of the variables' levels.
    pub(crate) exposure: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ByValue {
    pub(crate) column: String,
    /// The distinct values in ascending order. The least and the greatest are never rounded.
    pub(crate) values: Vec<f64>,
    /// The exposure up to each value and above the one before.
    pub(crate) exposure: Vec<f64>,
    /// The exposure-weighted mean of the values that each rounded one stands for. It is empty if
    /// none was rounded.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) means: Vec<f64>,
}

impl Exposure {
    pub(crate) fn new(layout: &Layout, encoded: &[Encoded<'_>], portfolio: &Portfolio<'_>) -> Self {
        let factors = (0..layout.variables.len())
            .filter(|&variable| layout.is_factor(variable))
            .map(|factor| vec![factor]);
        let interactions = layout
            .terms
            .iter()
            .filter(|term| term.parts.len() > 1 && layout.is_categorical(term));
        let sets: Vec<Vec<usize>> = factors
            .chain(interactions.map(|term| term.variables()))
            .collect();
        let by_level = |variables: Vec<usize>| {
            let mut exposure = vec![0.0; layout.cells(&variables)];
            for row in 0..portfolio.rows() {
                exposure[layout.cell(variables.iter().copied(), &PortfolioRow(encoded, row))] +=
                    portfolio.total_exposure(row);
            }
            ByLevel {
                variables,
                exposure,
            }
        };
        let numeric = listed(layout.variables.iter())
            .into_iter()
            .filter(|input| input.kind == InputKind::Numbers);
        let by_value = numeric.filter_map(|input| {
            let totals = Distinct::new(portfolio.packed_numbers(&input.name)?)
                .totals(|row| portfolio.total_exposure(row));
            let (totals, means) = coarsen(totals);
            let (values, exposure) = totals.into_iter().unzip();
            Some(ByValue {
                column: input.name,
                values,
                exposure,
                means,
            })
        });
        let by_label = |column: String| {
            let (codes, labels) = portfolio.levels(&column)?;
            let mut exposure: Vec<_> = labels.iter().map(|label| (label.clone(), 0.0)).collect();
            for (row, &code) in codes.iter().enumerate() {
                exposure[code as usize].1 += portfolio.total_exposure(row);
            }
            exposure.retain(|(_, total)| *total > 0.0);
            sort_naturally(&mut exposure, |(label, _)| label);
            Some(ByLabel { column, exposure })
        };
        Self {
            labels: labels_of_expressions(layout).filter_map(by_label).collect(),
            levels: parallel::map(sets.len(), 1, |(), set| by_level(sets[set].clone())),
            numbers: by_value.collect(),
        }
    }

    pub(crate) fn by_level(&self, variables: &[usize]) -> Option<&[f64]> {
        self.levels
            .iter()
            .find(|table| table.variables == variables)
            .map(|table| &table.exposure[..])
    }

    pub(crate) fn by_value(&self, column: &str) -> Option<&ByValue> {
        self.numbers.iter().find(|table| table.column == column)
    }

    pub(crate) fn by_label(&self, column: &str) -> Option<&ByLabel> {
        self.labels.iter().find(|table| table.column == column)
    }
}

/// The columns of labels that only expressions read. Each needs a [`ByLabel`].
pub(crate) fn labels_of_expressions(layout: &Layout) -> impl Iterator<Item = String> {
    let columns = listed(layout.variables.iter()).into_iter();
    let labels = columns.filter(|input| input.kind == InputKind::Levels);
    labels.map(|input| input.name).filter(|column| {
        let mut uses = layout
            .variables
            .iter()
            .filter(|variable| variable.column == *column);
        uses.all(|variable| variable.function_of_column().is_some())
    })
}

/// Rounds (value, exposure) pairs up to the finest power of ten that leaves at most [`MAX_VALUES`],
/// so that the exposure of a band with round ends stays exact. The least and the greatest value are
/// kept as they are. The second result is the mean of the values that each rounded one stands for.
fn coarsen(mut totals: Vec<(f64, f64)>) -> (Vec<(f64, f64)>, Vec<f64>) {
    let mut means = Vec::new();
    let (min, max) = (totals[0].0, totals[totals.len() - 1].0);
    let mut exponent = ((max / 2.0 - min / 2.0).log10().floor() - 6.0).max(-300.0) as i32;
    while totals.len() > MAX_VALUES {
        let step = 10_f64.powi(exponent);
        let steps = |value: f64| (value / step - STEP_TOLERANCE).ceil();
        let bins = totals[1..].chunk_by(|a, b| steps(a.0) == steps(b.0));
        if bins.clone().count() < MAX_VALUES {
            let bin = |bin: &[(f64, f64)]| {
                let top: f64 = format!("{}e{exponent}", steps(bin[0].0))
                    .parse()
                    .unwrap_or(max);
                (
                    top.clamp(min, max) + 0.0,
                    bin.iter().map(|&(_, exposure)| exposure).sum(),
                )
            };
            means = [min].into_iter().chain(bins.clone().map(mean)).collect();
            totals = [totals[0]].into_iter().chain(bins.map(bin)).collect();
        }
        exponent += 1;
    }
    (totals, means)
}

/// The weighted mean of (value, weight) pairs that are in ascending order of value.
pub(crate) fn mean(pairs: &[(f64, f64)]) -> f64 {
    let total: f64 = pairs.iter().map(|(_, weight)| weight).sum();
    let mean: f64 = pairs.iter().map(|(x, weight)| x * (weight / total)).sum();
    // Rounding error could put the mean outside the range of the values.
    mean.max(pairs[0].0).min(pairs[pairs.len() - 1].0)
}

impl ByValue {
    /// Whether a tariff lists every value, which it does if they are few and none was rounded.
    pub(crate) fn is_listed(&self) -> bool {
        self.values.len() <= LISTED && self.means.is_empty()
    }

    /// The least and the greatest value.
    pub(crate) fn range(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }

    /// The positions among the values of the exposure's percentiles, from the 1st to the 99th.
    pub(crate) fn percentiles(&self) -> impl Iterator<Item = usize> {
        let total: f64 = self.exposure.iter().sum();
        let (mut position, mut reached) = (0, self.exposure[0]);
        (1..100).map(move |percent| {
            while reached < total * f64::from(percent) / 100.0 && position + 1 < self.values.len() {
                position += 1;
                reached += self.exposure[position];
            }
            position
        })
    }

    /// The value with half of the exposure at or below it.
    pub(crate) fn median(&self) -> f64 {
        let mut left = self.exposure.iter().sum::<f64>() / 2.0;
        let position = self.exposure.iter().position(|exposure| {
            left -= exposure;
            left <= 0.0
        });
        self.values[position.unwrap_or(0)]
    }

    /// The exposure of each of `groups`, and the exposure-weighted mean of its values.
    pub(crate) fn group(
        &self,
        groups: usize,
        group_of: impl Fn(f64) -> usize,
    ) -> Vec<(f64, Option<f64>)> {
        let mut sums = vec![(0.0, 0.0); groups];
        for (&value, &exposure) in self.values.iter().zip(&self.exposure) {
            let sums = &mut sums[group_of(value)];
            *sums = (sums.0 + exposure, sums.1 + exposure * value);
        }
        sums.into_iter()
            .map(|(exposure, moment)| (exposure, (exposure > 0.0).then(|| tidy(moment / exposure))))
            .collect()
    }
}
