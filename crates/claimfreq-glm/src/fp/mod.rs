//! The choice of fractional polynomials by the multivariable closed test procedure of Royston and
//! Altman, as Valecký applies it.

mod basis;
mod candidates;
mod screen;
mod search;
mod selection;

pub(crate) use candidates::Settings;
pub(crate) use search::search;
pub(crate) use selection::ChosenPowers;
pub use selection::FpSelection;
