//! Published tables of motor claim counts, with their sources.
//!
//! ```
//! use claimfreq_data::{Provenance, example};
//!
//! let swiss = example("switzerland-1961")?;
//! assert_eq!(swiss.table().policies(), 119_853);
//! assert_eq!(swiss.provenance(), Provenance::Published);
//! # Ok::<(), claimfreq_data::Error>(())
//! ```
//!
//! The tables come from three papers: Islam and Consul's *A Probabilistic Model for Automobile
//! Claims* (1992), Kupper's *Some Aspects of Cumulative Risk*, and Szymańska's *Distribution of the
//! number of claims in age groups of insured in civil liability motor insurance portfolio*.
//!
//! Every figure is model-transcribed: a language model copied it from OCR text, and no page image
//! was consulted. Some counts were never printed: see [`Example::provenance`] before quoting a table.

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

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
