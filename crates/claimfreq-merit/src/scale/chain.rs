//! The Markov chain that one driver, of known claim frequency, follows on a scale.

use std::ops::{Range, RangeInclusive};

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
    /// The number of counts before the probabilities underflow.
    possible: usize,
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
        Ok(Self {
            possible: at_least.partition_point(|tail| tail.is_normal()),
            exactly,
            at_least,
        })
    }

    /// Each next level in a row of the rules, with its probability. The list stops where the
    /// probabilities underflow.
    fn moves(&self, row: &[usize]) -> impl Iterator<Item = (usize, f64)> {
        let last = row.len() - 1;
        let probabilities = self.exactly[..last].iter().chain([&self.at_least[last]]);
        row.iter()
            .copied()
            .zip(probabilities.copied())
            .take(self.possible)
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

/// One driver's chain, to be stepped a year at a time.
pub(super) struct Years {
    shifts: Vec<Shift>,
    /// The lapse rate and the entry level of an open portfolio.
    renewal: Option<(f64, usize)>,
}

/// Neighbouring levels that one number of claims moves by the same distance, as it does most of a
/// scale's.
struct Shift {
    levels: Range<usize>,
    /// Where the first of them goes.
    to: usize,
    probability: f64,
}

impl Years {
    /// Numbers of claims whose tail probability is below `negligible` are left out.
    pub(super) fn new(rules: &Rules, frequency: f64, negligible: f64) -> Result<Self, Error> {
        let mut claims = YearlyClaims::new(rules, frequency)?;
        let possible = claims.at_least.partition_point(|&tail| tail >= negligible);
        claims.possible = claims.possible.min(possible);
        // For each number of claims, the shift that the level before belongs to.
        let (mut shifts, mut latest) = (Vec::<Shift>::new(), vec![usize::MAX; claims.possible]);
        for (level, row) in rules.rows().iter().enumerate() {
            for ((to, probability), latest) in claims.moves(row).zip(&mut latest) {
                match shifts.get_mut(*latest) {
                    Some(shift)
                        if (
                            shift.levels.end,
                            shift.to + shift.levels.len(),
                            shift.probability,
                        ) == (level, to, probability) =>
                    {
                        shift.levels.end += 1;
                    }
                    _ => {
                        *latest = shifts.len();
                        shifts.push(Shift {
                            levels: level..level + 1,
                            to,
                            probability,
                        });
                    }
                }
            }
        }
        Ok(Self {
            shifts,
            renewal: None,
        })
    }

    pub(super) fn with_renewal(self, renewal: Option<(f64, usize)>) -> Self {
        Self { renewal, ..self }
    }

    /// The drivers at each level, `years` after there were these `shares`.
    pub(super) fn after(&self, mut shares: Vec<f64>, years: u32) -> Vec<f64> {
        let (lapse, entry) = self.renewal.unwrap_or_default();
        let entering = lapse * shares.iter().sum::<f64>();
        for _ in 0..years {
            let mut moved = vec![0.0; shares.len()];
            moved[entry] = entering;
            for share in &mut shares {
                *share = Some(*share * (1.0 - lapse))
                    .filter(|share| share.is_normal())
                    .unwrap_or(0.0);
            }
            for Shift {
                levels,
                to,
                probability,
            } in &self.shifts
            {
                add_scaled(&mut moved[*to..], *probability, &shares[levels.clone()]);
            }
            shares = moved;
        }
        shares
    }
}

/// The stationary distribution, by the state reduction of Grassmann, Taksar and Heyman.
///
/// The method never subtracts, so the smallest shares keep all their digits. It costs the levels
/// times the longest step up times the longest step down, which on real scales is 1 or 2.
pub(super) fn long_run(rules: &Rules, frequency: f64) -> Result<Vec<f64>, Error> {
    let reduced = reduce(rules, frequency, 0.0)?;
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
        add_scaled(&mut inflows[level + 1..], shares[level], climbs);
    }
    let total: f64 = shares.iter().sum();
    Ok(shares.iter().map(|share| share / total).collect())
}

/// The stationary distributions of an open portfolio, one after another, for each of the `entries`.
/// They share one reduction, in which to lapse is to move below the lowest level.
pub(super) fn with_lapse(
    rules: &Rules,
    frequency: f64,
    lapse: f64,
    entries: RangeInclusive<usize>,
) -> Result<Vec<f64>, Error> {
    let mut reduced = reduce(rules, frequency, lapse)?;
    reduced.reverse();
    let mut all = Vec::new();
    for entry in entries {
        // The new drivers flow down from the entry. Then each level's inflow balances its outflow.
        let mut flows = vec![0.0; reduced.len()];
        flows[entry] = lapse;
        for (level, Reduced { descents, .. }) in reduced[..=entry].iter().enumerate().rev() {
            let (lower, rest) = flows.split_at_mut(level);
            add_scaled(&mut lower[level - descents.len()..], rest[0], descents);
        }
        for (level, Reduced { exit, climbs, .. }) in reduced.iter().enumerate() {
            let share = flows[level] / exit;
            add_scaled(&mut flows[level + 1..], share, climbs);
            all.push(share);
        }
    }
    Ok(all)
}

pub(super) fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += factor * term);
}

/// A level's moves in the censored chain, which skips every visit to a higher level.
struct Reduced {
    /// The probability of moving to a lower level, or of lapsing.
    exit: f64,
    /// Given such a move, the probability that it is a lapse.
    lapse: f64,
    /// Given such a move, the probability of each level; the last is the one just below.
    descents: Vec<f64>,
    /// For each higher level, the probability of moving there once those above it are skipped.
    climbs: Vec<f64>,
}

/// Reduces the levels from the top down, as far as the first from which no lower one is reached.
fn reduce(rules: &Rules, frequency: f64, lapse: f64) -> Result<Vec<Reduced>, Error> {
    let year = YearlyClaims::new(rules, frequency.min(MAX_FREQUENCY))?;
    let levels = rules.rows().len();
    let mut reduced = Vec::<Reduced>::with_capacity(levels);
    let mut row = vec![0.0; levels];
    for (level, targets) in rules.rows().iter().enumerate().rev() {
        let (mut low, mut high, mut lapsing) = (level, level, lapse);
        for (next, probability) in year.moves(targets) {
            row[next] += probability * (1.0 - lapse);
            (low, high) = (low.min(next), high.max(next));
        }
        for higher in (level + 1..=high).rev() {
            let skipped = &reduced[levels - 1 - higher];
            let (first, entering) = (higher - skipped.descents.len(), row[higher]);
            if entering > 0.0 {
                low = low.min(first);
                lapsing += entering * skipped.lapse;
                add_scaled(&mut row[first..higher], entering, &skipped.descents);
            }
        }
        let exit = row[low..level].iter().sum::<f64>() + lapsing;
        reduced.push(Reduced {
            exit,
            lapse: lapsing / exit,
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
    Ok(reduced)
}
