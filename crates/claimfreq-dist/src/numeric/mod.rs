//! The numerical tools that the laws share, most of them from `claimfreq_numeric`.

mod scaled;
pub(crate) mod tails;

pub(crate) use claimfreq_numeric::internal::{Wide, saddle_point};
pub(crate) use claimfreq_numeric::{internal as quadrature, search};
pub(crate) use scaled::Scaled;
