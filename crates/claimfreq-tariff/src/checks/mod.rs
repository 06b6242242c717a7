//! Where a model's prices are doubtful. It is worked out once, when the model is made or read, so
//! that checking a sound row takes a few comparisons.

mod aliases;
mod cells;
mod curves;
mod dates;
mod numbers;
mod stretch;

use claimfreq_terms::internal::Row;

use crate::doubt::{Doubt, DoubtKind, Doubts, Note};
use crate::model::Model;
use aliases::Aliases;
use cells::Cells;
use numbers::NumericColumn;

pub use numbers::Outside;
pub(crate) use numbers::{missing_codes, refuse_missing_sources};
pub(crate) use stretch::Stretch;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Checks {
    pub(crate) numbers: Vec<NumericColumn>,
    /// The model's codes for a missing value that are numbers.
    pub(crate) missing: Vec<f64>,
    /// The inputs that hold dates.
    dates: Vec<String>,
    pub(crate) cells: Vec<Cells>,
    pub(crate) stretches: Vec<Stretch>,
    pub(crate) aliases: Aliases,
}

impl Checks {
    fn new(model: &Model) -> Self {
        let mut stretches = curves::wild_stretches(model);
        let one_row = model.evidence.one_row_values.iter();
        stretches.extend(one_row.map(|&(variable, x)| Stretch::of_one_row(model, variable, x)));
        Self {
            numbers: NumericColumn::all(model),
            missing: missing_codes(&model.missing),
            dates: dates::inputs(model),
            cells: Cells::all(model),
            stretches,
            aliases: Aliases::new(model),
        }
    }

    /// Whether every row within the fitted ranges is sound.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.cells.is_empty() && self.stretches.is_empty() && self.aliases.is_empty()
    }
}

impl Model {
    pub(crate) fn with_checks(mut self) -> Self {
        self.checks = Checks::new(&self);
        self
    }

    /// What is doubtful in the model itself, whatever rows it will price: curves that run wild,
    /// levels priced at 0, cells of an interaction without data, and robust errors of one row.
    pub fn doubts(&self) -> Vec<Doubt> {
        let mut doubts = Doubts::default();
        self.note_own_doubts(|_| true, &mut doubts.of(None));
        doubts.finish()
    }

    /// Notes those [`doubts`](Self::doubts), less the stretches of a column that `is_used` rejects.
    pub(crate) fn note_own_doubts(&self, is_used: impl Fn(&Stretch) -> bool, note: &mut impl Note) {
        for cells in &self.checks.cells {
            cells.note_all(&self.layout, note);
        }
        for stretch in self.checks.stretches.iter().filter(|own| is_used(own)) {
            stretch.note(note);
        }
    }

    /// Notes the doubts about a row. `number` gives the value in a variable's column.
    pub(crate) fn note_doubts(
        &self,
        row: &impl Row,
        number: impl Fn(usize) -> Option<f64>,
        with_interval: bool,
        note: &mut impl Note,
    ) {
        let (layout, checks) = (&self.layout, &self.checks);
        // A price of 0 depends on nothing else.
        let is_zero = self.is_claim_free(row);
        let applies = |kind| match kind {
            DoubtKind::ZeroPrice => is_zero,
            DoubtKind::OneRow => with_interval && !is_zero,
            _ => !is_zero,
        };
        let mut is_named = is_zero;
        for cells in checks.cells.iter().filter(|cells| applies(cells.kind)) {
            if let Some(cell) = cells.find(layout, row) {
                is_named |= cells.kind == DoubtKind::Undetermined;
                cells.note(layout, cell, note);
            }
        }
        if !is_named {
            checks.aliases.note(layout, row, &number, note);
        }
        for stretch in &checks.stretches {
            if applies(stretch.kind) && stretch.contains(row, &number) {
                stretch.note(note);
            }
        }
    }

    /// Whether the data determine the price of a row with these `entries`.
    pub(crate) fn determines(&self, row: &impl Row, entries: &[(usize, f64)]) -> bool {
        self.empty_cells(row).next().is_none() && self.checks.aliases.leave_alone(entries)
    }

    /// The factors of each interaction in which the row's cell had no data.
    pub(crate) fn empty_cells(&self, row: &impl Row) -> impl Iterator<Item = &[usize]> {
        let is_empty = |cells: &&Cells| {
            cells.kind == DoubtKind::Undetermined && cells.find(&self.layout, row).is_some()
        };
        let found = self.checks.cells.iter().filter(is_empty);
        found.map(|cells| &cells.factors[..])
    }
}
