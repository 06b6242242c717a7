//! A doubtful range of one column.

use std::slice;

use claimfreq_terms::internal::{Layout, Row};

use crate::doubt::{DoubtKind, Note};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DoubtfulRange {
    pub(super) kind: DoubtKind,
    pub(crate) column: String,
    /// A variable that reads the column.
    pub(super) variable: usize,
    /// The ends of the range, which is open at both.
    pub(crate) ends: (f64, f64),
    /// If the curve is in an interaction, the (factor, level) pairs that a row must also have.
    pub(super) levels: Vec<(usize, usize)>,
    pub(super) description: String,
}

impl DoubtfulRange {
    /// The single value `x` of a two-valued column, which only one row or policy had.
    pub(super) fn of_one_row(layout: &Layout, variable: usize, x: f64) -> Self {
        Self {
            kind: DoubtKind::OneRow,
            column: layout.variables[variable].column.clone(),
            variable,
            ends: (x.next_down(), x.next_up()),
            levels: Vec::new(),
            description: x.to_string(),
        }
    }

    #[inline]
    pub(super) fn contains(&self, row: &impl Row, number: impl Fn(usize) -> Option<f64>) -> bool {
        let has = |&(factor, level): &(usize, usize)| row.level(factor) == Some(level);
        self.levels.iter().all(has)
            && number(self.variable).is_some_and(|x| self.ends.0 < x && x < self.ends.1)
    }

    pub(super) fn note(&self, note: &mut impl Note) {
        note(self.kind, slice::from_ref(&self.column), &|| {
            self.description.clone()
        });
    }
}
