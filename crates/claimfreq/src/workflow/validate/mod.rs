//! How well a model predicts the claims of a portfolio.

mod builder;
mod comparison;
mod figures;
mod output;
mod page;
mod performance;

pub use self::builder::{Builder, validate};
pub use self::comparison::Comparison;
pub(crate) use self::figures::figures;
pub use self::output::Output;
pub(crate) use self::performance::{BANDS, pair};
pub use self::performance::{Group, Performance, Variable};
