//! A variable's values, and the cells that a table gives them.

use std::collections::BTreeMap;
use std::sync::Arc;

use claimfreq_formula::internal::Shrunk;
use claimfreq_formula::{Transform, Variable};
use claimfreq_terms::internal::{
    Computed, Key, Need, OTHER, Scale, band_order, breaks_near_shares, even_shares, totals_by_value,
};
use claimfreq_terms::{Bands, Evaluated, Unit, Value};
use claimfreq_text::level::LevelIndex;
use claimfreq_text::number::tidy;
use claimfreq_text::sort_naturally;

use crate::{Error, Portfolio};

/// A smooth term has a cell for each value if there are at most this many. That covers ages and
/// bonus-malus levels, and keeps the dense system small.
pub(super) const MOST_POINTS: usize = 150;
/// With more values it has about this many bands of equal exposure.
const BANDS: usize = 40;
/// Further bands cut off these shares of the exposure at each end, where bands of equal exposure
/// are too wide to follow the curve.
const TAILS: [f64; 3] = [0.002, 0.005, 0.01];
/// A two-way table has at most this many bands of a number, and `COARSE_LEVELS` levels of a factor.
/// Its cells are the product of two such counts, and should hold claims and stay readable.
const COARSE_BANDS: usize = 12;
pub(super) const COARSE_LEVELS: usize = 32;
/// The most levels of a `cred` term. The saved model has a cell for each.
pub(super) const MAX_LEVELS: usize = 1_000_000;

/// A variable of a table, evaluated on the portfolio.
pub(super) struct Column<'a> {
    pub(super) variable: &'a Variable,
    pub(super) values: Evaluated<'a>,
    /// The exposure of each different value.
    exposure: Vec<f64>,
    computed: Computed,
    /// It is `None` for a factor, and otherwise tells numbers from dates.
    pub(super) unit: Option<Unit>,
    /// The order that the portfolio gives its levels.
    order: Option<&'a [String]>,
    /// The claims of the whole portfolio.
    pub(super) claims: f64,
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
        self.exposure
            .iter()
            .map(|exposure| exposure / total)
            .collect()
    }
}

impl<'a> Column<'a> {
    pub(super) fn new(variable: &'a Variable, portfolio: &'a Portfolio<'_>) -> Result<Self, Error> {
        let (source, transform) = (variable.source(), variable.transform());
        let values = Evaluated::new(source, portfolio)?;
        let exposure = values.exposure(portfolio);
        let present = || {
            values
                .values
                .iter()
                .filter(|value| **value != Value::Missing)
        };
        let unit = match present().count() {
            count if count == 0 || *transform != Transform::Identity => None,
            _ if values.is_numeric() => Some(Unit::Number),
            // Any other value among the dates is refused at its row.
            count if 2 * present().filter(|value| value.is_date()).count() >= count => {
                Some(Unit::Date)
            }
            _ => None,
        };
        let need = match unit {
            Some(Unit::Date) => Need::Dates,
            _ => transform.need(),
        };
        let claims = portfolio.claims().unwrap_or_default().iter().enumerate();
        Ok(Self {
            variable,
            computed: Computed::learn(source, need, portfolio)?.0,
            unit,
            order: source.as_column().and_then(|name| portfolio.order(name)),
            claims: claims
                .map(|(row, &count)| portfolio.weight(row) * count as f64)
                .sum(),
            values,
            exposure,
        })
    }

    /// The number of its different values, a missing one among them.
    pub(super) fn size(&self) -> usize {
        self.exposure.len()
    }

