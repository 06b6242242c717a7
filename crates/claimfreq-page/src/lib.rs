#![doc = include_str!("../README.md")]

mod cell;
mod csv;
mod escape;
mod json;
mod page;
mod rows;
mod table;

pub use crate::cell::{Cell, Rounding};
pub use crate::csv::{CsvLines, CsvWriter, Guard, Guarded};
pub use crate::escape::for_terminal;
pub use crate::json::write_json;
pub use crate::page::{Block, Page};
pub use crate::rows::{Format, Row, RowWriter};
pub use crate::table::Table;
