//! The search of `auto()` for pairs, and for single values with effects of their own.
//!
//! A candidate is ranked by the gain in log marginal likelihood that one score step promises.

use claimfreq_formula::internal::Shrunk;
use claimfreq_numeric::internal::dot;
use claimfreq_terms::internal::Unit;

use super::block::Block;
use super::column::{COARSE_LEVELS, Column, MOST_POINTS};
use super::matrix::principal;
use super::monotone::{monotone_variable, share_a_column};
use super::pair::{Pair, Side, independent_cells};
use super::state::State;
use super::table::Table;
use crate::chunks;
use crate::{Error, Portfolio};

pub(super) const DEFAULT_PAIRS: usize = 16;
/// Each promise is made as if the others were not taken, so only a few are taken at once.
const PAIRS_AT_ONCE: usize = 4;
/// A factor of many levels is paired only where a cell has so many claims on average.
const CELL_CLAIMS: f64 = 10.0;
/// A number with more values gets no effect for each.
const MOST_VALUES: usize = 1_000;
/// A table that was chosen is taken out again if the later ones leave it less gain than this.
pub(super) const LEAST_GAIN: f64 = 2.0;

pub(super) struct Search<'c> {
    sides: Vec<Side<'c>>,
    /// The candidates that have not been taken.
    pairs: Vec<[usize; 2]>,
    numbers: Vec<(Table, Block)>,
    /// How many more pairs may be taken.
    room: usize,
    /// The gain that a candidate must promise.
    threshold: f64,
}

/// A gain, and the variance that gives it.
type Promise = (f64, f64);

