//! A first look: claim frequency by one or two variables.

mod builder;
mod output;
mod repeats;

pub use self::builder::{Builder, explore};
pub use self::output::{FrequencyCell, FrequencyTable, Output};
pub use self::repeats::Repeats;
