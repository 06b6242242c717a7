//! A model as rating tables.

mod balance;
mod builder;
mod charts;
mod output;
#[cfg(feature = "xlsx")]
mod workbook;

pub use self::balance::{Balance, Segment};
pub use self::builder::{Builder, tariff};
pub(crate) use self::charts::{Charts, what_matters};
pub use self::output::Output;
pub(crate) use self::output::base_in_words;
