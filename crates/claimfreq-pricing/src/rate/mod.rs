//! What each policy's record adds to its rating factors.

mod builder;
mod output;

pub use self::builder::{Builder, rate};
pub use self::output::{Next, Output, Policy, Summary};
