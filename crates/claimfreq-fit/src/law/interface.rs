//! What the likelihood asks of each law.

use claimfreq_numeric::internal::Jet;

use super::tail::{Shape, Terms};

/// One law, which is quickest when asked for counts in ascending order.
pub(crate) trait Law<const N: usize> {
    /// Starts again for policies with this exposure. Laws that take none are never asked.
    fn expose(&mut self, _exposure: f64) {}

    /// Tells it that only a few counts will be asked for, far apart.
    fn expect_few_counts(&mut self) {}

    fn ln_pmf(&mut self, claims: u64) -> Jet<N>;

    /// `ln P(X ≥ from)` for a law whose support starts at `first`.
    fn ln_tail(&mut self, first: u64, from: u64) -> Jet<N> {
        Terms::new(&mut |claims| self.ln_pmf(claims), Shape::Smooth).ln_tail(first, from)
    }
}
