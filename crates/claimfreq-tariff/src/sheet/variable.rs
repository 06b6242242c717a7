//! The column `variable`, which holds a column's name or an expression.

use claimfreq_terms::internal::{Computed, Expression, Holds, Need};

use super::escaped;
use crate::tables::RatingTable;

impl RatingTable {
    /// Not public API: its variables as a file has to spell them, so that they are read back.
    #[doc(hidden)]
    pub fn written_variables(&self) -> Vec<String> {
        let written = |meant: &Expression| match meant.as_column() {
            Some(name) if name.trim() == name && expression(name, false) == *meant => escaped(name),
            _ => meant.to_string(),
        };
        (self.operands.iter())
            .map(|operand| written(&operand.computed.expression))
            .collect()
    }
}

/// `result` is what the table's levels need of the variable.
pub(super) fn read(text: &str, is_exported: bool, result: Need) -> Computed {
    let expression = expression(text, is_exported);
    let sources = expression.needs(result).into_iter().map(|need| match need {
        Need::Presence => Holds::Anything,
        Need::Text | Need::TextOrDates | Need::TextOrNumbers | Need::Any => Holds::Levels,
        Need::Ordered => Holds::Ordered,
        Need::Numbers => Holds::Numbers,
        Need::Dates => Holds::Dates,
    });
    Computed {
        sources: sources.collect(),
        expression,
    }
}

/// A text is an expression if it is in back-quotes or spelt as one is printed. In a typed table
/// other spacing will do too, except in the likes of `veh-age` and `year (model)`, which are names.
fn expression(text: &str, is_exported: bool) -> Expression {
    let is_name = text
        .chars()
        .all(|c| c.is_alphanumeric() || " _.-".contains(c))
        || text
            .match_indices(" (")
            .any(|(at, _)| text[..at].ends_with(char::is_alphanumeric));
    let is_meant = |parsed: &Expression| {
        let is_spelt_so = parsed.to_string() == text || text.starts_with('`');
        parsed.columns().len() > 0 && (is_spelt_so || !is_exported && !is_name)
    };
    let parsed = text.parse().ok().filter(is_meant);
    parsed.unwrap_or_else(|| Expression::of_column(text.to_owned(), 0..text.len()))
}