    /// The sum of the rows' `values` at each of its different values.
    pub(super) fn totals_by_value(&self, values: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.size()];
        (self.values.codes.iter().zip(values))
            .for_each(|(&code, value)| totals[code as usize] += value);
        totals
    }

    /// A cell for each level.
    pub(super) fn levels(&self) -> Result<Coded, Error> {
        if self.size() > MAX_LEVELS {
            let reason = format!("has more than the limit of {MAX_LEVELS} levels");
            return Err(Error::column(self.variable.column(), reason));
        }
        self.with_levels(self.largest_labels(MAX_LEVELS))
    }

    /// The cells of a smooth term.
    pub(super) fn fine(&self) -> Result<Coded, Error> {
        if self.unit.is_none() {
            return self.ordered_levels();
        }
        let even = even_shares(BANDS);
        let upper = TAILS.iter().rev().map(|tail| 1.0 - tail);
        let shares: Vec<f64> = TAILS.into_iter().chain(even).chain(upper).collect();
        let totals = self.totals();
        match totals.len() {
            ..=MOST_POINTS => self.coded(Scale::Points {
                values: totals.iter().map(|&(value, _)| value).collect(),
            }),
            _ => self.bands(&totals, breaks_near_shares(&totals, &shares)),
        }
    }

    /// The cells of one variable of a two-way table.
    pub(super) fn coarse(&self) -> Result<Coded, Error> {
        let totals = self.totals();
        let shares = even_shares(COARSE_BANDS);
        match totals.split_last() {
            Some((_, lower)) if !lower.is_empty() => match lower.len() <= shares.len() {
                true => self.bands(&totals, lower.iter().map(|&(value, _)| value).collect()),
                false => self.bands(&totals, breaks_near_shares(&totals, &shares)),
            },
            _ => self.with_levels(self.largest_labels(COARSE_LEVELS)),
        }
    }

    /// A cell for each level, in the order of the categories or of the bands that the labels spell.
    fn ordered_levels(&self) -> Result<Coded, Error> {
        let labels = self.largest_labels(MAX_LEVELS);
        let as_given = |order: &[String]| {
            let index = LevelIndex::new(order);
            let ranked = labels
                .iter()
                .map(|label| Some((index.of_label(label)?, label.clone())));
            let mut ranked: Vec<_> = ranked.collect::<Option<_>>()?;
            ranked.sort();
            Some(ranked.into_iter().map(|(_, label)| label).collect())
        };
        let ordered = self
            .order
            .and_then(as_given)
            .or_else(|| band_order(&labels));
        let reason = match ordered.filter(|ordered| !ordered.is_empty()) {
            Some(ordered) if ordered.len() <= MOST_POINTS => return self.with_levels(ordered),
            Some(_) => format!("has more than the {MOST_POINTS} levels that s() takes"),
            None => "holds no numbers, dates, bands such as 18-24 or ordered categories, which s() needs".to_owned(),
        };
        let reason = format!(
            "{reason}; for a factor write {}",
            Shrunk::cred(self.variable)
        );
        Err(Error::column(self.variable.column(), reason))
    }

    /// A value as a number, if the column holds numbers or dates.
    pub(super) fn number(&self, value: &Value<'_>) -> Option<f64> {
        self.unit?.number(value).ok()
    }

    /// Each number, ascending, with its exposure.
    fn totals(&self) -> Vec<(f64, f64)> {
        let all = self.values.values.iter().zip(&self.exposure);
        totals_by_value(all.filter_map(|(value, &exposure)| Some((self.number(value)?, exposure))))
    }

    fn bands(&self, totals: &[(f64, f64)], breaks: Vec<f64>) -> Result<Coded, Error> {
        let mean = |band: &[(f64, f64)]| {
            let total: f64 = band.iter().map(|&(_, exposure)| exposure).sum();
            tidy(
                band.iter()
                    .map(|(x, exposure)| x * (exposure / total))
                    .sum(),
            )
            .clamp(band[0].0, band[band.len() - 1].0)
        };
        let band_of = |value| Bands::right_closed(&breaks).of(value);
        let bands = totals.chunk_by(|a, b| band_of(a.0) == band_of(b.0));
        self.coded(Scale::Bands {
            means: bands.map(mean).map(Some).collect(),
            labels: None,
            range: Some([totals[0].0, totals[totals.len() - 1].0]),
            left_closed: false,
            breaks,
        })
    }

    fn largest_labels(&self, most: usize) -> Vec<String> {
        let mut totals = BTreeMap::<_, f64>::new();
        for (value, exposure) in self.values.values.iter().zip(&self.exposure) {
            if *value != Value::Missing {
                *totals.entry(value.clone().into_label()).or_default() += exposure;
            }
        }
        // Rows that are labelled as the other levels belong to the cell of the other levels.
        totals.remove(OTHER);
        let mut totals: Vec<_> = totals.into_iter().collect();
        totals.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut labels: Vec<String> = totals
            .into_iter()
            .take(most)
            .map(|(label, _)| label.into())
            .collect();
        sort_naturally(&mut labels, |label| label);
        labels
    }

    fn with_levels(&self, labels: Vec<String>) -> Result<Coded, Error> {
        self.coded(Scale::Levels {
            levels: labels.into(),
            other: true,
            not_for_numbers: None,
        })
    }

    fn coded(&self, scale: Scale) -> Result<Coded, Error> {
        let key = Key {
            computed: self.computed.clone(),
            unit: match scale {
                Scale::Levels { .. } => Unit::Number,
                _ => self.unit.unwrap_or_default(),
            },
            scale,
            missing: self.values.values.contains(&Value::Missing),
        };
        let cells = self
            .values
            .table(|value| Ok(key.position(value)?.map_or(0, |position| position.cell)))?;
        let mut exposure = vec![0.0; key.size()];
        (cells.iter().zip(&self.exposure)).for_each(|(&cell, of_value)| exposure[cell] += of_value);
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
