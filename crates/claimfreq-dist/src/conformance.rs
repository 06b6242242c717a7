//! A test that a law keeps the contract of [`CountDistribution`], to call from your own tests.
//!
//! ```
//! use claimfreq_dist::{Poisson, Truncated, conformance};
//!
//! conformance::check(&Truncated::new(Poisson::new(3.0)?, 2)?, 1e-12)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::CountDistribution;
use crate::numeric::search::first_count;
use crate::numeric::tails::ln_add;

/// The mass that may be left out of a sum on either side.
const NEGLIGIBLE: f64 = 1e-26;
/// The most probabilities that are summed.
const LONGEST: u64 = 1 << 16;

/// The first disagreement that [`check`] found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{method}{problem}")]
pub struct Violation {
    /// The method of [`CountDistribution`] whose value was being checked.
    pub method: &'static str,
    /// The rest of the message: the argument, the value, and what that should be.
    problem: String,
}

/// Checks every method of `law` against plain sums of its probabilities, to a relative `tolerance`.
///
/// - The probabilities sum to 1, are positive at the ends of the support and are 0 outside it.
/// - The iterators, tails, moments, generating function and quantiles agree with them.
/// - An unbounded law's tail goes on falling far beyond its bulk, and keeps its logarithm there.
///
/// At most 65,536 probabilities are summed. If more matter, as in a heavy tail, the law's own
/// tails stand for the rest, and the mean and the variance are only checked from below.
/// The laws of this crate pass at 10⁻¹². One that subtracts values of ln Γ may need 10⁻⁸.
///
/// # Errors
/// Gives the first method found at fault.
pub fn check(law: &dyn CountDistribution, tolerance: f64) -> Result<(), Violation> {
    let suite = Suite::new(law, tolerance);
    suite.support()?;
    suite.probabilities()?;
    suite.tails()?;
    suite.far_tail()?;
    suite.moments()?;
    suite.generating_function()?;
    suite.quantiles()
}

/// Returns a [`Violation`] of a method unless a condition holds.
macro_rules! require {
    ($holds:expr, $method:expr, $($problem:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(Violation { method: $method, problem: format!($($problem)+) });
        }
    };
}

struct Suite<'a> {
    law: &'a dyn CountDistribution,
    tolerance: f64,
    /// The probabilities of the counts from `first` to `last`.
    terms: Vec<f64>,
    first: u64,
    last: u64,
    /// The mass below those counts and above them.
    below: f64,
    above: f64,
}

impl<'a> Suite<'a> {
    fn new(law: &'a dyn CountDistribution, tolerance: f64) -> Self {
        let starts = |x| law.cdf(x) >= NEGLIGIBLE;
        let first = match law.cdf(LONGEST / 4) {
            ..NEGLIGIBLE => first_count(0..=u64::MAX - LONGEST, LONGEST, LONGEST, starts),
            _ => 0,
        };
        let mut lengths = (6..LONGEST.ilog2()).map(|power| 1 << power);
        let length = lengths.find(|length| law.sf(first + length) < NEGLIGIBLE);
        let last = first + length.unwrap_or(LONGEST);
        Self {
            law,
            tolerance,
            terms: (first..=last).map(|x| law.pmf(x)).collect(),
            first,
            last,
            below: first.checked_sub(1).map_or(0.0, |x| law.cdf(x)),
            above: law.sf(last),
        }
    }

    /// The first counts and some dozens of the others, each with its place among the terms.
    fn some_counts(&self) -> impl Iterator<Item = (usize, u64)> {
        let later = (32..self.terms.len()).step_by(self.terms.len() / 40);
        let places = (0..32).chain(later);
        places.map(|place| (place, self.first + place as u64))
    }

    fn expectation(&self, function: impl Fn(f64) -> f64) -> f64 {
        let terms = (self.first..=self.last).zip(&self.terms);
        terms.map(|(x, p)| p * function(x as f64)).sum()
    }

    /// Requires that `got` is `wanted`, within the tolerance times `scale`.
    fn compare(
        &self,
        (method, argument): (&'static str, &dyn std::fmt::Display),
        [got, wanted]: [f64; 2],
        scale: f64,
    ) -> Result<(), Violation> {
        let allowed = self.tolerance * scale.abs().max(f64::MIN_POSITIVE);
        require!(
            got == wanted || ((got - wanted).abs() <= allowed && wanted.is_finite()),
            method,
            "({argument}) is {got:e}; the law's probabilities give {wanted:e}"
        );
        Ok(())
    }

    fn support(&self) -> Result<(), Violation> {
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

    fn probabilities(&self) -> Result<(), Violation> {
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

    fn tails(&self) -> Result<(), Violation> {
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

    fn far_tail(&self) -> Result<(), Violation> {
        let law = self.law;
        let mut ln_before = law.ln_sf(self.last);
        // Sixteen times as far out, a light tail has underflowed.
        for factor in [2, if self.above < NEGLIGIBLE { 16 } else { 3 }] {
            let x = (self.first).saturating_add((self.last - self.first) * factor);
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

    fn moments(&self) -> Result<(), Violation> {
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

    fn generating_function(&self) -> Result<(), Violation> {
        for z in [-1.0, -0.6, 0.0, 1e-9, 0.4, 0.999, 1.0_f64] {
            let series = self.expectation(|x| z.powf(x));
            let left_out = self.below + self.above * z.abs().powf(self.last as f64);
            let scale = if z < 0.0 { 1.0 } else { series };
            let scale = scale + left_out / self.tolerance + left_out;
            self.compare(("pgf", &z), [self.law.pgf(z), series], scale)?;
        }
        Ok(())
    }

    fn quantiles(&self) -> Result<(), Violation> {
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
