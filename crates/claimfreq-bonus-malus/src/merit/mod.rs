//! What each record of years and claims should pay.

mod builder;
mod output;
mod page;

pub use self::builder::{Builder, merit};
pub use self::output::{Output, Plan};
