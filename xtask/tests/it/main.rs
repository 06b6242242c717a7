//! The tasks, run as a developer runs them.

mod compatibility;
mod reproduce_tables;
