//! The files that are not data: saved models, the rules of scales, and whatever is written.

mod load;
mod write;

pub use load::{load_model, load_scale};
pub use write::{save_model, write_file};
