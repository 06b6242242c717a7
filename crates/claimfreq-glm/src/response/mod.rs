//! The claims, weights, offsets and policies of the rows, and each row's likelihood given its
//! linear predictor. Nothing here knows the design.

mod counts;
mod kernel;
mod observations;
mod panel;

pub(crate) use kernel::{Gamma, Kernel, MAX_PREDICTOR, Weights};
pub(crate) use observations::{Observations, Observed};
pub(crate) use panel::Panel;
