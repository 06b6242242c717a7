//! The parts of the likelihood that depend on the count alone, worked out once for each count.

use std::collections::BTreeMap;

use claimfreq_design::internal::chunks::{self, CHUNK};
use claimfreq_numeric::special::ln_factorial;
use claimfreq_terms::internal::Packed;

use crate::nb2::{self, rising_antiderivatives, rising_terms};

/// Sums over j are taken term by term up to here. Beyond, the Euler-Maclaurin formula is accurate
/// to rounding, and a count of a billion takes no longer.
const TERM_BY_TERM: u64 = 4096;

/// Each number of claims that occurs, ascending, with its total weight.
#[derive(Clone)]
pub(crate) struct Counts(Vec<(u64, f64)>);

impl Counts {
    pub(super) fn new(claims: &Packed<'_, u64>, weights: Option<&Packed<'_, f64>>) -> Self {
        if let (Some(_), None) = (claims.parts().0, weights) {
            let mut table = BTreeMap::new();
            for (count, rows) in claims.tally() {
                *table.entry(count).or_default() += rows as f64;
            }
            return Self(table.into_iter().collect());
        }
        const COMMON: usize = 8;
        // Most rows have no claim; sharing them among several sums lets the additions overlap.
        const WAYS: usize = 4;
        let work = |rows: std::ops::Range<usize>| {
            let mut common = [[0.0; WAYS]; COMMON];
            let mut table = BTreeMap::new();
            for row in rows {
                let (count, weight) = (
                    claims.get(row),
                    weights.map_or(1.0, |weights| weights.get(row)),
                );
                match common.get_mut(count as usize) {
                    Some(sums) => sums[row % WAYS] += weight,
                    None => *table.entry(count).or_default() += weight,
                }
            }
            table.extend(
                (0..)
                    .zip(common.map(|sums| sums.iter().sum::<f64>()))
                    .filter(|&(_, weight)| weight > 0.0),
            );
            table
        };
        let merge = |table: &mut BTreeMap<u64, f64>, other: BTreeMap<u64, f64>| {
            other
                .into_iter()
                .for_each(|(count, weight)| *table.entry(count).or_default() += weight);
        };
        Self(
            chunks::reduce(0..claims.rows(), CHUNK, &work, &merge)
                .into_iter()
                .collect(),
        )
    }

    pub(crate) fn max(&self) -> u64 {
        self.0.last().map_or(0, |&(count, _)| count)
    }

    /// The weighted sum of `term` over all rows.
    pub(crate) fn sum(&self, term: impl Fn(u64) -> f64) -> f64 {
        self.0
            .iter()
            .map(|&(count, weight)| weight * term(count))
            .sum()
    }

    pub(crate) fn ln_factorials(&self) -> f64 {
        self.sum(ln_factorial)
    }

    /// The sum over rows of y ln μ − (y + 1/α) ln(1 + αμ) at μ = y, where it is greatest.
    pub(crate) fn saturated(&self, alpha: f64) -> f64 {
        self.sum(|count| nb2::saturated(count as f64, alpha))
    }

    /// The sum over rows of Σⱼ ln(1 + αj) for j below the count, with its derivative by α and
    /// minus its second derivative.
    ///
    /// `claimfreq_numeric::special::ln_rising` is this sum for one count. Here the ascending counts
    /// share one running sum, and the value keeps its relative accuracy as α → 0.
    pub(crate) fn rising(&self, alpha: f64) -> [f64; 3] {
        let (mut totals, mut partial, mut j) = ([0.0; 3], [0.0; 3], 0);
        let at_switch = rising_antiderivatives(TERM_BY_TERM as f64, alpha);
        for &(count, weight) in &self.0 {
            while j < count.min(TERM_BY_TERM) {
                chunks::add(&mut partial, &rising_terms(j as f64, alpha));
                j += 1;
            }
            let end = if count > j {
                rising_antiderivatives(count as f64, alpha)
            } else {
                at_switch
            };
            for k in 0..3 {
                totals[k] += weight * (partial[k] + (end[k] - at_switch[k]));
            }
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_counts_match_the_plain_sums() {
        for alpha in [0.0, 1e-12, 1e-6, 1e-3, 0.7, 300.0] {
            let got = Counts::new(&vec![50_000].into(), None).rising(alpha);
            for (k, got) in got.into_iter().enumerate() {
                let plain = chunks::sum(50_000, |j| rising_terms(j as f64, alpha)[k]);
                assert!(
                    (got - plain).abs() <= 1e-11 * plain,
                    "{alpha}, {k}: {got} against {plain}"
                );
            }
        }
    }
}
