//! The special functions behind likelihoods, p-values and intervals.
//!
//! As with the functions of `f64`, an argument outside the domain gives NaN.

pub use claimfreq_numeric::special::{
    chi_square_sf, f_sf, ln_factorial, normal_quantile, normal_sf,
};
