//! Variables with levels: text, numbers taken as labels, and bands.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::distinct::Distinct;
use super::encoded::{Codes, Shared};
use super::number::finite;
use crate::portfolio::Column;
use crate::{Error, MAX_COLUMNS, Portfolio};

/// In place of a level, where no single level of the factor matches.
const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Factor {
    /// The labels that occur: bands in order, numbers by value, text by bytes.
    pub levels: Vec<String>,
    pub base: usize,
    /// The upper ends of the bands, if the levels are bands.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breaks: Vec<f64>,
}

impl Factor {
    /// The factor of the labels that occur in a column, with the first as its base.
    pub fn learn<'a>(
        name: &str,
        breaks: &[f64],
        portfolio: &'a Portfolio<'_>,
    ) -> Result<(Self, Codes<'a>), Error> {
        let (mut codes, labels) = labelled(name, breaks, portfolio, MAX_COLUMNS)?;
        let used = occurring(labels.len(), codes.raw().iter().map(|&code| code as usize));
        let mut levels: Vec<&String> = labels
            .iter()
            .zip(used)
            .filter(|(_, used)| *used)
            .map(|(label, _)| label)
            .collect();
        if levels.len() > MAX_COLUMNS {
            return Err(Error::TooManyColumns {
                term: name.to_owned(),
            });
        }
        if breaks.is_empty() {
            levels.sort_unstable();
            levels.dedup();
            if levels.iter().all(|label| value_of(label).is_some()) {
                levels.sort_by(|a, b| {
                    value_of(a)
                        .unwrap_or(0.0)
                        .total_cmp(&value_of(b).unwrap_or(0.0))
                });
            }
        }
        let factor = Self {
            levels: levels.into_iter().cloned().collect(),
            base: 0,
            breaks: breaks.to_vec(),
        };
        codes.levels = factor.positions(&labels);
        Ok((factor, codes))
    }

    /// Each row's level. Rows with another label get the base, and are reported to `unseen`.
    pub(super) fn encode<'a>(
        &self,
        name: &str,
        portfolio: &'a Portfolio<'_>,
        unseen: &mut dyn FnMut(usize, &str) -> Result<(), Error>,
    ) -> Result<Codes<'a>, Error> {
        let (mut codes, labels) = labelled(name, &self.breaks, portfolio, usize::MAX)?;
        let levels = self.positions(&labels);
        if levels.contains(&UNSEEN) {
            for (row, &code) in codes.raw().iter().enumerate() {
                if levels[code as usize] == UNSEEN {
                    unseen(row, &labels[code as usize])?;
                }
            }
        }
        codes.levels = levels
            .into_iter()
            .map(|level| {
                if level == UNSEEN {
                    self.base as u32
                } else {
                    level
                }
            })
            .collect();
        Ok(codes)
    }

    /// The level with this label.
    pub fn position(&self, label: &str) -> Option<usize> {
        LevelIndex::new(self).of_label(label)
    }

    fn positions(&self, labels: &[String]) -> Vec<u32> {
        let index = LevelIndex::new(self);
        let position = |label: &String| index.of_label(label).map_or(UNSEEN, |level| level as u32);
        labels.iter().map(position).collect()
    }
}

/// A factor's levels by their text and by their value as numbers.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct LevelIndex {
    by_text: HashMap<String, u32>,
    /// By the bits of the value.
    by_value: HashMap<u64, u32>,
}

impl LevelIndex {
    pub(super) fn new(factor: &Factor) -> Self {
        let mut by_value: HashMap<u64, u32> = HashMap::default();
        for (label, level) in factor.levels.iter().zip(0..) {
            if let Some(value) = value_of(label) {
                by_value
                    .entry(value.to_bits())
                    .and_modify(|known| *known = UNSEEN)
                    .or_insert(level);
            }
        }
        let by_text = factor.levels.iter().cloned().zip(0..).collect();
        Self { by_text, by_value }
    }

