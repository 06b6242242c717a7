//! Totals by the codes of a column.

use std::array::from_fn;
use std::collections::BTreeMap;

use claimfreq_packed::{Codes, with_codes};

use crate::column::Column;
use crate::error::Error;
use crate::evaluated::{TILE, combinations};
use crate::portfolio::Portfolio;

/// The number of running sums for each cell, so that neighbouring rows need not wait for each other.
const LANES: usize = 4;

/// A cell's policies, exposure and claims in several running sums. A row's number in the whole source
/// decides which it goes to, so their rounding does not depend on where the batches end.
pub(crate) type CellSums = [[f64; 3]; LANES];

/// A portfolio's rows as every tally adds them up.
#[derive(Debug)]
pub struct TallyRows<'p> {
    pub(crate) portfolio: &'p Portfolio<'p>,
    /// Each row's exposure and claims, times its weight.
    amounts: Vec<[f64; 2]>,
}

impl<'p> TallyRows<'p> {
    /// It fails if the portfolio has no claims.
    pub fn new(portfolio: &'p Portfolio<'_>) -> Result<Self, Error> {
        let no_claims = || Error::parameter("the portfolio has no claims to tally".to_owned());
        let claims = portfolio.packed_claims().ok_or_else(no_claims)?;
        let mut amounts = vec![[0.0; 2]; portfolio.rows()];
        let mut tiles = [[1.0; TILE]; 3];
        for (start, amounts) in (0..).step_by(TILE).zip(amounts.chunks_mut(TILE)) {
            let (rows, [weights, exposure, counts]) = (start..start + amounts.len(), &mut tiles);
            claims.read(rows.clone(), counts, |count| count as f64);
            for (column, tile) in [
                (portfolio.packed_weights(), &mut *weights),
                (portfolio.packed_exposure(), &mut *exposure),
            ] {
                if let Some(column) = column {
                    column.read(rows.clone(), tile, |x| x);
                }
            }
            for (at, amounts) in amounts.iter_mut().enumerate().take(TILE) {
                *amounts = [exposure[at], counts[at]].map(|amount| weights[at] * amount);
            }
        }
        Ok(Self { portfolio, amounts })
    }

    /// Adds the rows to the `totals`, which have had `earlier` rows. The `key` of a row depends only on
    /// these columns, and is asked in the order of the rows. If it fails, nothing is added.
    pub(crate) fn add_to<K: Ord + Copy>(
        &self,
        (totals, earlier): (&mut BTreeMap<K, CellSums>, usize),
        columns: &[&Column<'_>],
        mut key: impl FnMut(usize) -> Result<K, Error>,
    ) -> Result<(), Error> {
        let stored = columns.first().filter(|_| columns.len() == 1);
        let (codes, mut counts) =
            stored
                .and_then(|only| only.stored_codes())
                .unwrap_or_else(|| {
                    let (codes, first_rows) = combinations(columns, self.portfolio.rows());
                    let codes = Codes::Words(codes);
                    let counts = codes.tally(first_rows.len());
                    (codes.into(), counts)
                });
        // Each key's position among this batch's cells, and its number of rows.
        let (mut found, mut cells) = (BTreeMap::<K, (usize, usize)>::new(), vec![0; counts.len()]);
        let mut unvisited = counts.iter().filter(|&&count| count > 0).count();
        with_codes!(&*codes, codes => {
            let mut rows = codes.iter().map(|&code| code as usize).enumerate();
            while unvisited > 0 && let Some((row, code)) = rows.find(|&(_, code)| counts[code] > 0) {
                let next = found.len();
                let (cell, count) = found.entry(key(row)?).or_insert((next, 0));
                *count += std::mem::take(&mut counts[code]);
                (cells[code], unvisited) = (*cell as u32, unvisited - 1);
            }
        });

        let lane = |turn: usize| (earlier + turn) % LANES;
        let mut policies = vec![[[0.0]; LANES]; found.len()];
        let mut amounts = vec![[[0.0; 2]; LANES]; found.len()];
        for (key, &(cell, _)) in &found {
            let sums = totals.entry(*key).or_default();
            policies[cell] = from_fn(|turn| [sums[lane(turn)][0]]);
            amounts[cell] = from_fn(|turn| [sums[lane(turn)][1], sums[lane(turn)][2]]);
        }
        codes.add_to(&mut amounts, &cells, &self.amounts);
        match self.portfolio.weights() {
            Some(weights) => codes.add_to(&mut policies, &cells, weights.as_chunks().0),
            None => {
                (found.values()).for_each(|&(cell, count)| policies[cell][0][0] += count as f64)
            }
        }
        for (key, (cell, _)) in found {
            let sums = totals.entry(key).or_default();
            for (turn, ([count], [exposure, claims])) in
                policies[cell].into_iter().zip(amounts[cell]).enumerate()
            {
                sums[lane(turn)] = [count, exposure, claims];
            }
        }
        Ok(())
    }
}
