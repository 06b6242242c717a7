//! A column or an expression, and what a formula does to it.

use std::fmt;
use std::ops::Range;

use crate::bands::Bands;
use crate::expression::{Expression, Need};
use crate::token::{Name, Quoted, list};

/// A column or an expression with its transformation, such as `log(age)` or `ns(pmin(age, 70), 4)`.
/// It displays as formula text.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    name: String,
    operand: Expression,
    pub(crate) transform: Transform,
}

impl Variable {
    pub(crate) fn new(operand: Expression, transform: Transform) -> Self {
        Self {
            name: (operand.as_column()).map_or_else(|| operand.to_string(), str::to_owned),
            operand,
            transform,
        }
    }

    /// The column's name, without back-quotes; or the text of the [`expression`](Self::expression).
    pub fn column(&self) -> &str {
        &self.name
    }

    /// What is transformed, unless that is a plain column.
    pub fn expression(&self) -> Option<&Expression> {
        self.operand.as_column().is_none().then_some(&self.operand)
    }

    /// The columns that it reads.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &str> {
        self.operand.columns()
    }

    /// What is done to the column or the expression.
    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    /// Not public API: the column or the expression.
    #[doc(hidden)]
    pub fn source(&self) -> &Expression {
        &self.operand
    }

    pub(crate) fn column_spans(&self) -> impl Iterator<Item = &(String, Range<usize>)> {
        self.operand.column_spans()
    }

    /// The text of the column or the expression, as it is written in a function's argument.
    pub(crate) fn operand(&self) -> String {
        match self.expression() {
            Some(_) => self.name.clone(),
            None => Name(&self.name).to_string(),
        }
    }

    pub(crate) fn needs_power_search(&self) -> bool {
        matches!(&self.transform, Transform::Fp(fp) if fp.powers.is_none())
    }
}

/// What a formula does to a column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Transform {
    /// None: numbers enter linearly, and text or truth values as a factor.
    Identity,
    /// `log(x)` of a column. The logarithm of anything else is an expression.
    Log,
    /// `factor(x)` or `factor(x, base="B")`, also written with `as.factor`, `C` or `relevel`.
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
        /// Whether a break belongs to the band above it, as with `right=FALSE`.
        left_closed: bool,
    },
    /// `ns(x, 4)`.
    #[non_exhaustive]
    Spline {
        /// Degrees of freedom, from 1 to 100.
        df: usize,
        /// The inner knots, ascending. If there are none, quantiles of the data are taken.
        knots: Vec<f64>,
        /// The outer knots. By default they are the ends of the data.
        boundary: Option<[f64; 2]>,
    },
    /// `bs(x, df=5)`.
    #[non_exhaustive]
    BSpline {
        /// Degrees of freedom: the degree and one for each inner knot.
        df: usize,
        /// The degree of the pieces, from 1 to 3.
        degree: usize,
        /// The inner knots, ascending. If there are none, quantiles of the data are taken.
        knots: Vec<f64>,
        /// The outer knots. By default they are the ends of the data.
        boundary: Option<[f64; 2]>,
    },
    /// `poly(x, 3)`.
    #[non_exhaustive]
    Polynomial {
        /// The degree, from 1 to 20.
        degree: usize,
        /// Whether the columns are plain powers, and not orthogonal ones.
        raw: bool,
    },
    /// `fp(x)`.
    Fp(Fp),
}

impl Transform {
    /// Not public API: the type of value that it needs from the column or the expression inside it.
    #[doc(hidden)]
    pub fn need(&self) -> Need {
        match self {
            Self::Identity => Need::Any,
            Self::Factor { .. } => Need::Text,
            _ => Need::Numbers,
        }
    }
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

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x = self.operand();
        let spline_arguments = |df: &usize, knots: &[f64], boundary: &Option<[f64; 2]>| {
            let inner = match knots {
                [] => df.to_string(),
                _ => format!("knots=c({})", list(knots)),
            };
            let outer = boundary.map(|ends| format!(", Boundary.knots=c({})", list(ends)));
            inner + &outer.unwrap_or_default()
        };
        match &self.transform {
            Transform::Identity
                if self
                    .expression()
                    .is_some_and(|expression| !expression.is_term()) =>
            {
                write!(f, "I({x})")
            }
            Transform::Identity => write!(f, "{x}"),
            Transform::Log => write!(f, "log({x})"),
            Transform::Factor { base: None } => write!(f, "factor({x})"),
            Transform::Factor { base: Some(base) } => {
                write!(f, "factor({x}, base={})", Quoted(base))
            }
            &Transform::Cut {
                ref breaks,
                left_closed,
            } => {
                let bands = Bands {
                    breaks,
                    left_closed,
                };
                write!(f, "cut({x}, {bands})")
            }
            Transform::Spline {
                df,
                knots,
                boundary,
            } => write!(f, "ns({x}, {})", spline_arguments(df, knots, boundary)),
            Transform::BSpline {
                df,
                degree,
                knots,
                boundary,
            } => {
                write!(f, "bs({x}, {}", spline_arguments(df, knots, boundary))?;
                match degree {
                    3 => f.write_str(")"),
                    _ => write!(f, ", degree={degree})"),
                }
            }
            Transform::Polynomial { degree, raw } => {
                let option = if *raw { ", raw=TRUE" } else { "" };
                write!(f, "poly({x}, {degree}{option})")
            }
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
