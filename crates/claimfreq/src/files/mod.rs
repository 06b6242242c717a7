//! The files that are not data: saved models, rating tables, the rules of scales, and whatever is written.

mod load;
mod table;
mod write;

pub use load::{load_model, load_scale};
pub(crate) use table::{BASE, columns_of, read_table};
pub use write::{save_model, write_file};
