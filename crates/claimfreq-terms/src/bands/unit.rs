//! What the numbers on a scale stand for.

use claimfreq_formula::Value;
use serde::{Deserialize, Serialize};

/// The kind of value that is put on a scale and cut into bands.
#[expect(
    clippy::exhaustive_enums,
    reason = "no other values have distances between them"
)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    /// Numbers.
    #[default]
    Number,
    /// Dates. They are measured in years, so that a round break is the last day of a year.
    Date,
}

/// Not public API: see the module `internal`.
#[doc(hidden)]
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

    /// The label of the value at a place on the scale.
    pub fn spell(self, number: f64) -> String {
        match self {
            Self::Number => number.to_string(),
            Self::Date => self.value(number).into_label().into_owned(),
        }
    }
}
