//! A model as rating tables.

mod balance;
mod builder;
pub(crate) mod charts;
mod file;
pub(crate) mod output;
#[cfg(feature = "xlsx")]
mod workbook;

pub use self::balance::{Balance, Segment};
pub use self::builder::{Builder, tariff};
pub use self::output::Output;
