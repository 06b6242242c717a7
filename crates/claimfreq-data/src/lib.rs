#![doc = include_str!("../README.md")]
//!
//! [`examples`] lists the tables, and [`example()`] finds one by name.

mod catalogue;
mod example;

pub use example::{Example, Provenance};

/// Why a table could not be given.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No table has this name.
    #[error("there is no example named `{name}`")]
    UnknownExample {
        /// The name asked for.
        name: String,
    },
}

/// Every table, paper by paper.
pub fn examples() -> &'static [Example] {
    catalogue::EXAMPLES
}

/// The table of this name, in any letter case.
///
/// # Errors
/// Fails unless the name is that of one of the [`examples`].
pub fn example(name: &str) -> Result<&'static Example, Error> {
    examples()
        .iter()
        .find(|example| example.name().eq_ignore_ascii_case(name))
        .ok_or_else(|| Error::UnknownExample { name: name.into() })
}
