//! Choosing the ends of bands, and reading bands from text.

pub(crate) mod round;
pub(crate) mod text;
