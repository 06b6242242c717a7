//! One probability at a time, at any total, with further grids kept between calls.
//!
//! The grids that a total is read from depend on that total alone, so a value does not depend on
//! what was asked before it. Neighbouring totals share them: a grid is centred on the total rounded
//! up to a multiple of a power of two, and on a nearer point only if that is not precise.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::asymptotic;
use crate::estimate::{Estimate, Estimates};
use crate::gaps::Gaps;
use crate::grid::Grid;
use crate::limits::{MAX_GRID, MAX_TABLE};
use crate::lookup::Lookup;
use crate::plain_sum::{MAX_TOTAL, PlainSum};
use crate::total::Total;

/// The largest relative error of a value that is given.
const ROUGH: f64 = 1e-2;
/// A probability that is known to be below this, and no more, reads as 0.
const NEGLIGIBLE: f64 = 1e-12;
/// The most centres whose grids are kept.
const KEPT: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Pmf,
    Cdf,
    Sf,
}

impl Quantity {
    fn of(self, estimates: Estimates) -> Estimate {
        match self {
            Self::Pmf => estimates.pmf,
            Self::Cdf => estimates.cdf,
            Self::Sf => estimates.sf,
        }
    }
}

/// The further grids for one total.
struct Centred {
    centre: u64,
    grids: Vec<Grid>,
    /// What they or a bound say of the centre.
    estimates: Option<Estimates>,
    is_refused: bool,
}

pub(crate) struct Evaluator {
    pub(crate) total: Total,
    /// The latest first.
    recent: Mutex<VecDeque<Arc<Centred>>>,
    /// For the totals through each power of two.
    gaps: [OnceLock<Gaps>; MAX_TABLE.ilog2() as usize + 1],
    plain_sums: [OnceLock<Option<PlainSum>>; MAX_TOTAL.ilog2() as usize + 1],
    is_subexponential: OnceLock<bool>,
}

impl Evaluator {
    pub(crate) fn new(total: Total) -> Self {
        Self {
            total,
            recent: Mutex::default(),
            gaps: Default::default(),
            plain_sums: Default::default(),
            is_subexponential: OnceLock::new(),
        }
    }

    /// The logarithm of a probability, or NaN if it cannot be found.
    pub(crate) fn ln(&self, quantity: Quantity, x: u64) -> f64 {
        let found = self.best(quantity, x, Estimate::is_precise);
        match found.is_within(ROUGH) {
            true => found.ln_value.min(0.0),
            false => f64::NAN,
        }
    }

    /// A probability, or NaN if it can neither be found nor shown to be negligible.
    pub(crate) fn value(&self, quantity: Quantity, x: u64) -> f64 {
        let first = quantity.of(self.total.estimates(x));
        if first.is_precise() {
            return first.value();
        }
        let shows_zero = |grid: &Grid| quantity.of(grid.at(x)).underflows();
        if (self.recent().iter()).any(|kept| kept.grids.iter().any(shows_zero)) {
            return 0.0;
        }
        match self.best(quantity, x, |found| {
            found.is_precise() || found.underflows()
        }) {
            found if found.is_within(ROUGH) => found.value(),
            found if found.ln_error < NEGLIGIBLE.ln() => 0.0,
            _ => f64::NAN,
        }
    }

    fn best(&self, quantity: Quantity, x: u64, is_enough: fn(Estimate) -> bool) -> Estimate {
        let (found, is_refused) = self.computed(quantity, x, is_enough);
        // A probability near 1 is only as well known as its complement.
        let smaller = if found.value() > 0.5 {
            found.taken_from(0.0)
        } else {
            found
        };
        if is_enough(found)
            || smaller.resolved_ln().is_some()
            || !(is_refused || found.underflows())
        {
            return found;
        }
        // An approximation must lie within the error of what the grids say.
        let approximate = self.approximated(x).map(|all| quantity.of(all));
        approximate
            .filter(|&near| found.admits(near))
            .unwrap_or(found)
    }

