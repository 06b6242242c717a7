//! The search of `auto()` for pairs, and for numbers whose single values have separate effects.
//!
//! A candidate is ranked by the gain in log marginal likelihood that one scoring step predicts.

use claimfreq_design::internal::chunks;
use claimfreq_formula::internal::Shrunk;
use claimfreq_numeric::internal::is_cancelled;
use claimfreq_terms::Unit;

use super::block::Block;
use super::column::{COARSE_LEVELS, Column, MOST_POINTS};
use super::gain::{PredictedGain, predicted_gain, predicted_gain_along};
use super::monotone::{monotone_variable, share_a_column};
use super::pair::{Pair, PairAxis, independent_cells};
use super::state::RowState;
use super::table::Table;
use crate::{Error, Portfolio};

/// The most pairs that `auto()` takes by default, which keeps the tariff readable.
pub(super) const DEFAULT_PAIRS: usize = 16;
/// Each gain is predicted as if no other candidate were taken, so a round takes at most this many
/// pairs before the model is refitted.
const PAIRS_AT_ONCE: usize = 4;
/// A factor of many levels is paired only if a cell has this many claims on average. Thinner cells
/// say too little to repay their number.
const CELL_CLAIMS: f64 = 10.0;
/// A number may get an effect for each value if it has from this many values to `MOST_VALUES`. With
/// fewer its smooth term can fit them all, and with more it is taken as continuous.
const LEAST_VALUES: usize = 4;
const MOST_VALUES: usize = 1_000;
/// Of m candidates, one is taken only if its predicted gain exceeds the logarithm of this times m.
/// Under the null, the predicted gain exceeds g with probability about exp(−g) / 7, so noise passes
/// in about 1/35, or 3%, of searches.
const THRESHOLD_FACTOR: f64 = 5.0;
/// The threshold is at least this, a Bayes factor of 20, however few the candidates.
const LEAST_THRESHOLD: f64 = 3.0;
/// A table that was chosen is removed if its gain beside the later ones is below this. It is less
/// than any threshold for entry, so a table does not leave by a small change.
pub(super) const LEAST_GAIN: f64 = 2.0;

pub(super) struct TableSearch<'c> {
    axes: Vec<PairAxis<'c>>,
    /// The candidates that have not been taken.
    pairs: Vec<[usize; 2]>,
    /// The `cred` tables of numbers that have not been taken.
    value_tables: Vec<(Table, Block)>,
    /// How many more pairs may be taken.
    pairs_left: usize,
    /// The predicted gain that a candidate must exceed.
    threshold: f64,
}

impl<'c> TableSearch<'c> {
    /// The terms that are `known` are not candidates. Nor is any table that reads a column of a
    /// monotone one, which it could undo.
    pub(super) fn new(
        columns: &[&'c Column<'c>],
        pairs_left: usize,
        tries_values: bool,
        known: &[&Shrunk],
    ) -> Result<Self, Error> {
        let is_known = |term: &Shrunk| known.iter().any(|other| same_cells(other, term));
        let is_free = |column: &&Column<'_>| {
            let mut monotone = known.iter().filter_map(|term| monotone_variable(term));
            !monotone.any(|(variable, _)| share_a_column(variable, column.variable))
        };
        let columns = Vec::from_iter(columns.iter().copied().filter(is_free));
        let may_pair = |pair: [&Column<'_>; 2]| pairs_left > 0 && suit_a_pair(pair);
        let has_partner = |a: &&Column<'_>| columns.iter().any(|b| may_pair([a, b]));
        let paired = Vec::from_iter(columns.iter().copied().filter(has_partner));
        let axes = chunks::map(&paired, |column| PairAxis::new(column));
        let axes: Vec<PairAxis<'_>> = axes.into_iter().collect::<Result<_, _>>()?;
        let all = (0..axes.len()).flat_map(|a| (a + 1..axes.len()).map(move |b| [a, b]));
        let term = |pair: &[usize; 2]| Shrunk::Pair(pair.map(|k| axes[k].column.variable.clone()));
        let pairs: Vec<_> = all
            .filter(|pair| may_pair(pair.map(|k| paired[k])) && !is_known(&term(pair)))
            .collect();
        let value_tables = columns.iter().copied().filter(|column| {
            tries_values
                && may_have_value_table(column)
                && !is_known(&Shrunk::cred(column.variable))
        });
        let value_tables: Vec<_> = chunks::map(&Vec::from_iter(value_tables), |column| {
            Table::cred(column, None)
        })
        .into_iter()
        .collect::<Result<_, _>>()?;
        let threshold = threshold(pairs.len() + value_tables.len());
        Ok(Self {
            axes,
            pairs,
            value_tables,
            pairs_left,
            threshold,
        })
    }

