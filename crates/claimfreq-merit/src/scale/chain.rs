//! The Markov chain that one driver, of known claim frequency, follows on a scale.

use claimfreq_dist::{CountDistribution, Poisson};

use super::rules::Rules;
use crate::Error;

/// A frequency outside these bounds gives the same long run as the bound, to rounding. Inside
/// them neither a claim nor a claim-free year has a probability that underflows.
const MIN_FREQUENCY: f64 = 1e-40;
const MAX_FREQUENCY: f64 = 500.0;

/// At this frequency a year is certain to bring more claims than any row of the rules lists.
const SATURATING_FREQUENCY: f64 = 1e4;

/// The probabilities of exactly, and of at least, 0, 1, 2, … claims in a year.
struct YearlyClaims {
    exactly: Vec<f64>,
    at_least: Vec<f64>,
}

impl YearlyClaims {
    fn new(rules: &Rules, frequency: f64) -> Result<Self, Error> {
        let claims = Poisson::new(frequency.clamp(MIN_FREQUENCY, SATURATING_FREQUENCY))?;
        let longest = rules.rows().iter().map(Vec::len).fold(1, usize::max);
        let exactly: Vec<f64> = claims.probabilities().take(longest).collect();
        let mut at_least = exactly.clone();
        let mut tail = claims.sf(longest as u64 - 1);
        for probability in at_least.iter_mut().rev() {
            tail += *probability;
            *probability = tail;
        }
        Ok(Self { exactly, at_least })
    }

    /// Each next level in a row of the rules, with its probability. The list stops where the
    /// probabilities underflow.
    fn moves(&self, row: &[usize]) -> impl Iterator<Item = (usize, f64)> {
        let last = row.len() - 1;
        let possible = self.at_least.partition_point(|tail| tail.is_normal());
        let probabilities = self.exactly[..last].iter().chain([&self.at_least[last]]);
        row.iter()
            .copied()
            .zip(probabilities.copied())
            .take(possible)
    }
}

pub(super) fn matrix(rules: &Rules, frequency: f64) -> Result<Vec<Vec<f64>>, Error> {
    let year = YearlyClaims::new(rules, frequency)?;
    let levels = rules.rows().len();
    let mut matrix = vec![vec![0.0; levels]; levels];
    for (probabilities, row) in matrix.iter_mut().zip(rules.rows()) {
        year.moves(row)
            .for_each(|(next, probability)| probabilities[next] += probability);
    }
    Ok(matrix)
}

/// The probability of each level, `years` after having these `shares`.
pub(super) fn after(
    rules: &Rules,
    frequency: f64,
    mut shares: Vec<f64>,
    years: u32,
) -> Result<Vec<f64>, Error> {
    let year = YearlyClaims::new(rules, frequency)?;
    for _ in 0..years {
        let mut moved = vec![0.0; shares.len()];
        for (&share, row) in shares
            .iter()
            .zip(rules.rows())
            .filter(|(share, _)| **share > 0.0)
        {
            year.moves(row)
                .for_each(|(next, probability)| moved[next] += share * probability);
        }
        shares = moved;
    }
    Ok(shares)
}

/// The stationary distribution, by the state reduction of Grassmann, Taksar and Heyman.
///
/// The method never subtracts, so the smallest shares keep all their digits. It costs the levels
/// times the longest step up times the longest step down, which on real scales is 1 or 2.
pub(super) fn long_run(rules: &Rules, frequency: f64) -> Result<Vec<f64>, Error> {
    let reduced = reduce(
        rules,
        &YearlyClaims::new(rules, frequency.min(MAX_FREQUENCY))?,
    );
    let levels = rules.rows().len();
    let lowest = levels - reduced.len();

    // Each level's inflow from those below it balances its outflow to them.
    let mut shares = vec![0.0; levels];
    let mut inflows = vec![0.0; levels];
    for (level, Reduced { exit, climbs, .. }) in (lowest..).zip(reduced.iter().rev()) {
        let inflow = inflows[level];
        shares[level] = if level == lowest {
            1.0
        } else if inflow > *exit {
            // Rescale so that the largest share is 1, because shares can grow by e^frequency from
            // one level to the next.
            let rescaling = exit / inflow;
            shares[..level]
                .iter_mut()
                .chain(&mut inflows[level..])
                .for_each(|value| *value *= rescaling);
            1.0
        } else {
            inflow / exit
        };
        for (inflow, probability) in inflows[level + 1..].iter_mut().zip(climbs) {
            *inflow += shares[level] * probability;
        }
    }
    let total: f64 = shares.iter().sum();
    Ok(shares.iter().map(|share| share / total).collect())
}

/// A level's moves in the censored chain, which skips every visit to a higher level.
struct Reduced {
    /// The probability of moving to a lower level.
    exit: f64,
    /// Given such a move, the probability of each level; the last is the one just below.
    descents: Vec<f64>,
    /// For each higher level, the probability of moving there once those above it are skipped.
    climbs: Vec<f64>,
}

/// Reduces the levels from the top down, as far as the first from which no lower one is reached.
fn reduce(rules: &Rules, year: &YearlyClaims) -> Vec<Reduced> {
    let levels = rules.rows().len();
    let mut reduced = Vec::<Reduced>::with_capacity(levels);
    let mut row = vec![0.0; levels];
    for (level, targets) in rules.rows().iter().enumerate().rev() {
        let (mut low, mut high) = (level, level);
        for (next, probability) in year.moves(targets) {
            row[next] += probability;
            (low, high) = (low.min(next), high.max(next));
        }
        for higher in (level + 1..=high).rev() {
            let descents = &reduced[levels - 1 - higher].descents;
            let (first, entering) = (higher - descents.len(), row[higher]);
            if entering > 0.0 {
                low = low.min(first);
                for (probability, descent) in row[first..higher].iter_mut().zip(descents) {
                    *probability += entering * descent;
                }
            }
        }
        let exit: f64 = row[low..level].iter().sum();
        reduced.push(Reduced {
            exit,
            descents: row[low..level]
                .iter()
                .map(|probability| probability / exit)
                .collect(),
            climbs: row[level + 1..=high].to_vec(),
        });
        if exit == 0.0 {
            break;
        }
        row[low..=high].fill(0.0);
    }
    reduced
}
