//! Adaptive quadrature.

// There are two drivers because neither can do the other's work. `kronrod` integrates a vector of
// costly functions between known breaks, and its embedded rule judges a panel from 15 values.
// `sweep` takes one function in logarithms out to infinity and must also sum over integers, which
// a Kronrod rule cannot; it judges a panel by halving it, from 42 values.
mod kronrod;
mod lobatto;
pub(crate) mod sweep;

#[cfg(feature = "argmin")]
pub use kronrod::quantile;
pub use kronrod::{NEGLIGIBLE, integrate};
