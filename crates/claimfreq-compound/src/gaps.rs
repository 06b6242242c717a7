//! The totals that cannot occur. No arithmetic on probabilities tells them from very rare ones.

use crate::laws::Laws;
use crate::limits::{MAX_TABLE, SHORT_TABLE};

/// The most steps spent on one table of the fewest events.
const BUDGET: u64 = 1 << 25;

/// With `n` events of at least `least` claims each, the rest of a total must be a sum of at most
/// `n` excesses over `least`: the change-making problem.
#[derive(Debug)]
pub(crate) struct Gaps {
    least: u64,
    /// Every total is a multiple of this.
    pub(crate) step: u64,
    /// The fewest excesses that make each sum.
    fewest: Vec<Option<u32>>,
}

impl Gaps {
    /// The gaps among the totals up to `through`, as far as the budget goes.
    pub(crate) fn new(laws: &Laws, through: u64) -> Self {
        let (least, most) = laws.per_event.support().into_inner();
        let known = through.min(MAX_TABLE);
        // Excesses above those examined are taken to occur, which can only hide a gap.
        let (examined, largest) = match most - least {
            span @ ..=MAX_TABLE => (span, span),
            _ => (known.min(SHORT_TABLE), known + 2),
        };
        let occurs = |&excess: &u64| {
            excess > examined || laws.per_event.ln_pmf(least + excess) != f64::NEG_INFINITY
        };
        let excesses: Vec<u64> = (1..=largest).filter(occurs).collect();
        let step = excesses.iter().copied().fold(least, gcd).max(1);
        let mut fewest = vec![Some(0)];
        if largest > 0 && excesses.len() as u64 == largest {
            fewest.extend((1..=known).map(|sum| Some(sum.div_ceil(largest) as u32)));
        }
        for sum in fewest.len() as u64..=known.min(BUDGET / (excesses.len() as u64 + 1)) {
            let usable = excesses.iter().take_while(|&&excess| excess <= sum);
            let before = usable.filter_map(|excess| fewest[(sum - excess) as usize]);
            fewest.push(before.min().map(|count: u32| count + 1));
        }
        Self {
            least,
            step,
            fewest,
        }
    }

    /// Whether `total` is known to be impossible.
    pub(crate) fn contains(&self, laws: &Laws, total: u64) -> bool {
        if !total.is_multiple_of(self.step) {
            return true;
        } else if total >= self.fewest.len() as u64 {
            return false;
        }
        let makes_it = |events: u64| {
            let excesses = self.fewest[(total - events * self.least) as usize];
            excesses.is_some_and(|excesses| u64::from(excesses) <= events)
        };
        let occurs = |events| laws.events.ln_pmf(events) != f64::NEG_INFINITY;
        let (fewest_events, most_events) = laws.events.support().into_inner();
        match total.checked_div(self.least) {
            None => !makes_it(most_events),
            Some(room) => !(fewest_events..=most_events.min(room))
                .any(|events| makes_it(events) && occurs(events)),
        }
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
