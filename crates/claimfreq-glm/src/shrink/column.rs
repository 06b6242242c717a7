//! A variable's values, and the cells that a table gives them.

use std::collections::BTreeMap;
use std::sync::Arc;

use claimfreq_formula::{Transform, Variable};
use claimfreq_terms::internal::{
    Computed, Evaluated, Key, OTHER, Scale, Value, band_of, by_value, even_shares, round_breaks,
};
use claimfreq_text::number::tidy;
use claimfreq_text::sort_naturally;

use crate::{Error, Portfolio};

/// A smooth term has a cell for each of so many values, and otherwise about so many bands.
pub(super) const MOST_POINTS: usize = 150;
const BANDS: usize = 40;
/// The shares of the exposure that further bands cut off at each end.
const TAILS: [f64; 3] = [0.002, 0.005, 0.01];
/// A two-way table has at most so many bands of a number, and levels of a factor.
const COARSE_BANDS: usize = 12;
pub(super) const COARSE_LEVELS: usize = 32;
pub(super) const MAX_LEVELS: usize = 1_000_000;

pub(super) struct Column<'a> {
    pub(super) variable: &'a Variable,
    pub(super) values: Evaluated<'a>,
    /// By value.
    exposure: Vec<f64>,
    computed: Computed,
    pub(super) is_numeric: bool,
}

/// A key with each row's cell, and each cell's exposure.
#[derive(Clone)]
pub(super) struct Coded {
    pub(super) key: Key,
    pub(super) codes: Arc<Vec<u32>>,
    pub(super) exposure: Vec<f64>,
}

impl Coded {
    pub(super) fn shares(&self) -> Vec<f64> {
        let total: f64 = self.exposure.iter().sum();
        self.exposure.iter().map(|own| own / total).collect()
    }
}

impl<'a> Column<'a> {
    pub(super) fn new(variable: &'a Variable, portfolio: &'a Portfolio<'_>) -> Result<Self, Error> {
        let (source, transform) = (variable.source(), variable.transform());
        let values = Evaluated::new(source, portfolio)?;
        let exposure = values.exposure(portfolio);
        let has_value = values.values.iter().any(|value| *value != Value::Missing);
        Ok(Self {
            variable,
            computed: Computed::learn(source, transform.need(), portfolio)?.0,
            is_numeric: *transform == Transform::Identity && values.is_numeric() && has_value,
            values,
            exposure,
        })
    }

    /// The number of its different values, a missing one among them.
    pub(super) fn size(&self) -> usize {
        self.exposure.len()
    }

    /// A cell for each level.
    pub(super) fn levels(&self) -> Result<Coded, Error> {
        if self.size() > MAX_LEVELS {
            let reason = format!("has more than the limit of {MAX_LEVELS} levels");
            return Err(Error::column(self.variable.column(), reason));
        }
        self.largest_levels(MAX_LEVELS)
    }

    /// The cells of a smooth term.
    pub(super) fn fine(&self) -> Result<Coded, Error> {
        let even = even_shares(BANDS);
        let upper = TAILS.iter().rev().map(|tail| 1.0 - tail);
        let shares: Vec<f64> = TAILS.into_iter().chain(even).chain(upper).collect();
        let totals = self.totals();
        match totals.len() {
            ..=MOST_POINTS => self.coded(Scale::Points {
                values: totals.iter().map(|own| own.0).collect(),
            }),
            _ => self.bands(&totals, round_breaks(&totals, &shares)),
        }
    }

    /// The cells of one variable of a two-way table.
    pub(super) fn coarse(&self) -> Result<Coded, Error> {
        let totals = self.totals();
        let shares = even_shares(COARSE_BANDS);
        match totals.split_last() {
            Some((_, lower)) if self.is_numeric && !lower.is_empty() => {
                match lower.len() <= shares.len() {
                    true => self.bands(&totals, lower.iter().map(|own| own.0).collect()),
                    false => self.bands(&totals, round_breaks(&totals, &shares)),
                }
            }
            _ => self.largest_levels(COARSE_LEVELS),
        }
    }

    /// Each number, ascending, with its exposure.
    fn totals(&self) -> Vec<(f64, f64)> {
        let all = self.values.values.iter().zip(&self.exposure);
        by_value(all.filter_map(|(value, &exposure)| Some((value.number().ok()?, exposure))))
    }

    fn bands(&self, totals: &[(f64, f64)], breaks: Vec<f64>) -> Result<Coded, Error> {
        let mean = |band: &[(f64, f64)]| {
            let total: f64 = band.iter().map(|own| own.1).sum();
            tidy(
                band.iter()
                    .map(|(x, exposure)| x * (exposure / total))
                    .sum(),
            )
        };
        let bands = totals.chunk_by(|a, b| band_of(&breaks, a.0) == band_of(&breaks, b.0));
        self.coded(Scale::Bands {
            means: bands.map(mean).map(Some).collect(),
            labels: None,
            range: Some([totals[0].0, totals[totals.len() - 1].0]),
            left_closed: false,
            breaks,
        })
    }

    fn largest_levels(&self, most: usize) -> Result<Coded, Error> {
        let mut totals = BTreeMap::<_, f64>::new();
        for (value, exposure) in self.values.values.iter().zip(&self.exposure) {
            if *value != Value::Missing {
                *totals.entry(value.clone().into_label()).or_default() += exposure;
            }
        }
        // Rows with this very label belong to the cell that has it.
        totals.remove(OTHER);
        let mut totals: Vec<_> = totals.into_iter().collect();
        totals.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut labels: Vec<String> = totals
            .into_iter()
            .take(most)
            .map(|own| own.0.into())
            .collect();
        sort_naturally(&mut labels, |label| label);
        self.coded(Scale::Levels {
            levels: labels.into(),
            other: true,
            not_for_numbers: None,
        })
    }

    fn coded(&self, scale: Scale) -> Result<Coded, Error> {
        let key = Key {
            computed: self.computed.clone(),
            scale,
            missing: self.values.values.contains(&Value::Missing),
        };
        let cells = self
            .values
            .table(|value| Ok(key.position(value)?.map_or(0, |own| own.cell)))?;
        let mut exposure = vec![0.0; key.size()];
        (cells.iter().zip(&self.exposure)).for_each(|(&cell, own)| exposure[cell] += own);
        let codes = self
            .values
            .codes
            .iter()
            .map(|&code| cells[code as usize] as u32);
        Ok(Coded {
            codes: Arc::new(codes.collect()),
            key,
            exposure,
        })
    }
}
