//! What the text of one cell can mean, before its column is known.

mod missing;
mod reading;
mod words;

pub(crate) use self::missing::Missing;
pub(crate) use self::reading::{Reading, UNCALCULATED, is_formula_error};
pub(crate) use self::words::{fold, has_unit, mentions_total, open_class, starts_total, trim};
