//! Checks that the data is what a method takes it for. Each can only suspect, so each is a warning.

mod identifiers;
mod names;
mod offsets;
mod rows;

pub(crate) use identifiers::{named_identifiers, warn_of_policy_as_level};
pub(crate) use names::{warn_of_amounts, warn_of_codes, warn_of_level_as_term};
pub(crate) use offsets::{warn_of_exposure_twice, warn_of_offset_as_exposure};
pub(crate) use rows::RowSizes;
