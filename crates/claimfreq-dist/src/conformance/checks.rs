//! The checks, one for each part of the contract.

use super::suite::{LONGEST, NEGLIGIBLE, Suite, Violation, require};
use crate::numeric::tails::ln_add;

impl Suite<'_> {
    pub(super) fn support(&self) -> Result<(), Violation> {
        let (first, last) = self.law.support().into_inner();
        let last = Some(last).filter(|&last| last < u64::MAX);
        for x in [Some(first), last].into_iter().flatten() {
            let ln = self.law.ln_pmf(x);
            require!(
                ln.is_finite(),
                "ln_pmf",
                "({x}) is {ln}; it must be finite at an end of the support"
            );
        }
        let outside = [first.checked_sub(1), last.map(|last| last + 1)];
        for x in outside.into_iter().flatten() {
            let ln = self.law.ln_pmf(x);
            require!(
                ln == f64::NEG_INFINITY,
                "ln_pmf",
                "({x}) is {ln}; it must be -inf outside the support"
            );
        }
        Ok(())
    }

    pub(super) fn probabilities(&self) -> Result<(), Violation> {
        let (law, sum) = (self.law, self.expectation(|_| 1.0));
        let (first, last, rest) = (self.first, self.last, self.below + self.above);
        require!(
            (sum + rest - 1.0).abs() <= self.tolerance,
            "pmf",
            " sums to {sum} from {first} to {last}, and the tails hold {rest:e}; the total must be 1"
        );
        for (place, x) in self.some_counts() {
            let wanted = law.ln_pmf(x).exp();
            self.compare(("pmf", &x), [self.terms[place], wanted], wanted)?;
        }
        let length = if first == 0 { self.terms.len() } else { 64 };
        let mut iterated = law.probabilities().zip(law.ln_probabilities());
        for x in 0..length as u64 {
            let (plain, ln) = iterated.next().unwrap_or((f64::NAN, f64::NAN));
            if x < 32 || x.is_multiple_of(length as u64 / 40) {
                let (wanted, ln_wanted) = (law.pmf(x), law.ln_pmf(x));
                self.compare(("probabilities", &x), [plain, wanted], wanted)?;
                self.compare(("ln_probabilities", &x), [ln, ln_wanted], ln_wanted)?;
            }
        }
        Ok(())
    }

    pub(super) fn tails(&self) -> Result<(), Violation> {
        for (place, x) in self.some_counts() {
            let (lower, upper) = self.terms.split_at(place + 1);
            let lower = self.below + lower.iter().sum::<f64>();
            let upper = self.above + upper.iter().sum::<f64>();
            self.compare(("cdf", &x), [self.law.cdf(x), lower], lower)?;
            self.compare(("sf", &x), [self.law.sf(x), upper], upper)?;
            if upper.is_normal() {
                let ln = upper.ln();
                self.compare(("ln_sf", &x), [self.law.ln_sf(x), ln], ln.abs().max(1.0))?;
            }
        }
        Ok(())
    }

    pub(super) fn far_tail(&self) -> Result<(), Violation> {
        let law = self.law;
        let mut ln_before = law.ln_sf(self.last);
        // Sixteen times as far out, a light tail has underflowed.
        let length = self.last - self.first;
        let distances = match self.above {
            ..NEGLIGIBLE => [length, 15 * length],
            _ => [LONGEST, 2 * LONGEST],
        };
        for x in distances.map(|distance| self.last.saturating_add(distance)) {
            let ln_tail = law.ln_sf(x);
            let (got, wanted) = (law.ln_sf(x - 1), ln_add(law.ln_pmf(x), ln_tail));
            self.compare(("ln_sf", &(x - 1)), [got, wanted], wanted.abs().max(1.0))?;
            require!(
                *law.support().end() < u64::MAX || (ln_tail.is_finite() && ln_tail < ln_before),
                "ln_sf",
                "({x}) is {ln_tail}, after {ln_before}; an unbounded tail must fall and stay finite"
            );
            ln_before = ln_tail;
        }
        Ok(())
    }

    pub(super) fn moments(&self) -> Result<(), Violation> {
        let (law, mean) = (self.law, self.law.mean());
        for (method, got, centre, order) in [
            ("mean", mean, 0.0, 1),
            ("variance", law.variance(), mean, 2),
            ("third_central_moment", law.third_central_moment(), mean, 3),
        ] {
            let sum = self.expectation(|x| (x - centre).powi(order));
            if self.above < NEGLIGIBLE {
                // The two sides of the centre can cancel, so the error is set against their sum.
                let scale = self.expectation(|x| (x - centre).abs().powi(order));
                let left_out = self.above * (2.0 * self.last as f64).powi(order);
                self.compare((method, &""), [got, sum], scale + left_out / self.tolerance)?;
            } else {
                require!(
                    got >= sum * (1.0 - self.tolerance)
                        || got == f64::INFINITY
                        || (order == 3 && !got.is_nan()),
                    method,
                    "() is {got:e}; the counts through {} alone give {sum:e}",
                    self.last
                );
            }
        }
        Ok(())
    }

    pub(super) fn generating_function(&self) -> Result<(), Violation> {
        for z in [-1.0, -0.6, 0.0, 1e-9, 0.4, 0.999, 1.0_f64] {
            let series = self.expectation(|x| z.powf(x));
            let left_out = self.below + self.above * z.abs().powf(self.last as f64);
            let scale = if z < 0.0 { 1.0 } else { series };
            let scale = scale + left_out / self.tolerance + left_out;
            self.compare(("pgf", &z), [self.law.pgf(z), series], scale)?;
        }
        Ok(())
    }

    pub(super) fn quantiles(&self) -> Result<(), Violation> {
        let (law, (first, last)) = (self.law, self.law.support().into_inner());
        let steps = self.some_counts().step_by(5);
        let steps = steps.filter(|&(place, _)| self.terms[place] > 10.0 * self.tolerance);
        let steps = steps.map(|(place, x)| (law.cdf(x) - 0.5 * self.terms[place], Some(x)));
        let ends = [(0.0, Some(first)), (1.0, (last < u64::MAX).then_some(last))];
        let refused = [-0.1, 1.1, f64::NAN].map(|level| (level, None));
        for (level, wanted) in steps.chain(ends).chain(refused) {
            let got = law.quantile(level);
            require!(
                got.as_ref().ok() == wanted.as_ref(),
                "quantile",
                "({level}) is {got:?}; it must be {}",
                wanted.map_or("an error".to_owned(), |x| x.to_string())
            );
        }
        Ok(())
    }
}
