//! Choosing the ends of bands, grouping values by them, and reading bands from text.

pub(crate) mod groups;
pub(crate) mod round;
pub(crate) mod text;
pub(crate) mod unit;
