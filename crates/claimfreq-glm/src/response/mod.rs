//! The claims, weights, offsets and policies of the rows, and each row's likelihood given its
//! linear predictor. Nothing here knows the design.

mod counts;
mod gamma;
mod kernel;
mod observations;
mod panel;

pub(crate) use gamma::{Gamma, MAX_PREDICTOR};
pub(crate) use kernel::{Kernel, Weights};
pub(crate) use observations::{Observations, Observed};
pub(crate) use panel::Panel;
