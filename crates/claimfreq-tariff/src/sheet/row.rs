//! One row of a rating table's file.

use claimfreq_terms::Error;

/// The text of the cells that are read from one row.
pub(super) struct Row<'a> {
    pub(super) line: u64,
    pub(super) table: &'a str,
    /// Each variable's name, its level and its value.
    pub(super) levels: Vec<[&'a str; 3]>,
    pub(super) relativity: &'a str,
    pub(super) exposure: &'a str,
}

impl Row<'_> {
    pub(super) fn error(&self, reason: String) -> Error {
        Error::table(Some(self.line), reason)
    }
}
