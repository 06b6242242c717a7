//! What a workflow asks of a file.

use claimfreq_io::Column;
use claimfreq_terms::internal::Need;

/// A column, or for a flag also an expression.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    /// How it is read if it is a column. Its name is the text that was given.
    pub(super) column: Column,
    pub(super) kind: Kind,
    /// What a variable asks of it, if one reads it.
    pub(super) need: Option<Need>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// Always a column.
    Plain,
    Counts,
    NonNegative,
    /// With the most levels.
    Labels(usize),
}

impl Wanted {
    fn new(column: Column, kind: Kind) -> Self {
        Self {
            column,
            kind,
            need: None,
        }
    }

    pub(crate) fn column(column: Column) -> Self {
        Self::new(column, Kind::Plain)
    }

    /// A column that a term or an expression reads.
    pub(crate) fn source(name: &str, need: Need) -> Self {
        let column = match need {
            Need::Presence | Need::Text | Need::TextOrDates | Need::Dates => Column::labels(name),
            Need::TextOrNumbers => Column::labels_or_numbers(name),
            Need::Any | Need::Ordered => Column::inferred(name),
            Need::Numbers => Column::numbers(name),
        };
        Self {
            column,
            kind: Kind::Plain,
            need: Some(need),
        }
    }

    pub(crate) fn counts(text: &str) -> Self {
        Self::new(Column::counts(text), Kind::Counts)
    }

    /// Counts, or in a column also open classes such as `5+`.
    pub(crate) fn classes(text: &str) -> Self {
        Self::new(Column::classes(text), Kind::Counts)
    }

    pub(crate) fn non_negative(text: &str) -> Self {
        Self::new(Column::non_negative(text), Kind::NonNegative)
    }

    pub(crate) fn labels(text: &str, most: usize) -> Self {
        Self::new(Column::labels(text), Kind::Labels(most)).max_levels(most)
    }

    pub(crate) fn max_levels(mut self, most: usize) -> Self {
        self.column = self.column.max_levels(most);
        self
    }

    pub(crate) fn name(&self) -> &str {
        self.column.name()
    }
}
