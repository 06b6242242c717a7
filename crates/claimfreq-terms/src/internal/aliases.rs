//! Second paths of items, for the crates that use them.

// ALIAS: use claimfreq_terms::{Expression, Value}
pub use claimfreq_formula::{Expression, Value};

// ALIAS: use claimfreq_terms::Unit
pub use crate::bands::unit::Unit;
// ALIAS: use claimfreq_terms::Evaluated
pub use crate::evaluated::Evaluated;
