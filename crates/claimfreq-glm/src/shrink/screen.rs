//! Which of `auto()`'s variables enter the fit.
//!
//! The work of a fit grows with the cube of its effects, and a policy file can have a hundred
//! columns of which few matter. So a variable waits until its score, beside the tables that have
//! entered, predicts more gain than noise would.

use claimfreq_design::internal::chunks;

use super::block::Block;
use super::column::Column;
use super::gain::{predicted_gain_along, predicted_gain_of_levels};
use super::pair::PairAxis;
use super::search::{self, may_have_value_table, predicted_gain_of_pair, suit_a_pair};
use super::state::RowState;
use super::table::Table;
use crate::Error;

/// Up to this many variables all enter, and no more than this enter in one round. Variables that say the
/// same all score well until one of them has been fitted.
const EXPECTED_VARIABLES: usize = 16;

/// With m variables beyond those, one enters if its predicted gain exceeds the logarithm of this times m.
/// About one column of noise then enters, however many there are.
const THRESHOLD_FACTOR: f64 = 2.0;

/// A variable with less than this share of the best gain waits for a later round. What the strong
/// variables leave unexplained until they are fitted inflates the scores of noise.
const SHARE_OF_BEST: f64 = 0.1;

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
        let surplus = waiting.len().saturating_sub(EXPECTED_VARIABLES);
        let threshold = (THRESHOLD_FACTOR * surplus as f64).ln();
        Self { waiting, threshold }
    }

    /// The tables of the variables that earn a place beside the model of `state`.
    pub(super) fn choose(&mut self, state: &RowState<'_>) -> Vec<(Table, Block)> {
        let gains = chunks::map(&self.waiting, |candidate| candidate.predicted_gain(state));
        let shares = gains.iter().map(|gain| SHARE_OF_BEST * gain);
        self.take_best(&gains, shares.fold(self.threshold, f64::max))
    }

    /// The tables of those of a term's `columns` that say little alone, and earn a place in a pair with
    /// one that has entered.
    pub(super) fn choose_partners(
        &mut self,
        columns: &[&'c Column<'c>],
        state: &RowState<'_>,
    ) -> Result<Vec<(Table, Block)>, Error> {
        let axes = chunks::map(&self.entered(columns), |column| PairAxis::new(column));
        let axes: Vec<_> = axes.into_iter().collect::<Result<_, _>>()?;
        let best_gain = |&Candidate { column, .. }: &Candidate<'c>| {
            let is_of_term = columns
                .iter()
                .any(|other| other.variable == column.variable);
            let partners = axes
                .iter()
                .filter(|axis| is_of_term && suit_a_pair([axis.column, column]));
            let axis = PairAxis::new(column)?;
            let gains =
                partners.map(|partner| predicted_gain_of_pair([partner, &axis], state).gain);
            Ok(gains.fold(0.0, f64::max))
        };
        let gains = chunks::map(&self.waiting, best_gain).into_iter();
        let gains: Vec<f64> = gains.collect::<Result<_, Error>>()?;
        Ok(self.take_best(&gains, search::threshold(axes.len() * gains.len())))
    }

    /// Those of the columns that are not waiting.
    pub(super) fn entered(&self, columns: &[&'c Column<'c>]) -> Vec<&'c Column<'c>> {
        let has_entered = |column: &&Column<'_>| {
            (self.waiting.iter()).all(|other| other.column.variable != column.variable)
        };
        columns.iter().copied().filter(has_entered).collect()
    }

    /// The tables of the waiting variables whose `gains` are highest and exceed `least`.
    fn take_best(&mut self, gains: &[f64], least: f64) -> Vec<(Table, Block)> {
        let mut ranked = Vec::from_iter((0..gains.len()).filter(|&k| gains[k] > least));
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
