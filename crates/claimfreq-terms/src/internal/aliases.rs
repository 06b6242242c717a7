//! Earlier names of items, for the crates that still use them.

// ALIAS: use claimfreq_terms::{Band, Bands, Evaluated, Expression, Value}
pub use claimfreq_formula::{Band, Bands, Expression, Value};

// ALIAS: use claimfreq_text::date::compact_date, with the feature "jiff"
pub use claimfreq_text::date::compact_date;

// ALIAS: use claimfreq_terms::Unit
pub use crate::bands::unit::Unit;
// ALIAS: use ColumnKind
pub use super::computed::ColumnKind as Holds;
// ALIAS: use LevelCodes
pub use super::encoded::LevelCodes as Codes;
// ALIAS: use with_derived_columns
pub use super::variable::with_derived_columns as derive;
// ALIAS: use breaks_near_shares
pub use crate::bands::round::breaks_near_shares as round_breaks;
// ALIAS: use totals_by_value
pub use crate::bands::round::totals_by_value as by_value;
// ALIAS: use NumberColumn
pub use crate::column::NumberColumn as Basis;
// ALIAS: use claimfreq_terms::Evaluated
pub use crate::evaluated::Evaluated;

// ALIAS: use Bands::right_closed(breaks).of(value)
#[inline]
pub fn band_of(breaks: &[f64], value: f64) -> usize {
    Bands::right_closed(breaks).of(value)
}

// ALIAS: use Bands::right_closed(breaks)
pub fn right_closed(breaks: &[f64]) -> Bands<'_> {
    Bands::right_closed(breaks)
}

// ALIAS: use a function in claimfreq-glm, which is its only user
#[inline]
pub fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

// ALIAS: use claimfreq_numeric::internal::bilinear
#[inline]
pub fn bilinear(
    a: &[(usize, f64)],
    matrix: impl Fn(usize, usize) -> f64,
    b: &[(usize, f64)],
) -> f64 {
    let row = |i| b.iter().map(|&(j, y)| matrix(i, j) * y).sum::<f64>();
    a.iter().map(|&(i, x)| x * row(i)).sum()
}
