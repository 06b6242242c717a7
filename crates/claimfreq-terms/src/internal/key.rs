//! The cells of one variable of a table that is looked up.

use claimfreq_formula::internal::{Bands, MISSING, Value};
use claimfreq_text::level::LevelIndex;
use claimfreq_text::notation::{Decimal, read_under};
use serde::{Deserialize, Serialize};

use super::band_text::parse_band;
use super::computed::Computed;

/// The label of the cell that takes every level without one of its own.
pub const OTHER: &str = "(other)";

/// Its cells are those of `scale`, then any for a missing value, then any for other levels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Key {
    #[serde(flatten)]
    pub computed: Computed,
    #[serde(flatten)]
    pub scale: Scale,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub missing: bool,
    /// What the numbers of its points or bands stand for.
    #[serde(default, skip_serializing_if = "Unit::is_number")]
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    #[default]
    Number,
    /// Dates, as [`Value::in_years`] counts them.
    Date,
}

impl Unit {
    pub fn is_number(&self) -> bool {
        *self == Self::Number
    }

    /// A value's place on the scale. An error says why it has none.
    #[inline]
    pub fn number(self, value: &Value<'_>) -> Result<f64, String> {
        match self {
            Self::Number => value.number(),
            Self::Date => value.in_years(),
        }
    }

    /// The value at a place on the scale.
    pub fn value(self, number: f64) -> Value<'static> {
        match self {
            Self::Number => Value::Number(number),
            Self::Date => Value::of_years(number),
        }
    }

    /// That value, as a label writes it.
    pub fn spell(self, number: f64) -> String {
        match self {
            Self::Number => number.to_string(),
            Self::Date => self.value(number).into_label().into_owned(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Scale {
    Levels {
        levels: Labels,
        other: bool,
        /// What kept a typed table's levels from being bands. A column of numbers is refused with it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        not_for_numbers: Option<String>,
    },
    /// Ascending. The logarithm is interpolated between them, and is flat beyond them.
    Points { values: Vec<f64> },
    Bands {
        breaks: Vec<f64>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        left_closed: bool,
        /// Each band's mean value, and the least and the greatest value, if they are known.
        means: Vec<Option<f64>>,
        range: Option<[f64; 2]>,
        /// The bands as they were typed, which data may hold in place of numbers.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        labels: Option<Labels>,
    },
}

/// Labels that are matched as a factor's are. Only the list is saved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<String>", into = "Vec<String>")]
pub struct Labels(pub Vec<String>, LevelIndex);

impl From<Vec<String>> for Labels {
    fn from(labels: Vec<String>) -> Self {
        let index = LevelIndex::new(&labels);
        Self(labels, index)
    }
}

impl From<Labels> for Vec<String> {
    fn from(labels: Labels) -> Self {
        labels.0
    }
}

/// A cell, and how far on the way to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub cell: usize,
    pub share: f64,
}

impl Key {
    /// The column's name, or the expression.
    pub fn name(&self) -> String {
        self.computed.name()
    }

    /// The number of the scale's own cells.
    pub fn ordinary(&self) -> usize {
        match &self.scale {
            Scale::Levels { levels, .. } => levels.0.len(),
            Scale::Points { values } => values.len(),
            Scale::Bands { breaks, .. } => breaks.len() + 1,
        }
    }

    pub fn size(&self) -> usize {
        let other = matches!(self.scale, Scale::Levels { other: true, .. });
        self.ordinary() + usize::from(self.missing) + usize::from(other)
    }

    /// The least and the greatest number that was fitted.
    pub fn range(&self) -> Option<[f64; 2]> {
        match &self.scale {
            Scale::Levels { .. } => None,
            Scale::Points { values } => Some([*values.first()?, *values.last()?]),
            Scale::Bands { range, .. } => *range,
        }
    }

    /// Whether this cell is the one for other levels.
    #[inline]
    pub fn is_other(&self, cell: usize) -> bool {
        cell == self.ordinary() + usize::from(self.missing)
    }

    /// Where a value falls, or `None` for a level without a cell. An error says why it has no place.
    pub fn position(&self, value: &Value<'_>) -> Result<Option<Position>, String> {
        let at = |cell| Position { cell, share: 0.0 };
        Ok(match (&self.scale, value) {
            (_, Value::Missing) if self.missing => Some(at(self.ordinary())),
            (_, Value::Text(text)) if self.missing && text == MISSING => Some(at(self.ordinary())),
            (_, Value::Missing) => return Err("is missing".to_owned()),
            (Scale::Levels { levels, other, .. }, _) => {
                let own = levels.1.of_label(&value.clone().into_label());
                own.or(other.then(|| self.size() - 1)).map(at)
            }
            (Scale::Points { values }, _) => {
                let x = self.unit.number(value)?;
                let cell = values.partition_point(|&point| point <= x).max(1) - 1;
                let share = values.get(cell + 1).map_or(0.0, |next| {
                    ((x - values[cell]) / (next - values[cell])).max(0.0)
                });
                Some(Position { cell, share })
            }
            (Scale::Bands { labels, .. }, _) => {
                let band = match self.unit.number(value) {
                    Ok(x) => self.bands().map(|bands| bands.of(x)),
                    Err(why) => {
                        let label = value.clone().into_label();
                        let typed = labels.as_ref().and_then(|labels| labels.1.of_label(&label));
                        Some(typed.or_else(|| self.band_around(&label)).ok_or(why)?)
                    }
                };
                band.map(at)
            }
        })
    }

    /// The one band that holds all of a label such as `18-24`, whichever its decimal mark.
    fn band_around(&self, label: &str) -> Option<usize> {
        let bands = self.bands().filter(|_| self.unit.is_number())?;
        let readings = [Decimal::Point, Decimal::Comma].into_iter();
        let mut around = readings
            .filter_map(|mark| parse_band(label, &|text| read_under(mark, text)))
            .flat_map(|band| band.extremes().map(|x| bands.of(x)));
        around
            .next()
            .filter(|&first| around.all(|band| band == first))
    }

    /// Whether a saved one can be used.
    pub fn is_possible(&self) -> bool {
        let ascend = |numbers: &[f64]| {
            !numbers.is_empty()
                && numbers.is_sorted_by(|a, b| a < b)
                && numbers.iter().all(|x| x.is_finite())
        };
        self.size() > 0
            && self.computed.sources.len() == self.computed.expression.columns().len()
            && match &self.scale {
                Scale::Levels { .. } => true,
                Scale::Points { values } => ascend(values),
                Scale::Bands {
                    breaks,
                    means,
                    range,
                    labels,
                    ..
                } => {
                    ascend(breaks)
                        && [0, self.ordinary()].contains(&means.len())
                        && range.is_none_or(|[least, greatest]| least <= greatest)
                        && labels
                            .as_ref()
                            .is_none_or(|labels| labels.0.len() == self.ordinary())
                }
            }
    }

    pub fn bands(&self) -> Option<Bands<'_>> {
        match &self.scale {
            &Scale::Bands {
                ref breaks,
                left_closed,
                ..
            } => Some(Bands {
                breaks,
                left_closed,
            }),
            _ => None,
        }
    }
}
