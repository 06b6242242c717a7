//! Laws made from another law.

mod modified;
mod moments;
mod shifted;
mod truncated;

pub use modified::Modified;
pub use shifted::Shifted;
pub use truncated::Truncated;

use crate::error::Rule;

/// A wrapper's cost grows with the count that it is given.
const SMALL_COUNT: Rule = Rule("at most 1000000", |x| x <= 1e6);
