//! A file's columns as the data of a regression, for a formula or for a saved model.

mod load;
mod loaded;
mod request;

pub use loaded::{Excluded, LoadedPortfolio, Origin};
pub use request::{Batch, Request};
