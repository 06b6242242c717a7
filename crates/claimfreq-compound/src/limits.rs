//! The sizes of grids and tables, and how much mass they may leave out.
//!
//! A depth d stands for a mass of e^−d. A grid of depth d is the range of totals beyond which
//! Chernoff's bound leaves less than that mass on either side.

/// The most points that a grid may hold. It limits the spread of the claims, not their mean.
pub const MAX_GRID: u64 = 1 << 23;
/// The longest table of either law.
pub(crate) const MAX_TABLE: u64 = MAX_GRID / 4;
/// A table up to this length costs next to nothing.
pub(crate) const SHORT_TABLE: u64 = 1 << 14;
/// The depth of a mass that changes no digit when it is added to 1. A grid of this depth
/// omits less than 1e-19.
pub(crate) const SHALLOW: f64 = 46.0;
/// The depth used where it is cheap. A grid of this depth omits less than 1e-149, and the product of
/// two probabilities above e^−345 is still a normal double.
pub(crate) const DEEP: f64 = 345.0;
