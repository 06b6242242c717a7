#![doc = include_str!("../README.md")]

mod checks;
mod doubt;
mod evidence;
mod exposure;
mod file;
mod input;
#[doc(hidden)]
pub mod internal;
mod interval;
mod lookup;
mod model;
mod parallel;
mod placing;
mod predict;
mod sheet;
mod tables;

pub use checks::Outside;
#[doc(inline)]
pub use claimfreq_terms::internal::Band;
pub use claimfreq_terms::{Error, Policy, Portfolio};
pub use doubt::{Doubt, DoubtKind};
pub use input::{Input, InputKind};
pub use interval::Interval;
pub use model::{DateOrder, Family, Model};
pub use predict::{Predictions, Predictor, Score, Unseen};
pub use tables::{Level, LevelKind, RatingCell, RatingTable, Simplified, Tariff, TariffOptions};