    /// The tables of single values that have to be fitted before they can be judged. A smooth term
    /// with a cell for each value would otherwise absorb their effects as steps, and their scores
    /// would be near 0.
    pub(super) fn tables_to_fit_first(&mut self) -> Vec<(Table, Block)> {
        let tried = self
            .value_tables
            .extract_if(.., |(table, _)| table.keys[0].ordinary() <= MOST_POINTS);
        let chosen = |(table, block)| {
            (
                Table {
                    is_from_search: true,
                    ..table
                },
                block,
            )
        };
        tried.map(chosen).collect()
    }

    /// The tables whose predicted gain beside the model of `state` exceeds the threshold.
    pub(super) fn choose(
        &mut self,
        state: &RowState<'_>,
        portfolio: &Portfolio<'_>,
    ) -> Vec<(Table, Block)> {
        let mut chosen = Vec::new();
        let mut take = |(mut table, mut block): (Table, Block), variance| {
            (table.is_from_search, block.components[0].variance) = (true, variance);
            chosen.push((table, block));
        };
        for (table, block) in std::mem::take(&mut self.value_tables) {
            let best = predicted_gain(&block.totals(&state.weights), &block.totals(&state.scores));
            match best.gain > self.threshold {
                true => take((table, block), best.variance),
                false => self.value_tables.push((table, block)),
            }
        }
        if self.pairs_left == 0 {
            return chosen;
        }
        let of_pair = |&pair: &[usize; 2]| {
            (
                predicted_gain_of_pair(pair.map(|k| &self.axes[k]), state),
                pair,
            )
        };
        let mut ranked = chunks::map(&self.pairs, of_pair);
        ranked.sort_by(|a, b| b.0.gain.total_cmp(&a.0.gain));
        let mut used = Vec::new();
        for (PredictedGain { gain, variance }, pair) in ranked {
            // If both variables are in pairs of this round, those pairs may explain the gain.
            let is_new = !pair.iter().all(|axis| used.contains(axis));
            if gain > self.threshold
                && is_new
                && self.pairs_left > 0
                && used.len() < 2 * PAIRS_AT_ONCE
            {
                take(
                    Table::pair(pair.map(|k| &self.axes[k]), portfolio),
                    variance,
                );
                self.pairs.retain(|other| *other != pair);
                self.pairs_left -= 1;
                used.extend(pair);
            }
        }
        chosen
    }
}

/// The predicted gain that one of so many candidates must exceed.
pub(super) fn threshold(candidates: usize) -> f64 {
    (THRESHOLD_FACTOR * candidates as f64)
        .ln()
        .max(LEAST_THRESHOLD)
}

/// Whether a search considers the two-way table of these variables.
pub(super) fn suit_a_pair(pair @ [a, b]: [&Column<'_>; 2]) -> bool {
    let is_coarse = |column: &Column<'_>| column.unit.is_some() || column.size() <= COARSE_LEVELS;
    let is_filled = |cells| a.claims >= CELL_CLAIMS * cells as f64;
    a.variable != b.variable
        && (is_coarse(a) && is_coarse(b) || independent_cells(pair).is_some_and(is_filled))
}

pub(super) fn predicted_gain_of_pair(
    axes: [&PairAxis<'_>; 2],
    state: &RowState<'_>,
) -> PredictedGain {
    if is_cancelled() {
        return PredictedGain::default();
    }
    let pair = Pair::new(axes);
    let sums = pair.totals(|row| [state.weights[row], state.scores[row]]);
    let [weights, scores] = [0, 1].map(|k| sums.iter().map(|cell| cell[k]).collect::<Vec<_>>());
    match pair.basis(&weights) {
        Some(basis) => predicted_gain_along(&basis, &weights, &scores),
        None => predicted_gain(&weights, &scores),
    }
}

/// Whether the column is a number whose single values may get effects of their own.
pub(super) fn may_have_value_table(column: &Column<'_>) -> bool {
    column.unit == Some(Unit::Number) && (LEAST_VALUES..=MOST_VALUES).contains(&column.size())
}

/// Whether two terms are tables of one kind over the same variables.
pub(super) fn same_cells(a: &Shrunk, b: &Shrunk) -> bool {
    let has = |variable: &claimfreq_formula::Variable| {
        b.variables()
            .iter()
            .any(|other| other.source() == variable.source())
    };
    std::mem::discriminant(a) == std::mem::discriminant(b) && a.variables().iter().all(has)
}
