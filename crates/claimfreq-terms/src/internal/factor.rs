//! Variables with levels: text, numbers taken as labels, and bands.

use claimfreq_formula::Bands;
use claimfreq_packed::Packed;
use claimfreq_text::level::{self, LevelIndex};
use claimfreq_text::sort_naturally;
use serde::{Deserialize, Serialize};

use super::distinct::Distinct;
use super::encoded::LevelCodes;
use crate::column::Column;
use crate::error::{Error, MAX_COLUMNS};
use crate::portfolio::Portfolio;

/// The level of a label that matches none of the factor's levels, or several.
const UNSEEN: u32 = u32::MAX;

/// A variable with one coefficient for each level but its base.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Factor {
    /// The labels that occur: bands in order, and others in their natural order. A model of
    /// format 1 may have text in the order of its bytes.
    pub levels: Vec<String>,
    /// The position in `levels` of the level that the others are compared with.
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
    ) -> Result<(Self, LevelCodes<'a>), Error> {
        let (mut codes, labels) = labelled(name, bands, portfolio.column(name)?, MAX_COLUMNS)?;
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
        column: &Column<'a>,
        unseen: &mut dyn FnMut(usize, &str) -> Result<(), Error>,
    ) -> Result<LevelCodes<'a>, Error> {
        let (mut codes, labels) = labelled(name, self.bands(), column, usize::MAX)?;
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

/// Whether each of `0..size` is `found` in some row. The search stops once all are found. It takes
/// short runs of rows from all over the portfolio first, so it stops early even if they are sorted.
pub fn occurring(
    size: usize,
    rows: usize,
    mut found: impl FnMut(usize) -> Option<usize>,
) -> Vec<bool> {
    /// The number of consecutive rows that are visited together.
    const RUN: usize = 64;
    /// The distance from one run to the next within a pass over the portfolio.
    const STRIDE: usize = 16 * RUN;
    let (mut occurs, mut unfound) = (vec![false; size], size);
    let starts = (0..STRIDE)
        .step_by(RUN)
        .flat_map(|first| (first..rows).step_by(STRIDE));
    for start in starts {
        for index in (start..rows.min(start + RUN)).filter_map(&mut found) {
            unfound -= usize::from(!std::mem::replace(&mut occurs[index], true));
        }
        if unfound == 0 {
            break;
        }
    }
    occurs
}

/// A column as codes and their labels. The codes are not yet translated to levels. A column of
/// numbers may have at most `limit` different ones.
fn labelled<'a>(
    name: &str,
    bands: Option<Bands<'_>>,
    column: &Column<'a>,
    limit: usize,
) -> Result<(LevelCodes<'a>, Vec<String>), Error> {
    let (raw, labels) = match column {
        _ if let Some(bands) = bands => {
            let values = &column.complete_numbers(name)?.values;
            let codes = values.map(|value| bands.of(value) as u32);
            let labels = (0..=bands.breaks.len()).map(|band| bands.label(band));
            (codes, labels.collect())
        }
        Column::Levels(codes, labels) => (codes.clone(), labels.clone()),
        Column::Numbers(..) => {
            let distinct = Distinct::up_to(&column.complete_numbers(name)?.values, limit);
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
        LevelCodes {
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
