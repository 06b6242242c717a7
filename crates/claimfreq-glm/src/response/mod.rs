//! The claims, weights, offsets and policies of the rows, and each row's likelihood given its
//! linear predictor. Nothing here knows the formula.

mod counts;
mod observations;
mod panel;
mod pass;

pub(crate) use observations::{Observations, ObservedTile};
pub(crate) use panel::Panel;
pub(crate) use pass::Pass;
