#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod absent;
mod checks;
mod covariance;
mod data;
mod domain;
mod doubt;
mod evidence;
mod explain;
mod exposure;
mod file;
mod fitted_rows;
mod input;
#[doc(hidden)]
pub mod internal;
mod interval;
mod level;
mod linear;
mod locate;
mod lookup;
mod model;
mod parallel;
mod predict;
mod rating_variable;
mod request;
mod risk;
mod sheet;
mod tables;

pub use checks::Outside;
pub use claimfreq_terms::{Band, Error, Expression, Policy, Portfolio};
#[doc(inline)]
pub use claimfreq_text::date::DateOrder;
pub use data::DataSummary;
pub use doubt::{Doubt, DoubtKind};
pub use explain::{Explanation, Factor};
pub use input::{Input, InputKind};
pub use interval::Interval;
pub use level::{Level, LevelKind};
pub use model::{Family, Model};
pub use predict::{Predictions, Predictor, Score, Unseen};
pub use rating_variable::{RatingVariable, RowValues};
pub use sheet::{Sheet, SheetLevel, SheetRow};
pub use tables::{
    CellTotals, Direction, RatingCell, RatingTable, Simplified, Tariff, TariffOptions,
};
