//! The files that are not data: saved models, rating tables, the rules of scales, and whatever is written.

mod load;
mod rows;
mod table;
mod write;

pub use load::{load_model, load_scale};
pub use rows::{FileFormat, RowSink};
pub(crate) use table::read_table;
pub use write::{check_writable, save_model, write_file};
