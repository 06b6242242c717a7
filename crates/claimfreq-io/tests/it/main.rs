//! The reader, through its public API.

#[cfg(feature = "arrow")]
mod arrow;
mod columns;
mod count_tables;
#[cfg(feature = "dates")]
mod dates;
mod folders;
mod footers;
mod formats;
mod layouts;
mod levels;
mod long_files;
mod memory;
mod missing;
#[cfg(feature = "parquet")]
mod parquet;
mod properties;
#[cfg(feature = "serde")]
mod serde;
mod support;
mod totals;
#[cfg(feature = "xlsx")]
mod xlsx;
