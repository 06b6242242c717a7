//! How well a model predicts the claims of a portfolio.

mod builder;
mod comparison;
pub(crate) mod figures;
mod grouper;
mod history;
mod impact;
mod output;
mod page;
mod performance;
mod review;

pub use self::builder::{Builder, validate};
pub use self::comparison::Comparison;
pub(crate) use self::grouper::Grouper;
pub use self::grouper::{Group, Variable};
pub use self::impact::{Change, ChangeClass, Impact};
pub use self::output::Output;
pub use self::performance::Performance;
pub(crate) use self::performance::{BANDS, pair};
pub use self::review::Review;
