//! The two tails of a distribution at one point.

pub(crate) use claimfreq_numeric::internal::Tails;
pub(crate) use claimfreq_numeric::special::{ln_add, ln_complement};

/// Implements `cdf`, `sf` and `ln_sf` from a method `tails(&self, x: u64) -> Tails`.
macro_rules! tail_methods {
    () => {
        fn cdf(&self, x: u64) -> f64 {
            self.tails(x).cdf()
        }

        fn sf(&self, x: u64) -> f64 {
            self.tails(x).sf()
        }

        fn ln_sf(&self, x: u64) -> f64 {
            self.tails(x).ln_sf()
        }
    };
}
pub(crate) use tail_methods;
