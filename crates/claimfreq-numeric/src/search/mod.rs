//! Searches in one dimension.

mod bisection;
#[cfg(feature = "argmin")]
mod brent;
#[cfg(feature = "argmin")]
mod peak;

pub use bisection::{first_count, first_double};
#[cfg(feature = "argmin")]
pub use brent::{falling_root, minimum, root};
#[cfg(feature = "argmin")]
pub use peak::{Peak, Place, highest_peak};
