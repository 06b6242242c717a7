//! A parsed formula.

use std::fmt;
use std::str::FromStr;

use claimfreq_text::nearest;

use crate::error::Error;
use crate::parser;
use crate::variable::{Transform, Variable};

/// A response, the terms that explain it, and offsets. Parse one with [`str::parse`].
///
/// It displays with every `*` multiplied out, and that text parses to the same terms.
///
/// With the `serde` feature it is serialised as it was written, and parsed when deserialised.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(crate) text: String,
    pub(crate) response: Variable,
    pub(crate) terms: Vec<Term>,
    pub(crate) offsets: Vec<Variable>,
}

/// One variable, or the interaction of several.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub(crate) variables: Vec<Variable>,
}

impl Formula {
    /// The formula as it was written.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The column left of `~`.
    pub fn response(&self) -> &str {
        self.response.column()
    }

    /// The terms without the intercept, each once and in R's order: main effects as written, then
    /// two-way interactions, and so on.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The variables inside `offset()`.
    pub fn offsets(&self) -> &[Variable] {
        &self.offsets
    }

    /// This formula with each variable's transformation replaced by what `change` returns. `None`
    /// removes the variable, with every term that has it.
    ///
    /// # Errors
    /// Fails if the result is not a valid formula.
    pub fn transformed(
        &self,
        mut change: impl FnMut(&Variable) -> Option<Transform>,
    ) -> Result<Self, Error> {
        let mut changed = self.clone();
        changed.terms.retain_mut(|term| {
            term.variables.iter_mut().all(|variable| {
                let transform = change(variable);
                transform.map(|new| variable.transform = new).is_some()
            })
        });
        changed.to_string().parse()
    }

    /// Checks that every column of the formula is among `columns`.
    ///
    /// # Errors
    /// [`Error::UnknownColumn`] for the first that is not, with the nearest name.
    pub fn check_columns(&self, columns: &[impl AsRef<str>]) -> Result<(), Error> {
        let names = || columns.iter().map(AsRef::as_ref);
        let used = self
            .terms
            .iter()
            .flat_map(Term::variables)
            .chain(&self.offsets);
        let unknown = used
            .chain([&self.response])
            .filter(|variable| !names().any(|name| name == variable.column))
            .min_by_key(|variable| variable.span.start);
        unknown.map_or(Ok(()), |variable| {
            Err(Error::UnknownColumn {
                name: variable.column.clone(),
                suggestion: nearest(&variable.column, names()).map(str::to_owned),
                formula: self.text.clone(),
                span: variable.span.clone(),
            })
        })
    }
}

impl Term {
    /// The variables, in the order in which the formula first names them.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parser::parse(text).map_err(|error| error.in_formula(text))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Formula {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Formula {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(serde::de::Error::custom)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.terms.iter().map(Term::to_string);
        let offsets = self
            .offsets
            .iter()
            .map(|offset| format!("offset({offset})"));
        let right = terms.chain(offsets).collect::<Vec<_>>().join(" + ");
        write!(
            f,
            "{} ~ {}",
            self.response,
            if right.is_empty() { "1" } else { &right }
        )
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables: Vec<String> = self.variables.iter().map(Variable::to_string).collect();
        f.write_str(&variables.join(":"))
    }
}
