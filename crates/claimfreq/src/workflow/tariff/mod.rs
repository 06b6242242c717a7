//! A model as rating tables.

mod builder;
mod output;

pub use self::builder::{Builder, tariff};
pub use self::output::Output;
