//! Bonus-malus scales.

mod bonus_malus;
mod chain;
mod classes;
mod file;
mod occupancy;
mod population;
mod projection;
mod rules;

pub use self::bonus_malus::Scale;
pub use self::occupancy::{Level, Occupancy};
pub use self::population::Population;
pub use self::projection::ProjectedYear;
