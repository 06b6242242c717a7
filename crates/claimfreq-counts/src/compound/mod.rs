//! The distribution of claims = events × claims per event.

mod builder;
mod output;
mod page;

pub use self::builder::{Builder, compound};
pub use self::output::Output;
