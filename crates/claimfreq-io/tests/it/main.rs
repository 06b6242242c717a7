//! The reader, through its public API.

#[cfg(feature = "arrow")]
mod arrow;
mod columns;
mod count_tables;
mod footers;
mod layouts;
mod long_files;
mod memory;
mod missing;
#[cfg(feature = "parquet")]
mod parquet;
mod properties;
#[cfg(feature = "serde")]
mod serde;
mod support;
#[cfg(feature = "xlsx")]
mod xlsx;
