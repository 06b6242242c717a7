//! What the columns of a model mean, and how rows map to them.
//!
//! **Not public API.** `claimfreq-glm` and `claimfreq-tariff` use this module and pin this crate's
//! exact version. Any release may change it.
//!
//! A [`Layout`] is saved with the model. Its variables turn a portfolio into one [`Encoded`] each,
//! and a [`PolicyEncoder`] does the same for one policy. Either gives a [`Row`].

#![allow(
    clippy::exhaustive_enums,
    clippy::exhaustive_structs,
    reason = "every user is released together with this crate"
)]

mod band_text;
mod computed;
mod distinct;
mod encoded;
mod factor;
mod key;
mod layout;
mod number;
mod policy_encoder;
mod polynomial;
mod powers;
mod round;
mod spline;
mod variable;

pub use crate::extent::Extent;
pub use band_text::{band_order, parse_band, parse_dates};
pub use claimfreq_formula::Expression;
pub use claimfreq_formula::internal::{Band, Bands, MISSING, Need, Value, compact_date};
pub use claimfreq_packed::{self as packed, Packed};
pub use computed::{Computed, Evaluated, Holds};
pub use distinct::Distinct;
pub use encoded::{Basis, Codes, Encoded, PortfolioRow, Row};
pub use factor::{Factor, band_label, band_of, occurring, right_closed};
pub use key::{Key, OTHER, Position, Scale, Unit};
pub use layout::{Layout, Part, Term};
pub use number::{bilinear, dot, finite};
pub use policy_encoder::PolicyEncoder;
pub use polynomial::Polynomial;
pub use powers::Powers;
pub use round::{by_value, even_shares, round_breaks, roundest};
pub use spline::{BSpline, Spline};
pub use variable::{Coding, OnUnseen, Variable, derive};
