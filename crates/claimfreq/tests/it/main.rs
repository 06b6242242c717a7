//! The workflows, called as a user of the library calls them.

mod outcomes;
mod prices;
mod sources;