    /// The best that grids give, and whether one was refused for its size.
    fn computed(
        &self,
        quantity: Quantity,
        x: u64,
        is_enough: fn(Estimate) -> bool,
    ) -> (Estimate, bool) {
        let (laws, is_pmf) = (&self.total.laws, quantity == Quantity::Pmf);
        let mut found = quantity.of(self.total.estimates(x));
        if is_enough(found) {
            return (found, false);
        } else if is_pmf && self.gaps(x).contains(laws, x) {
            return (Estimate::ZERO, false);
        }
        let (mean, variance) = self.total.grid.moments;
        let distance = variance.sqrt().max((x as f64 - mean).abs() / 4.0);
        let mut spacing = 1_u64 << (distance as u64).max(1).ilog2();
        let is_refused = loop {
            let further = self.centred(x.checked_next_multiple_of(spacing).unwrap_or(x));
            let at_centre = further.estimates.map(|all| quantity.of(all));
            let at_x = further.grids.iter().map(|grid| quantity.of(grid.at(x)));
            let at_x = at_x.chain(at_centre.filter(|_| further.centre == x));
            found = at_x.fold(found, Estimate::or_better);
            // A nearer centre would give much the same grid, and much the same error.
            let is_near = further
                .grids
                .last()
                .is_some_and(|grid| grid.is_centred_on(x))
                && at_centre.is_some_and(|centre| found.is_about_as_precise_as(centre));
            // A heavy tail's longer grid serves every total below its centre.
            let is_final = if further.is_refused {
                !further.grids.is_empty()
            } else {
                is_near
            };
            if is_enough(found) || further.centre == x || is_final {
                break further.is_refused;
            }
            spacing = if further.is_refused {
                1
            } else {
                spacing.div_ceil(8)
            };
        };
        if is_pmf && !is_enough(found) && x <= MAX_TOTAL {
            let last = x.next_power_of_two();
            let sum =
                self.plain_sums[last.ilog2() as usize].get_or_init(|| PlainSum::new(laws, last));
            let summed = sum.as_ref().and_then(|sum| sum.at(x));
            found = summed.map_or(found, |all| found.or_better(all.pmf));
        }
        (found, is_refused)
    }

    fn approximated(&self, x: u64) -> Option<Estimates> {
        let (laws, step) = (&self.total.laws, self.gaps(x).step);
        let is_heavy = |_: &Estimates| x > *self.total.range().end() && self.is_subexponential();
        let light = || asymptotic::saddle_point(laws, x, step);
        asymptotic::subexponential(laws, x, step)
            .filter(is_heavy)
            .or_else(light)
    }

    /// Whether that approximation already holds at a total that a grid reaches.
    fn is_subexponential(&self) -> bool {
        let holds_at = |x: u64| {
            let approximate = asymptotic::subexponential(&self.total.laws, x, 1);
            let exact = self.computed(Quantity::Sf, x, Estimate::is_precise).0;
            (approximate.zip(exact.resolved_ln()))
                .is_some_and(|(all, ln_sf)| (all.sf.ln_value - ln_sf).abs() < ROUGH)
        };
        let totals = [
            *self.total.range().end(),
            self.total.grid.others + MAX_TABLE / 2,
        ];
        *(self.is_subexponential).get_or_init(|| totals.into_iter().any(holds_at))
    }

    fn gaps(&self, x: u64) -> &Gaps {
        let last = x.min(MAX_TABLE).next_power_of_two();
        self.gaps[last.ilog2() as usize].get_or_init(|| Gaps::new(&self.total.laws, last))
    }

    fn centred(&self, centre: u64) -> Arc<Centred> {
        if let Some(kept) = self.recent().iter().find(|kept| kept.centre == centre) {
            return kept.clone();
        }
        let mut lookup = Lookup::new(&self.total);
        let estimates = lookup.refined(centre, Estimates::are_precise).ok();
        let new = Arc::new(Centred {
            centre,
            estimates,
            is_refused: estimates.is_none() || lookup.is_refused,
            grids: lookup.into_grids(),
        });
        let mut recent = self.recent();
        recent.push_front(new.clone());
        let points = |recent: &VecDeque<Arc<Centred>>| -> usize {
            let grids = recent.iter().skip(1).flat_map(|kept| &kept.grids);
            grids.map(|grid| grid.solution.mass.len()).sum()
        };
        while recent.len() > KEPT || points(&recent) as u64 > MAX_GRID {
            recent.pop_back();
        }
        new
    }

    fn recent(&self) -> std::sync::MutexGuard<'_, VecDeque<Arc<Centred>>> {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
