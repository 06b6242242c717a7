//! Variables with levels: text, numbers taken as labels, and bands.

use claimfreq_formula::internal::Bands;
use claimfreq_packed::Packed;
use claimfreq_text::level::{self, LevelIndex};
use claimfreq_text::sort_naturally;
use serde::{Deserialize, Serialize};

use super::distinct::Distinct;
use super::encoded::Codes;
use crate::portfolio::Column;
use crate::{Error, MAX_COLUMNS, Portfolio};

/// In place of a level, where no single level of the factor matches.
const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Factor {
    /// The labels that occur: bands in order, and others in their natural order. A model of
    /// format 1 may have text in the order of its bytes.
    pub levels: Vec<String>,
    pub base: usize,
    /// The upper ends of the bands, if the levels are bands.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breaks: Vec<f64>,
    /// Whether a break belongs to the band above it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub left_closed: bool,
}

impl Factor {
    /// The factor of the labels that occur in a column, with the first as its base.
    pub fn learn<'a>(
        name: &str,
        bands: Option<Bands<'_>>,
        portfolio: &'a Portfolio<'_>,
    ) -> Result<(Self, Codes<'a>), Error> {
        let (mut codes, labels) = labelled(name, bands, portfolio, MAX_COLUMNS)?;
        let used = occurring(labels.len(), codes.raw.rows(), |row| {
            Some(codes.raw.get(row) as usize)
        });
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
        if bands.is_none() {
            sort_naturally(&mut levels, |label| label);
            levels.dedup();
        }
        let factor = Self {
            levels: levels.into_iter().cloned().collect(),
            base: 0,
            breaks: bands.map(|bands| bands.breaks.to_vec()).unwrap_or_default(),
            left_closed: bands.is_some_and(|bands| bands.left_closed),
        };
        codes.levels = factor.positions(&labels);
        Ok((factor, codes))
    }

    pub fn bands(&self) -> Option<Bands<'_>> {
        (!self.breaks.is_empty()).then_some(Bands {
            breaks: &self.breaks,
            left_closed: self.left_closed,
        })
    }

    /// The levels in the order in which R would take them for the base: bands and numbers by
    /// value, and text by its bytes.
    pub fn base_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.levels.len()).collect();
        if self.breaks.is_empty() {
            order.sort_unstable_by_key(|&level| &self.levels[level]);
            let values = self.levels.iter().map(|label| level::number(label));
            if let Some(values) = values.collect::<Option<Vec<f64>>>() {
                order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
            }
        }
        order
    }

    /// Each row's level. Rows with another label get the base, and are reported to `unseen`.
    pub(super) fn encode<'a>(
        &self,
        name: &str,
        portfolio: &'a Portfolio<'_>,
        unseen: &mut dyn FnMut(usize, &str) -> Result<(), Error>,
    ) -> Result<Codes<'a>, Error> {
        let (mut codes, labels) = labelled(name, self.bands(), portfolio, usize::MAX)?;
        let levels = self.positions(&labels);
        if levels.contains(&UNSEEN) {
            for (row, code) in codes.raw.iter().enumerate() {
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
        LevelIndex::new(&self.levels).of_label(label)
    }

    fn positions(&self, labels: &[String]) -> Vec<u32> {
        let index = LevelIndex::new(&self.levels);
        let position = |label: &String| index.of_label(label).map_or(UNSEEN, |level| level as u32);
        labels.iter().map(position).collect()
    }
}

/// Which of `0..size` are `found` in some row. It stops once all are, and visits runs of rows
/// from the whole portfolio first, so that this is soon even if the rows are sorted.
pub fn occurring(
    size: usize,
    rows: usize,
    mut found: impl FnMut(usize) -> Option<usize>,
) -> Vec<bool> {
    const RUN: usize = 64;
    const STRIDE: usize = 16 * RUN;
    let (mut occurs, mut missing) = (vec![false; size], size);
    let starts = (0..STRIDE)
        .step_by(RUN)
        .flat_map(|first| (first..rows).step_by(STRIDE));
    for start in starts {
        for index in (start..rows.min(start + RUN)).filter_map(&mut found) {
            missing -= usize::from(!std::mem::replace(&mut occurs[index], true));
        }
        if missing == 0 {
            break;
        }
    }
    occurs
}

/// The band that `value` falls in, of bands that are closed on the right.
#[inline]
pub fn band_of(breaks: &[f64], value: f64) -> usize {
    right_closed(breaks).of(value)
}

pub fn band_label(breaks: &[f64], band: usize) -> String {
    right_closed(breaks).label(band)
}

pub fn right_closed(breaks: &[f64]) -> Bands<'_> {
    Bands {
        breaks,
        left_closed: false,
    }
}

/// A column as codes and their labels. The codes are not yet translated to levels.
fn labelled<'a>(
    name: &str,
    bands: Option<Bands<'_>>,
    portfolio: &'a Portfolio<'_>,
    limit: usize,
) -> Result<(Codes<'a>, Vec<String>), Error> {
    let (raw, labels) = match portfolio.column(name)? {
        _ if let Some(bands) = bands => {
            let codes = portfolio
                .numeric_column(name)?
                .0
                .map(|value| bands.of(value) as u32);
            let labels = (0..=bands.breaks.len()).map(|band| bands.label(band));
            (codes, labels.collect())
        }
        Column::Levels(codes, labels) => (codes.clone(), labels.clone()),
        Column::Numbers(..) => {
            let distinct = Distinct::up_to(portfolio.numeric_column(name)?.0, limit);
            if distinct.values.len() > limit {
                return Err(Error::TooManyColumns {
                    term: name.to_owned(),
                });
            }
            (
                Packed::compact(distinct.codes, (0..distinct.values.len() as u32).collect()),
                distinct.values.iter().map(f64::to_string).collect(),
            )
        }
    };
    Ok((
        Codes {
            raw,
            levels: Vec::new(),
        },
        labels,
    ))
}

#[cfg(test)]
mod tests {
    use super::occurring;

    #[test]
    fn a_level_occurs_whichever_single_row_has_it() {
        for rows in [0, 1, 63, 64, 65, 1023, 1024, 1025, 3000] {
            let expected = Vec::from_iter((0..=rows).map(|level| level < rows));
            assert_eq!(occurring(rows + 1, rows, Some), expected);
        }
    }
}
