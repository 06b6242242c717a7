//! From a source to frames of the columns that a workflow asks for.

mod advice;
mod columns;
mod computation;
mod filter;
mod opened;
mod periods;
mod plan;
mod read;
mod wanted;

pub(crate) use self::advice::located;
pub(crate) use self::columns::{add_column, in_order, packed_without, to_columns, without};
pub use self::opened::Input;
pub(crate) use self::wanted::Wanted;
