//! The column `variable`, which holds a column's name or an expression.

use claimfreq_terms::Expression;
use claimfreq_terms::internal::{Computed, Need};

use super::columns::escaped;

/// The text to write so that [`read`] gives `meant` back.
pub(super) fn written(meant: &Expression) -> String {
    match meant.as_column() {
        Some(name) if name.trim() == name && expression(name, false) == *meant => escaped(name),
        _ => meant.to_string(),
    }
}

/// The variable that `text` names. `result` is the type of value that the table's levels need.
pub(super) fn read(text: &str, is_exported: bool, result: Need) -> Computed {
    let expression = expression(text, is_exported);
    let sources = expression.needs(result).into_iter().map(|need| match need {
        // A table does not record what the column held, so it is read as labels.
        Need::TextOrDates | Need::TextOrNumbers | Need::Any => Need::Text,
        need => need,
    });
    Computed {
        sources: sources.collect(),
        expression,
    }
}

/// Reads a text as an expression if it is in back-quotes, or is spelt exactly as that expression is
/// printed, and otherwise as a column's name. In a typed table an expression may have any spacing,
/// but the likes of `veh-age` and `year (model)` are still names.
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
    parsed.unwrap_or_else(|| Expression::column(text))
}
