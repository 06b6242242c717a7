#![doc = include_str!("../README.md")]
#![allow(
    clippy::exhaustive_enums,
    reason = "every user is released together with this crate"
)]

mod codes;
mod packed;

pub use codes::{Codes, look_up};
pub use packed::{Packed, Whole};
