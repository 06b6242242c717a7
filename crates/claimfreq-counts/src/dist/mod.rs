//! The probabilities, quantiles and random draws of one model.

mod builder;
mod output;

pub(crate) use self::builder::DEFAULT_LEVELS;
pub use self::builder::{Builder, dist};
pub(crate) use self::output::probabilities;
pub use self::output::{Draws, Output, Point, Quantile};