    /// The level that is spelt the same, or else the only one of the same value, since one file
    /// writes `3` where another has `3.0`, and `TRUE` where another has `True`.
    pub(super) fn of_label(&self, label: &str) -> Option<usize> {
        match self.by_text.get(label) {
            Some(&level) => Some(level as usize),
            None => match value_of(label) {
                Some(value) => self.of_value(value),
                None => self.of_truth(label),
            },
        }
    }

    fn of_truth(&self, label: &str) -> Option<usize> {
        const SPELLINGS: [[&str; 3]; 2] = [["true", "True", "TRUE"], ["false", "False", "FALSE"]];
        let same = SPELLINGS.iter().find(|same| same.contains(&label))?;
        let mut levels = same
            .iter()
            .filter_map(|&spelling| self.by_text.get(spelling));
        levels
            .next()
            .filter(|_| levels.next().is_none())
            .map(|&level| level as usize)
    }

    /// The level of the number's shortest spelling, which is written out only if the value does
    /// not settle it.
    pub(super) fn of_number(&self, number: f64) -> Option<usize> {
        self.of_value(number)
            .or_else(|| self.of_label(&number.to_string()))
    }

    fn of_value(&self, value: f64) -> Option<usize> {
        let level = *self.by_value.get(&value.to_bits())?;
        (level != UNSEEN).then_some(level as usize)
    }
}

/// The number that a label spells, if it is one that a float tells apart from its neighbours.
pub fn value_of(label: &str) -> Option<f64> {
    let value = finite(label.parse().ok()?)?;
    (value.abs() < 9e15 || value.to_string() == label).then_some(value + 0.0)
}

/// Which of `0..size` are among `found`. It stops once all are, which is usually very soon.
pub fn occurring(size: usize, mut found: impl Iterator<Item = usize>) -> Vec<bool> {
    let mut occurs = vec![false; size];
    let mut missing = size;
    while missing > 0
        && let Some(index) = found.next()
    {
        if !occurs[index] {
            occurs[index] = true;
            missing -= 1;
        }
    }
    occurs
}

/// The band that `value` falls in. Bands are closed on the right.
#[inline]
pub fn band_of(breaks: &[f64], value: f64) -> usize {
    breaks.partition_point(|&end| end < value)
}

pub fn band_label(breaks: &[f64], band: usize) -> String {
    match (
        band.checked_sub(1).map(|below| breaks[below]),
        breaks.get(band),
    ) {
        (Some(low), Some(high)) => format!("({low},{high}]"),
        (Some(low), None) => format!(">{low}"),
        (None, _) => format!("<={}", breaks[0]),
    }
}

/// A column as codes and their labels. The codes are not yet translated to levels.
fn labelled<'a>(
    name: &str,
    breaks: &[f64],
    portfolio: &'a Portfolio<'_>,
    limit: usize,
) -> Result<(Codes<'a>, Vec<String>), Error> {
    let (codes, labels) = match portfolio.column(name)? {
        _ if !breaks.is_empty() => {
            let bands = portfolio
                .numeric_column(name)?
                .0
                .iter()
                .map(|&value| band_of(breaks, value) as u32);
            let labels = (0..=breaks.len()).map(|band| band_label(breaks, band));
            (
                Shared::Owned(bands.collect::<Vec<_>>().into()),
                labels.collect(),
            )
        }
        Column::Levels(codes, labels) => (Shared::Borrowed(codes), labels.clone()),
        Column::Numbers(values, _) => {
            let distinct = Distinct::up_to(values, limit);
            if distinct.values.len() > limit {
                return Err(Error::TooManyColumns {
                    term: name.to_owned(),
                });
            }
            (
                Shared::Owned(distinct.codes),
                distinct.values.iter().map(f64::to_string).collect(),
            )
        }
    };
    Ok((
        Codes {
            codes,
            levels: Vec::new(),
        },
        labels,
    ))
}