impl<'c> Search<'c> {
    /// The terms that are `known` are no candidates. Nor is any table that reads a column of a
    /// monotone one, which it could undo.
    pub(super) fn new(
        columns: &[&'c Column<'c>],
        (room, has_values): (usize, bool),
        known: &[&Shrunk],
    ) -> Result<Self, Error> {
        let is_known = |term: &Shrunk| known.iter().any(|own| same_cells(own, term));
        let is_free = |column: &&Column<'_>| {
            let mut monotone = known.iter().filter_map(|term| monotone_variable(term));
            !monotone.any(|(variable, _)| share_a_column(variable, column.variable))
        };
        let columns = Vec::from_iter(columns.iter().copied().filter(is_free));
        let is_coarse =
            |column: &Column<'_>| column.unit.is_some() || column.size() <= COARSE_LEVELS;
        let may_pair = |pair @ [a, b]: [&Column<'_>; 2]| {
            let is_filled = |cells| a.claims >= CELL_CLAIMS * cells as f64;
            let suits =
                is_coarse(a) && is_coarse(b) || independent_cells(pair).is_some_and(is_filled);
            suits && room > 0 && a.variable != b.variable
        };
        let has_partner = |a: &&Column<'_>| columns.iter().any(|b| may_pair([a, b]));
        let paired = Vec::from_iter(columns.iter().copied().filter(has_partner));
        let sides = chunks::map(&paired, |column| Side::new(column));
        let sides: Vec<Side<'_>> = sides.into_iter().collect::<Result<_, _>>()?;
        let all = (0..sides.len()).flat_map(|a| (a + 1..sides.len()).map(move |b| [a, b]));
        let term = |pair: &[usize; 2]| Shrunk::Pair(pair.map(|k| sides[k].column.variable.clone()));
        let pairs: Vec<_> = all
            .filter(|pair| may_pair(pair.map(|k| paired[k])) && !is_known(&term(pair)))
            .collect();
        let numbers = columns.iter().copied().filter(|own| {
            has_values
                && own.unit == Some(Unit::Number)
                && (4..=MOST_VALUES).contains(&own.size())
                && !is_known(&Shrunk::cred(own.variable))
        });
        let numbers: Vec<_> = chunks::map(&Vec::from_iter(numbers), |own| Table::cred(own, None))
            .into_iter()
            .collect::<Result<_, _>>()?;
        // Noise promises over g with a chance of about exp(−g) / 7, so it passes in 3% of searches.
        let threshold = (5.0 * (pairs.len() + numbers.len()) as f64).ln().max(3.0);
        Ok(Self {
            sides,
            pairs,
            numbers,
            room,
            threshold,
        })
    }

    /// The effects of single values that have to be fitted to be judged. A smooth term with a cell
    /// for each value would otherwise take them for steps, and leave the score nothing to find.
    pub(super) fn on_trial(&mut self) -> Vec<(Table, Block)> {
        let tried = self
            .numbers
            .extract_if(.., |(table, _)| table.keys[0].ordinary() <= MOST_POINTS);
        let chosen = |(table, block)| {
            (
                Table {
                    is_chosen: true,
                    ..table
                },
                block,
            )
        };
        tried.map(chosen).collect()
    }

    /// The tables that earn a place beside the model of `state`.
    pub(super) fn choose(
        &mut self,
        state: &State<'_>,
        portfolio: &Portfolio<'_>,
    ) -> Vec<(Table, Block)> {
        let mut chosen = Vec::new();
        let mut take = |(mut table, mut block): (Table, Block), variance| {
            (table.is_chosen, block.spreads[0].variance) = (true, variance);
            chosen.push((table, block));
        };
        for own in std::mem::take(&mut self.numbers) {
            match promise(&own.1.totals(&state.weights), &own.1.totals(&state.scores)) {
                (gain, variance) if gain > self.threshold => take(own, variance),
                _ => self.numbers.push(own),
            }
        }
        if self.room == 0 {
            return chosen;
        }
        let of_pair = |&pair: &[usize; 2]| (self.promise_of_pair(pair, state), pair);
        let mut ranked = chunks::map(&self.pairs, of_pair);
        ranked.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
        let mut used = Vec::new();
        for ((gain, variance), pair) in ranked {
            // Two variables that new pairs have already may owe their promise to those.
            let is_new = !pair.iter().all(|side| used.contains(side));
            if gain > self.threshold && is_new && self.room > 0 && used.len() < 2 * PAIRS_AT_ONCE {
                take(
                    Table::pair(pair.map(|k| &self.sides[k]), portfolio),
                    variance,
                );
                self.pairs.retain(|own| *own != pair);
                self.room -= 1;
                used.extend(pair);
            }
        }
        chosen
    }

    fn promise_of_pair(&self, pair: [usize; 2], state: &State<'_>) -> Promise {
        let pair = Pair::new(pair.map(|k| &self.sides[k]));
        let sums = pair.totals(|row| [state.weights[row], state.scores[row]]);
        let [weights, scores] = [0, 1].map(|k| sums.iter().map(|own| own[k]).collect::<Vec<_>>());
        let Some(basis) = pair.basis(&weights) else {
            return promise(&weights, &scores);
        };
        let (information, directions) = principal(&basis, &weights);
        let along = |j| dot(directions.col_as_slice(j), &scores);
        promise(
            &information,
            &(0..information.len()).map(along).collect::<Vec<_>>(),
        )
    }
}

/// The best promise of independent effects with this information and these scores.
fn promise(information: &[f64], scores: &[f64]) -> Promise {
    let gain = |variance: f64| {
        let own = |(weight, score): (&f64, &f64)| {
            score * score * variance / (1.0 + variance * weight) - (variance * weight).ln_1p()
        };
        (
            information.iter().zip(scores).map(own).sum::<f64>() / 2.0,
            variance,
        )
    };
    let variances = (-28..=2).map(|power| 10_f64.powf(f64::from(power) / 4.0));
    variances.map(gain).fold(
        (0.0, 0.0),
        |best, own| if own.0 > best.0 { own } else { best },
    )
}

/// Whether two terms are tables of one kind over the same variables.
pub(super) fn same_cells(a: &Shrunk, b: &Shrunk) -> bool {
    let has = |own: &claimfreq_formula::Variable| {
        b.variables()
            .iter()
            .any(|other| other.source() == own.source())
    };
    std::mem::discriminant(a) == std::mem::discriminant(b) && a.variables().iter().all(has)
}
