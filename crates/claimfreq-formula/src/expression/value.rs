//! The value of a cell or of an expression.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use claimfreq_text::date::compact_date;
use claimfreq_text::level::{spelling, truth};
use jiff::civil::Date;

use super::date::{has_date_shape, in_years, of_years, parse_iso_date};
use crate::argument::to_15_digits;
use crate::token::Quoted;

/// The label of a missing value. An empty label is read as missing too.
#[doc(hidden)]
pub const MISSING: &str = "(missing)";

/// The value of a cell, or of an [`Expression`](crate::Expression) in one row. It displays as an
/// expression would write it, such as `NA`, `2.5` or `"urban"`.
///
/// The conversions fail with the rest of a sentence, such as `needs a number in place of "urban"`,
/// before which the caller names the column or the expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// No value: R's `NA`.
    Missing,
    /// A number.
    Number(f64),
    /// `TRUE` or `FALSE`.
    Truth(bool),
    /// A text, such as the label of a level.
    Text(Cow<'a, str>),
    /// A day of the calendar.
    Date(Date),
}

impl<'a> Value<'a> {
    /// The value of a cell in a column of numbers, where NaN is missing.
    #[inline]
    pub fn of_number(number: f64) -> Self {
        match number.is_nan() {
            true => Self::Missing,
            false => Self::Number(number),
        }
    }

    /// The value of a cell in a column of labels. A label such as `2024-12-31` is a date, and an
    /// empty one or `(missing)` is missing.
    #[inline]
    pub fn of_label(label: &'a str) -> Self {
        match label {
            "" | MISSING => Self::Missing,
            _ => parse_iso_date(label).map_or(Self::Text(label.into()), Self::Date),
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

    /// The value as a number. A truth value is 0 or 1, and a text may spell either.
    ///
    /// # Errors
    /// Fails for a missing value, a date or any other text.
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

    /// The value as a truth value, or `None` if it is missing. As in R, every number but 0 is true.
    ///
    /// # Errors
    /// Fails for a date, and for a text that spells neither a number nor a truth value.
    pub fn truth(&self) -> Result<Option<bool>, String> {
        match (self, self.number()) {
            (Self::Missing, _) => Ok(None),
            (_, Ok(number)) => Ok(Some(number != 0.0)),
            _ => Err(format!("needs TRUE or FALSE in place of {self}")),
        }
    }

    /// The value as a date. A timestamp in ISO 8601 gives its day, and so does a number such as
    /// 20241231.
    ///
    /// # Errors
    /// Fails for any other value.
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

    /// Not public API: the [`date`](Self::date) on a scale of years, on which the end of
    /// 31 December 1999 is 2000.
    #[doc(hidden)]
    pub fn in_years(&self) -> Result<f64, String> {
        self.date().map(in_years)
    }

    /// Not public API: the inverse of [`in_years`](Self::in_years), which is the last day that ends
    /// no later than `years`.
    #[doc(hidden)]
    pub fn of_years(years: f64) -> Self {
        Self::Date(of_years(years))
    }

    /// Whether it is a date or a timestamp. A number such as 20241231 does not count.
    pub fn is_date(&self) -> bool {
        match self {
            Self::Date(_) => true,
            Self::Text(text) => text.as_bytes().get(4) == Some(&b'-') && self.date().is_ok(),
            _ => false,
        }
    }

    /// Whether it is a date, or a text with the shape of one, such as `15/12/22`.
    pub(super) fn looks_like_date(&self) -> bool {
        self.is_date() || matches!(self, Self::Text(text) if has_date_shape(text))
    }

    /// The value as the label of a level. A missing one is `(missing)`.
    pub fn into_label(self) -> Cow<'a, str> {
        match self {
            Self::Missing => MISSING.into(),
            // As in R, a label has 15 digits, so that 0.1 + 0.2 and 0.3 are one level.
            Self::Number(x) if x.fract() != 0.0 => to_15_digits(x).to_string().into(),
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

    /// Compares as days if either is a date, by value if both are numbers, and by their bytes if
    /// both are texts.
    pub(super) fn compare(&self, other: &Value<'_>) -> Result<Ordering, String> {
        if self.looks_like_date() || other.looks_like_date() {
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
