//! The searches against known answers, and the special functions against mpmath.

#[cfg(feature = "argmin")]
mod search;
mod special;
