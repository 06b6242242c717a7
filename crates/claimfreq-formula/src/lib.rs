//! R-style regression formulas, parsed into a response, terms and offsets.
//!
//! ```
//! use claimfreq_formula::Formula;
//!
//! let formula: Formula = "claims ~ zone * sex + fp(age)".parse()?;
//! assert_eq!(formula.response(), "claims");
//!
//! let terms: Vec<String> = formula.terms().iter().map(ToString::to_string).collect();
//! assert_eq!(terms, ["zone", "sex", "fp(age)", "zone:sex"]);
//!
//! let error = formula.check_columns(&["claims", "zone", "sex", "aged"]).unwrap_err();
//! assert!(error.to_string().contains("did you mean `aged`?"));
//! # Ok::<(), claimfreq_formula::Error>(())
//! ```
//!
//! | Syntax | Meaning |
//! |---|---|
//! | `y ~ a + b` | main effects; there is always an intercept, and `y ~ 1` has nothing else |
//! | `a:b`, `a*b`, `(a + b)*c` | an interaction, and one with its main effects |
//! | `factor(x)`, `factor(x, base="B")` | a level for each value |
//! | `log(x)` | the natural logarithm |
//! | `cut(x, 25, 40, 60)` | bands, closed on the right |
//! | `ns(x, 4)` | a natural cubic spline with 4 degrees of freedom |
//! | `fp(x)` | a fractional polynomial, with the options of [`Fp`] |
//! | `offset(x)`, `offset(log(x))` | a term whose coefficient is 1 |
//! | `` `engine size` `` | a name with spaces or punctuation |
//!
//! The crate knows nothing of data: what a bare name stands for is up to the caller.

mod call;
mod error;
mod formula;
mod parser;
mod token;
mod variable;

pub use error::Error;
pub use formula::{Formula, Term};
pub use variable::{Fp, Transform, Variable};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
