//! One value of a table: rounded for people, whole for programs.

use std::fmt;

use claimfreq_text::number;

use crate::escape;

/// One value of a [`Table`](crate::Table).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing belongs here.
    Blank,
    /// Words or a user's label, set to the left.
    Text(String),
    /// A whole number that names something, such as a class or a level.
    Integer(i128),
    /// A whole number of things, shown with its thousands marked.
    Count(u64),
    /// A real number, NaN when undefined.
    Real(f64, Rounding),
}

/// How a real number is shown to people.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rounding {
    /// To so many significant digits.
    Significant(usize),
    /// To so many decimals.
    Fixed(usize),
    /// As a percentage with so many decimals.
    Percent(usize),
    /// To three decimals, or `<0.001`.
    PValue,
    /// In its shortest exact form.
    None,
}

impl Cell {
    /// Words or a label.
    pub fn text(text: impl fmt::Display) -> Self {
        Self::Text(text.to_string())
    }

    /// A whole number that names something.
    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Integer(value.into())
    }

    /// A whole number of things.
    pub fn count(value: u64) -> Self {
        Self::Count(value)
    }

    /// A number that the user gave, shown in its shortest exact form.
    pub fn exact(value: impl Into<Option<f64>>) -> Self {
        Self::real(value, Rounding::None)
    }

    /// A number shown to so many significant digits.
    pub fn significant(value: impl Into<Option<f64>>, digits: usize) -> Self {
        Self::real(value, Rounding::Significant(digits))
    }

    /// A number shown to so many decimals.
    pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::real(value, Rounding::Fixed(decimals))
    }

    /// A share of 1, shown as a percentage. CSV keeps the share.
    pub fn percent(share: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::real(share, Rounding::Percent(decimals))
    }

    /// A p-value.
    pub fn p_value(value: impl Into<Option<f64>>) -> Self {
        Self::real(value, Rounding::PValue)
    }

    fn real(value: impl Into<Option<f64>>, rounding: Rounding) -> Self {
        Self::Real(value.into().unwrap_or(f64::NAN), rounding)
    }

    pub(crate) fn is_number(&self) -> bool {
        !matches!(self, Self::Blank | Self::Text(_))
    }
}

/// The cell as a person reads it.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Blank => Ok(()),
            Self::Text(ref text) => f.write_str(&escape::for_terminal(text)),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Count(value) => f.write_str(&number::count(value)),
            Self::Real(value, _) if value.is_nan() => f.write_str(number::UNDEFINED),
            Self::Real(value, rounding) => f.write_str(&match rounding {
                Rounding::Significant(digits) => number::significant(value, digits),
                Rounding::Fixed(decimals) => number::fixed(value, decimals),
                Rounding::Percent(decimals) => number::percent(value, decimals),
                Rounding::PValue => number::p_value(value),
                Rounding::None if value == 0.0 || (1e-6..1e16).contains(&value.abs()) => {
                    value.to_string()
                }
                Rounding::None => format!("{value:e}"),
            }),
        }
    }
}
