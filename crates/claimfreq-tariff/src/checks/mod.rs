//! Where a model's prices are doubtful. That is worked out once, when the model is made or read, so
//! that checking a sound row takes only a few comparisons.

mod aliases;
mod cells;
mod curves;
mod dates;
mod numbers;
mod range;

use claimfreq_terms::internal::{Layout, Row};

use crate::doubt::{DoubtKind, Note};
use crate::input::Input;
use crate::linear::LinearModel;
use aliases::Aliases;
use cells::DoubtfulCells;
use dates::DateInputs;
use numbers::NumericInputs;

pub use numbers::Outside;
pub(crate) use range::DoubtfulRange;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Checks {
    pub(crate) numbers: NumericInputs,
    pub(crate) dates: DateInputs,
    cells: Vec<DoubtfulCells>,
    ranges: Vec<DoubtfulRange>,
    pub(crate) aliases: Aliases,
}

impl Checks {
    pub(crate) fn new(model: &LinearModel, inputs: Vec<Input>) -> Self {
        let mut ranges = curves::wild_ranges(model);
        let one_row = model.evidence.one_row_values.iter();
        ranges.extend(
            one_row.map(|&(variable, x)| DoubtfulRange::of_one_row(&model.layout, variable, x)),
        );
        Self {
            numbers: NumericInputs::new(model),
            dates: DateInputs::new(inputs),
            cells: DoubtfulCells::all(model),
            ranges,
            aliases: Aliases::new(model),
        }
    }

    /// Whether no row within the fitted ranges can draw a doubt.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.cells.is_empty() && self.ranges.is_empty() && self.aliases.is_empty()
    }

    /// Notes the doubts about the model itself. A doubtful range is noted only if it `is_used`.
    pub(crate) fn note_model(
        &self,
        layout: &Layout,
        is_used: impl Fn(&DoubtfulRange) -> bool,
        note: &mut impl Note,
    ) {
        for cells in &self.cells {
            cells.note_all(layout, note);
        }
        for range in self.ranges.iter().filter(|range| is_used(range)) {
            range.note(note);
        }
    }

    /// Notes the doubts about a row. `number` gives the row's value in a variable's column.
    pub(crate) fn note_row(
        &self,
        model: &LinearModel,
        row: &impl Row,
        number: impl Fn(usize) -> Option<f64>,
        with_interval: bool,
        note: &mut impl Note,
    ) {
        let layout = &model.layout;
        // A price of 0 does not depend on the coefficients, so no other doubt applies to it.
        let is_zero = model.is_claim_free(row);
        let applies = |kind| match kind {
            DoubtKind::ZeroPrice => is_zero,
            DoubtKind::OneRow => with_interval && !is_zero,
            _ => !is_zero,
        };
        let mut is_explained = is_zero;
        for cells in self.cells.iter().filter(|cells| applies(cells.kind)) {
            if let Some(cell) = cells.find(layout, row) {
                is_explained |= cells.kind == DoubtKind::Undetermined;
                cells.note(layout, cell, note);
            }
        }
        if !is_explained {
            self.aliases.note(layout, row, &number, note);
        }
        for range in &self.ranges {
            if applies(range.kind) && range.contains(row, &number) {
                range.note(note);
            }
        }
    }

    /// Whether the data determine the price of a row, whose columns of the design are `entries`.
    pub(crate) fn determines(
        &self,
        layout: &Layout,
        row: &impl Row,
        entries: &[(usize, f64)],
    ) -> bool {
        self.empty_cells(layout, row).next().is_none() && self.aliases.is_estimable(entries)
    }

    /// The factors of each interaction in which the row's cell had no data.
    pub(crate) fn empty_cells(
        &self,
        layout: &Layout,
        row: &impl Row,
    ) -> impl Iterator<Item = &[usize]> {
        let is_empty = |cells: &&DoubtfulCells| {
            cells.kind == DoubtKind::Undetermined && cells.find(layout, row).is_some()
        };
        let found = self.cells.iter().filter(is_empty);
        found.map(|cells| &cells.factors[..])
    }
}
