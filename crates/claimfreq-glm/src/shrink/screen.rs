//! Which of `auto()`'s variables enter the fit.
//!
//! The work of a fit grows with the cube of its effects, and a policy file can have a hundred
//! columns of which few matter. So a variable waits until its score, beside the tables that have
//! entered, predicts more gain than noise would.

use claimfreq_design::internal::chunks;

use super::block::Block;
use super::column::Column;
use super::gain::{predicted_gain_along, predicted_gain_of_levels};
use super::search::may_have_value_table;
use super::state::RowState;
use super::table::Table;

/// Up to this many variables all enter. Of m more, one enters if its predicted gain exceeds the
/// logarithm of m over this, so the number that enter by chance does not grow with m.
///
/// It is also the most that enter in a round, since variables that say the same all score well until
/// one of them has been fitted.
const EXPECTED_VARIABLES: usize = 16;

/// A variable of `auto()` with its one-way table.
pub(super) struct Candidate<'c> {
    pub(super) column: &'c Column<'c>,
    pub(super) table: (Table, Block),
    /// Whether the search may give its single values their own effects.
    pub(super) tries_values: bool,
}

pub(super) struct Screen<'c> {
    /// The variables that have not entered.
    pub(super) waiting: Vec<Candidate<'c>>,
    threshold: f64,
}

impl<'c> Screen<'c> {
    /// Whether so many variables are too many to enter untested.
    pub(super) fn is_needed(variables: usize) -> bool {
        variables > EXPECTED_VARIABLES
    }

    pub(super) fn new(waiting: Vec<Candidate<'c>>) -> Self {
        let threshold = (waiting.len() as f64 / EXPECTED_VARIABLES as f64).ln();
        Self { waiting, threshold }
    }

    /// The tables of the variables that earn a place beside the model of `state`.
    pub(super) fn choose(&mut self, state: &RowState<'_>) -> Vec<(Table, Block)> {
        let gains = chunks::map(&self.waiting, |candidate| candidate.predicted_gain(state));
        let mut ranked = Vec::from_iter((0..gains.len()).filter(|&k| gains[k] > self.threshold));
        ranked.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        ranked.truncate(EXPECTED_VARIABLES);
        let mut positions = 0..;
        let is_chosen =
            |_: &mut Candidate<'_>| positions.next().is_some_and(|k| ranked.contains(&k));
        let chosen = self.waiting.extract_if(.., is_chosen);
        chosen.map(|candidate| candidate.table).collect()
    }
}

impl Candidate<'_> {
    /// The gain of its best part alone: a factor's levels, or a number's line, steps, bends, missing
    /// value or single values.
    fn predicted_gain(&self, state: &RowState<'_>) -> f64 {
        let (block, by_row) = (&self.table.1, [&state.weights, &state.scores]);
        let [weights, scores] = by_row.map(|values| block.totals(values));
        let Some(basis) = &block.basis else {
            return predicted_gain_of_levels(&weights, &scores).gain;
        };
        let of_parts = block.components.iter().map(|component| {
            let part = basis.get(.., component.effects.clone()).to_owned();
            predicted_gain_along(&part, &weights, &scores).gain
        });
        let of_values = (self.tries_values && may_have_value_table(self.column)).then(|| {
            let [weights, scores] = by_row.map(|values| self.column.totals_by_value(values));
            predicted_gain_of_levels(&weights, &scores).gain
        });
        of_parts.chain(of_values).fold(0.0, f64::max)
    }
}
