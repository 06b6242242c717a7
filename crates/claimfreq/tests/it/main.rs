//! The workflows, called as a user of the library calls them.

mod formulas;
mod outcomes;
mod prices;
mod round_trip;
mod sources;
