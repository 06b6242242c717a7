//! What a cell holds and an expression gives.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use jiff::civil::Date;

use crate::argument::shortest;
use crate::token::Quoted;

/// The label that stands for a missing value. An empty one does too.
#[doc(hidden)]
pub const MISSING: &str = "(missing)";

/// A date is text in ISO 8601, which sorts as the dates do.
#[doc(hidden)]
#[expect(clippy::exhaustive_enums, reason = "not public API")]
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    Missing,
    Number(f64),
    Truth(bool),
    Text(Cow<'a, str>),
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

    #[inline]
    pub fn of_label(label: &'a str) -> Self {
        match label {
            "" | MISSING => Self::Missing,
            _ => Self::Text(label.into()),
        }
    }

    /// The constant that a word spells.
    pub(super) fn named(word: &str) -> Option<Self> {
        match word {
            "NA" | "np.nan" => Some(Self::Missing),
            "Inf" | "np.inf" => Some(Self::Number(f64::INFINITY)),
            _ => truth(word).map(Self::Truth),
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
            Self::Missing => None,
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

    /// A text in the form of ISO 8601.
    ///
    /// # Errors
    /// Says what stands in place of a date.
    pub fn date(&self) -> Result<Date, String> {
        let date = match self {
            Self::Text(text) if text.as_bytes().get(4) == Some(&b'-') => text.parse().ok(),
            _ => None,
        };
        date.ok_or_else(|| format!("needs a date, such as \"2024-12-31\", in place of {self}"))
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
        }
    }

    pub(super) fn borrowed(&self) -> Value<'_> {
        match self {
            Self::Text(text) => Value::Text(Cow::Borrowed(text)),
            other => other.clone(),
        }
    }

    /// Two texts are equal if they are spelt alike, so that `"01"` is not `"1"`.
    pub(super) fn equals(&self, other: &Value<'_>) -> bool {
        match (self, other) {
            (Self::Text(a), Value::Text(b)) => a == b || truth(a).is_some() && truth(a) == truth(b),
            _ => matches!((self.number(), other.number()), (Ok(a), Ok(b)) if a == b),
        }
    }

    /// By value if both are numbers, and otherwise by their bytes if both are texts.
    pub(super) fn compare(&self, other: &Value<'_>) -> Result<Ordering, String> {
        match (
            self,
            other,
            self.number().and_then(|a| Ok((a, other.number()?))),
        ) {
            (_, _, Ok((a, b))) => Ok((a + 0.0).total_cmp(&(b + 0.0))),
            (Self::Text(a), Value::Text(b), _) => match (self.date(), other.date()) {
                (Ok(a), Ok(b)) => Ok(a.cmp(&b)),
                (Ok(_), Err(reason)) | (Err(reason), Ok(_)) => Err(reason),
                _ => Ok(a.cmp(b)),
            },
            (_, _, Err(reason)) => Err(reason),
        }
    }
}

fn truth(word: &str) -> Option<bool> {
    match word {
        "TRUE" | "True" | "true" => Some(true),
        "FALSE" | "False" | "false" => Some(false),
        _ => None,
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
        }
    }
}
