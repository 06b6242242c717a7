//! Errors that point at a place in the formula.

use std::ops::Range;

use claimfreq_text::nearest;

/// Why a formula or an expression cannot be used. The message ends with its text and a marker under
/// the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not a formula.
    #[error("{reason}\n{}", excerpt(formula, span))]
    #[non_exhaustive]
    Syntax {
        /// What is wrong.
        reason: String,
        /// The whole formula.
        formula: String,
        /// The bytes of `formula` at error.
        span: Range<usize>,
    },
    /// The formula names a column that the data lacks.
    #[error(
        "there is no column `{name}`{}\n{}",
        did_you_mean(suggestion.as_deref()),
        excerpt(formula, span)
    )]
    #[non_exhaustive]
    UnknownColumn {
        /// The name as written.
        name: String,
        /// The nearest name that the data has, if one is near.
        suggestion: Option<String>,
        /// The whole formula.
        formula: String,
        /// The bytes of `formula` that hold the name.
        span: Range<usize>,
    },
}

/// A syntax error that does not yet carry its formula.
pub(crate) struct SyntaxError {
    pub(crate) reason: String,
    pub(crate) span: Range<usize>,
}

impl SyntaxError {
    pub(crate) fn new(reason: impl Into<String>, span: &Range<usize>) -> Self {
        Self {
            reason: reason.into(),
            span: span.clone(),
        }
    }

    pub(crate) fn in_formula(self, formula: &str) -> Error {
        Error::Syntax {
            reason: self.reason,
            formula: formula.to_owned(),
            span: self.span,
        }
    }
}

/// Fails at the earliest of the `spans` of `text` whose column is not among `names`.
pub(crate) fn check_names<'a>(
    text: &str,
    spans: impl Iterator<Item = &'a (String, Range<usize>)>,
    names: &[impl AsRef<str>],
) -> Result<(), Error> {
    let names = || names.iter().map(AsRef::as_ref);
    let unknown = spans.filter(|(name, _)| !names().any(|known| known == name));
    match unknown.min_by_key(|(_, span)| span.start) {
        None => Ok(()),
        Some((name, span)) => Err(Error::UnknownColumn {
            name: name.clone(),
            suggestion: nearest(name, names()).map(str::to_owned),
            formula: text.to_owned(),
            span: span.clone(),
        }),
    }
}

pub(crate) fn did_you_mean(suggestion: Option<&str>) -> String {
    suggestion.map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}

/// The formula around `span`, on one line, with a marker beneath.
fn excerpt(formula: &str, span: &Range<usize>) -> String {
    /// The most characters shown on each side of the place, so that the line fits a terminal.
    const CONTEXT: usize = 45;
    let characters = |text: Option<&str>| -> Vec<char> {
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        text.unwrap_or_default().chars().map(printable).collect()
    };
    let mut before = characters(formula.get(..span.start));
    let mut rest = characters(formula.get(span.start..));
    let width = characters(formula.get(span.clone()))
        .len()
        .clamp(1, CONTEXT);
    if before.len() > CONTEXT {
        before.splice(..before.len() - CONTEXT, ['…']);
    }
    if rest.len() > CONTEXT {
        rest.splice(CONTEXT.., ['…']);
    }
    let line: String = before.iter().chain(&rest).collect();
    format!(
        "  {line}\n  {}{}",
        " ".repeat(before.len()),
        "^".repeat(width)
    )
}
