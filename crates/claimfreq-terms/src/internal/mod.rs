//! What the columns of a model mean, and how rows map to them.
//!
//! **Not public API.** `claimfreq-glm` and `claimfreq-tariff` use this module and pin this crate's
//! exact version. Any release may change it.
//!
//! A [`Layout`] is saved with the model. Its variables turn a portfolio into one [`Encoded`] each,
//! and a [`PolicyEncoder`] does the same for one policy. Either gives a [`Row`], from which the
//! layout makes the entries of the design matrix.

#![allow(
    clippy::exhaustive_enums,
    clippy::exhaustive_structs,
    reason = "every user is released together with this crate"
)]

mod computed;
mod distinct;
mod encoded;
mod factor;
mod key;
mod layout;
mod policy_encoder;
mod tally_rows;
mod variable;

pub use claimfreq_formula::internal::{MISSING, Need, sql};
pub use claimfreq_packed::{self as packed, Packed};
pub use computed::Computed;
pub use distinct::Distinct;
pub use encoded::{Encoded, LevelCodes, PortfolioRow, Row};
pub use factor::{Factor, occurring};
pub use key::{Key, OTHER, Position, Scale};
pub use layout::{Layout, Part, Term};
pub use policy_encoder::PolicyEncoder;
pub(crate) use tally_rows::CellSums;
pub use tally_rows::TallyRows;
pub use variable::{Coding, OnUnseen, Variable, with_derived_columns};

pub use crate::bands::round::{breaks_near_shares, even_shares, roundest, totals_by_value};
pub use crate::bands::text::{band_order, parse_band, parse_dates};
pub use crate::basis::polynomial::Polynomial;
pub use crate::basis::powers::Powers;
pub use crate::basis::spline::{BSpline, Spline};
pub use crate::column::{Column, NumberColumn};
pub use crate::extent::Extent;
