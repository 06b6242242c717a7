//! What `claimfreq-glm` needs to pack several factors together and to evaluate its likelihood
//! within a pass over the rows.
//!
//! **Not public API.** That crate pins this one's exact version, and any release may change it.

pub use crate::kernel::{Kernel, RowTerms, Sums};
pub use crate::parts::{Block, Dense};
pub use crate::predictor::{Predictor, Tiles};
pub use crate::product::{Product, Scaled};
pub use crate::tile::{TILE, Tile};

pub mod chunks {
    pub use crate::chunks::{CHUNK, add, both, by_row, map, reduce, sum, tiles, update};
}

pub mod dispatch {
    pub use crate::dispatch::{at_most, dispatch, vectorised};
}
