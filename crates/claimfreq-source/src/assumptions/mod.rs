//! Checks that the data is what a method takes it for. Each can only suspect, so each is a warning.

mod offsets;
mod row_sizes;

pub use offsets::{warn_of_exposure_twice, warn_of_offset_as_exposure};
pub use row_sizes::RowSizes;
