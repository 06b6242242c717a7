//! What a cell holds and an expression gives.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use claimfreq_text::level::{spelling, truth};
use jiff::civil::Date;

use super::date::{compact_date, in_years, iso_date, looks_like_date, of_years};
use crate::argument::shortest;
use crate::token::Quoted;

/// The label that stands for a missing value. An empty one does too.
#[doc(hidden)]
pub const MISSING: &str = "(missing)";

#[doc(hidden)]
#[expect(clippy::exhaustive_enums, reason = "not public API")]
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    Missing,
    Number(f64),
    Truth(bool),
    Text(Cow<'a, str>),
    Date(Date),
}

impl<'a> Value<'a> {
    /// NaN is missing.
    #[inline]
    pub fn of_number(number: f64) -> Self {
        match number.is_nan() {
            true => Self::Missing,
            false => Self::Number(number),
        }
    }

    /// A label such as `2024-12-31` is a date.
    #[inline]
    pub fn of_label(label: &'a str) -> Self {
        match label {
            "" | MISSING => Self::Missing,
            _ => iso_date(label).map_or(Self::Text(label.into()), Self::Date),
        }
    }

    /// The constant that a word spells.
    pub(super) fn named(word: &str) -> Option<Self> {
        match word {
            "NA" | "np.nan" => Some(Self::Missing),
            "Inf" | "np.inf" => Some(Self::Number(f64::INFINITY)),
            "TRUE" | "True" | "true" => Some(Self::Truth(true)),
            "FALSE" | "False" | "false" => Some(Self::Truth(false)),
            _ => None,
        }
    }

    pub(super) fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// A number, a truth value as 0 or 1, or a text that spells either.
    ///
    /// # Errors
    /// Says what stands in place of a number.
    #[inline]
    pub fn number(&self) -> Result<f64, String> {
        let number = match self {
            Self::Number(number) => Some(*number),
            Self::Truth(truth) => Some(f64::from(*truth)),
            Self::Text(text) => {
                let number = text.parse().ok().filter(|number: &f64| number.is_finite());
                number.or_else(|| truth(text).map(f64::from))
            }
            Self::Missing | Self::Date(_) => None,
        };
        number.ok_or_else(|| format!("needs a number in place of {self}"))
    }

    /// `None` if it is missing. As in R, every number but 0 is true.
    ///
    /// # Errors
    /// Fails for any other text.
    pub fn truth(&self) -> Result<Option<bool>, String> {
        match (self, self.number()) {
            (Self::Missing, _) => Ok(None),
            (_, Ok(number)) => Ok(Some(number != 0.0)),
            _ => Err(format!("needs TRUE or FALSE in place of {self}")),
        }
    }

    /// A date, the day of a timestamp in ISO 8601, or a number such as 20241231.
    ///
    /// # Errors
    /// Says what stands in place of a date.
    pub fn date(&self) -> Result<Date, String> {
        let date = match self {
            Self::Date(date) => Some(*date),
            Self::Number(number) => compact_date(*number),
            Self::Text(text) if text.as_bytes().get(4) == Some(&b'-') => text.parse().ok(),
            Self::Text(text) => text.parse().ok().and_then(compact_date),
            _ => None,
        };
        date.ok_or_else(|| format!("needs a date, such as \"2024-12-31\", in place of {self}"))
    }

    /// A date as a number of years, with 31 December 1999 as 2000.
    ///
    /// # Errors
    /// Says what stands in place of a date.
    pub fn in_years(&self) -> Result<f64, String> {
        self.date().map(in_years)
    }

    /// The last date that is no later than such a number.
    pub fn of_years(years: f64) -> Self {
        Self::Date(of_years(years))
    }

    /// Whether it is a date or a timestamp. A number stands for a date only beside one.
    pub fn is_date(&self) -> bool {
        match self {
            Self::Date(_) => true,
            Self::Text(text) => text.as_bytes().get(4) == Some(&b'-') && self.date().is_ok(),
            _ => false,
        }
    }

    /// Whether it is a date, or text that was meant as one.
    pub(super) fn is_meant_as_date(&self) -> bool {
        self.is_date() || matches!(self, Self::Text(text) if looks_like_date(text))
    }

    /// The value as a level.
    pub fn into_label(self) -> Cow<'a, str> {
        match self {
            Self::Missing => MISSING.into(),
            // As in R, 15 digits: 0.1 + 0.2 and 0.3 are one level.
            Self::Number(x) if x.fract() != 0.0 => shortest(x).to_string().into(),
            Self::Number(x) => (x + 0.0).to_string().into(),
            Self::Truth(truth) => if truth { "TRUE" } else { "FALSE" }.into(),
            Self::Text(text) => text,
            Self::Date(date) => date.to_string().into(),
        }
    }

    pub(super) fn borrowed(&self) -> Value<'_> {
        match self {
            Self::Text(text) => Value::Text(Cow::Borrowed(text)),
            other => other.clone(),
        }
    }

    /// Dates are equal on the same day. Two texts are equal if they are one level, so that `"01"` is
    /// not `"1"`.
    pub(super) fn equals(&self, other: &Value<'_>) -> bool {
        match (self, other) {
            _ if self.is_date() || other.is_date() => self.compare(other) == Ok(Ordering::Equal),
            (Self::Text(a), Value::Text(b)) => a == b || spelling(a) == spelling(b),
            _ => matches!((self.number(), other.number()), (Ok(a), Ok(b)) if a == b),
        }
    }

    /// As days if one is a date, by value if both are numbers, and by their bytes if both are texts.
    pub(super) fn compare(&self, other: &Value<'_>) -> Result<Ordering, String> {
        if self.is_meant_as_date() || other.is_meant_as_date() {
            return Ok(self.date()?.cmp(&other.date()?));
        }
        let numbers = self.number().and_then(|a| Ok((a, other.number()?)));
        match (self, other, numbers) {
            (_, _, Ok((a, b))) => Ok((a + 0.0).total_cmp(&(b + 0.0))),
            (Self::Text(a), Value::Text(b), _) => Ok(spelling(a).cmp(&spelling(b))),
            (_, _, Err(reason)) => Err(reason),
        }
    }
}

/// The value as an expression writes it.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => f.write_str("NA"),
            Self::Number(f64::INFINITY) => f.write_str("Inf"),
            Self::Number(x) => write!(f, "{x}"),
            Self::Truth(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Self::Text(text) => write!(f, "{}", Quoted(text)),
            Self::Date(date) => write!(f, "\"{date}\""),
        }
    }
}
