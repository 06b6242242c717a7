//! The sizes of grids and tables, and how much mass they may leave out.
//!
//! A depth d stands for a mass of e^−d.

/// The most points that a grid may hold. It limits the spread of the claims, not their mean.
pub const MAX_GRID: u64 = 1 << 23;
/// The longest table of either law.
pub(crate) const MAX_TABLE: u64 = MAX_GRID / 4;
/// A table up to this length costs next to nothing.
pub(crate) const SHORT_TABLE: u64 = 1 << 14;
/// The depth of a mass that changes no digit when it is added to 1.
pub(crate) const SHALLOW: f64 = 46.0;
/// The depth of a cheap grid. The product of two probabilities above it is still a normal double.
pub(crate) const DEEP: f64 = 345.0;
