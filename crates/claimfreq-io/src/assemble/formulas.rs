//! Cells that are missing because a spreadsheet's formula has no value.

use super::view::View;
use crate::cell::{Reading, UNCALCULATED, is_formula_error};
use crate::place::Place;
use crate::warning::Warning;

/// For each of the two causes: the first such cell, its text, and the number of rows.
#[derive(Default)]
pub(super) struct FailedFormulas {
    errors: Option<(Place, String, u64)>,
    uncalculated: Option<(Place, String, u64)>,
}

impl FailedFormulas {
    pub(super) fn count(&mut self, view: View<'_>) {
        if !view
            .cells()
            .any(|cells| cells.readings.contains(&Reading::Missing))
        {
            return;
        }
        for cell in view
            .distinct()
            .filter(|cell| matches!(cell.reading, Reading::Missing))
        {
            let text = cell.text();
            let tally = match &*text {
                UNCALCULATED => &mut self.uncalculated,
                text if is_formula_error(text) => &mut self.errors,
                _ => continue,
            };
            tally
                .get_or_insert_with(|| (cell.place(), text.into_owned(), 0))
                .2 += cell.rows();
        }
    }

    pub(super) fn warnings(&self, column: &str) -> impl Iterator<Item = Warning> {
        let errors = self
            .errors
            .clone()
            .map(|(first, value, rows)| Warning::FormulaErrors {
                first,
                column: column.to_owned(),
                value,
                rows,
            });
        let uncalculated =
            self.uncalculated
                .clone()
                .map(|(first, _, rows)| Warning::UncalculatedFormulas {
                    first,
                    column: column.to_owned(),
                    rows,
                });
        errors.into_iter().chain(uncalculated)
    }
}
