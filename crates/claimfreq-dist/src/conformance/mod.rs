//! A test that a law keeps the contract of [`CountDistribution`], to call from your own tests.
//!
//! ```
//! use claimfreq_dist::{Poisson, Truncated, conformance};
//!
//! conformance::check(&Truncated::new(Poisson::new(3.0)?, 2)?, 1e-12)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checks;
mod suite;

use suite::Suite;
pub use suite::Violation;

use crate::CountDistribution;

/// Checks every method of `law` against plain sums of its probabilities, to a relative `tolerance`.
///
/// - The probabilities sum to 1, are positive at the ends of the support and are 0 outside it.
/// - The iterators, tails, moments, generating function and quantiles agree with them.
/// - An unbounded law's tail goes on falling far beyond its bulk, and keeps its logarithm there.
///
/// If more than 65,536 probabilities matter, as in a heavy tail, 4,096 about the median are summed.
/// The law's own tails stand for the rest, and the mean and the variance are checked from below.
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
