//! A column and what a formula does to it.

use std::fmt;
use std::ops::Range;

use crate::token::is_plain;

/// A column with its transformation, such as `log(age)`. It displays as formula text.
#[derive(Clone, Debug)]
pub struct Variable {
    pub(crate) column: String,
    pub(crate) transform: Transform,
    /// Where the column is first named.
    pub(crate) span: Range<usize>,
}

impl Variable {
    /// The column's name, without back-quotes.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// What is done to the column.
    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    pub(crate) fn needs_power_search(&self) -> bool {
        matches!(&self.transform, Transform::Fp(fp) if fp.powers.is_none())
    }
}

/// Equality ignores where in a formula the variables stand.
impl PartialEq for Variable {
    fn eq(&self, other: &Self) -> bool {
        self.column == other.column && self.transform == other.transform
    }
}

/// What a formula does to a column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Transform {
    /// A bare name: numbers enter linearly, and text as a factor.
    Identity,
    /// `log(x)`.
    Log,
    /// `factor(x)` or `factor(x, base="B")`.
    #[non_exhaustive]
    Factor {
        /// The level that the others are compared with.
        base: Option<String>,
    },
    /// `cut(x, 25, 40, 60)`.
    #[non_exhaustive]
    Cut {
        /// The upper ends of all bands but the last, ascending.
        breaks: Vec<f64>,
    },
    /// `ns(x, 4)`.
    #[non_exhaustive]
    Spline {
        /// Degrees of freedom, from 1 to 100.
        df: usize,
    },
    /// `fp(x)`.
    Fp(Fp),
}

/// The options of a fractional polynomial: `fp(x, degree=1, shift=1, keep=true)` or
/// `fp(x, powers=c(-1, 3))`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fp {
    /// The highest degree to search: 1, or by default 2.
    pub degree: usize,
    /// What to add to the column before taking powers. By default the data decides.
    pub shift: Option<f64>,
    /// Powers to use without a search, ascending; 0 is the logarithm.
    pub powers: Option<Vec<f64>>,
    /// Whether the variable stays in the model even if it is not significant.
    pub keep: bool,
}

impl Default for Fp {
    fn default() -> Self {
        Self {
            degree: 2,
            shift: None,
            powers: None,
            keep: false,
        }
    }
}

/// A name as a formula writes it.
struct Quoted<'a>(&'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_plain(self.0) {
            f.write_str(self.0)
        } else {
            write!(f, "`{}`", self.0)
        }
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x = Quoted(&self.column);
        match &self.transform {
            Transform::Identity => write!(f, "{x}"),
            Transform::Log => write!(f, "log({x})"),
            Transform::Factor { base: None } => write!(f, "factor({x})"),
            Transform::Factor { base: Some(base) } => {
                let quote = if base.contains('"') { '\'' } else { '"' };
                write!(f, "factor({x}, base={quote}{base}{quote})")
            }
            Transform::Cut { breaks } => write!(f, "cut({x}, {})", list(breaks)),
            Transform::Spline { df } => write!(f, "ns({x}, {df})"),
            Transform::Fp(fp) => {
                write!(f, "fp({x}")?;
                if fp.degree != 2 {
                    write!(f, ", degree={}", fp.degree)?;
                }
                if let Some(shift) = fp.shift {
                    write!(f, ", shift={shift}")?;
                }
                if let Some(powers) = &fp.powers {
                    write!(f, ", powers=c({})", list(powers))?;
                }
                f.write_str(if fp.keep { ", keep=true)" } else { ")" })
            }
        }
    }
}

fn list(numbers: &[f64]) -> String {
    numbers
        .iter()
        .map(f64::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}
