//! What `claimfreq-glm` needs to pack several factors together and to evaluate its likelihood
//! within a pass over the rows.
//!
//! **Not public API.** That crate pins this one's exact version, and any release may change it.

#![allow(
    clippy::exhaustive_structs,
    missing_debug_implementations,
    reason = "its only user is released together with this crate"
)]

pub mod chunks;
pub mod dispatch;
pub(crate) mod kernel;
pub(crate) mod parts;
pub(crate) mod predictor;
pub(crate) mod product;
pub(crate) mod tile;

pub use kernel::{Kernel, RowTerms, Sums};
pub use parts::{Block, Dense};
pub use predictor::{Predictor, Tiles};
pub use product::{Product, Scaled};
pub use tile::{TILE, Tile};
