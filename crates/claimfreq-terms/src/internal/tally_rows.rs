//! Totals by the codes of a column.

use claimfreq_packed::{Codes, with_codes};

use crate::column::Column;
use crate::error::Error;
use crate::evaluated::{TILE, combinations};
use crate::portfolio::Portfolio;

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

    /// The policies, exposure and claims of sets of rows that are alike in these columns, each with
    /// its first row and in the order of those.
    pub(crate) fn totals_by(&self, columns: &[&Column<'_>]) -> Vec<(usize, [f64; 3])> {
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
        let amounts = codes.sums(counts.len(), &self.amounts);
        let weights = self.portfolio.weights();
        let policies = weights.map(|weights| codes.sums::<1>(counts.len(), weights.as_chunks().0));
        let occurring = counts.iter().filter(|&&count| count > 0).count();
        let mut totals = Vec::with_capacity(occurring);
        with_codes!(&*codes, codes => {
            let mut rows = codes.iter().map(|&code| code as usize).enumerate();
            while totals.len() < occurring
                && let Some((row, code)) = rows.find(|&(_, code)| counts[code] > 0)
            {
                let count = std::mem::take(&mut counts[code]) as f64;
                let policies = policies.as_ref().map_or(count, |sums| sums[code][0]);
                totals.push((row, [policies, amounts[code][0], amounts[code][1]]));
            }
        });
        totals
    }
}
