//! The user's spellings of a missing value.

use super::reading::{Reading, is_formula_error};
use crate::options::{Decimal, ReadOptions};

/// The spellings of a missing value that the options give, if they give any.
#[derive(Clone, Debug)]
pub(crate) struct Missing {
    spellings: Option<Vec<(String, Reading)>>,
    decimal: Decimal,
}

impl Missing {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        let read = |spelling: &String| (spelling.clone(), Reading::of(spelling));
        Self {
            spellings: (options.missing.as_ref()).map(|all| all.iter().map(read).collect()),
            decimal: options.decimal.unwrap_or(Decimal::Point),
        }
    }

    /// Reads trimmed text. A whole number among the spellings, such as `-999`, also stands for
    /// `-999.0`.
    pub(crate) fn read(&self, text: &str) -> Reading {
        let reading = Reading::of(text);
        let Some(spellings) = &self.spellings else {
            return reading;
        };
        let matches = |(spelling, meaning): &(String, Reading)| {
            spelling == text
                || matches!((*meaning, reading), (Reading::Plain(a), Reading::Marked(_, b)) if a == b)
        };
        match reading {
            _ if text.is_empty() || spellings.iter().any(matches) => Reading::Missing,
            Reading::Missing if !is_formula_error(text) => Reading::NoNumber,
            other => other,
        }
    }

    /// The value if the text is plainly a whole number, as most of a file's different cells are. It
    /// is a short cut to [`read`](Self::read). Up to 15 digits are exact.
    #[inline]
    pub(crate) fn read_whole(&self, text: &[u8]) -> Option<f64> {
        let digit = |value: i64, byte: &u8| {
            (byte.is_ascii_digit()).then(|| 10 * value + i64::from(byte - b'0'))
        };
        let is_plain =
            self.spellings.is_none() && matches!(text, [b'1'..=b'9', ..]) && text.len() <= 15;
        is_plain.then(|| text.iter().try_fold(0, digit).map(|value| value as f64))?
    }

    /// Reads a finite number that was stored as one, and so is compared by value.
    pub(crate) fn read_number(&self, number: f64) -> Reading {
        let matches = |(_, meaning): &(String, Reading)| {
            meaning.is_number()
                && meaning.value(meaning.decimal().unwrap_or(self.decimal)) == Some(number)
        };
        if self.spellings.iter().flatten().any(matches) {
            Reading::Missing
        } else {
            // Adding zero turns -0 into 0.
            Reading::Plain(number + 0.0)
        }
    }
}
