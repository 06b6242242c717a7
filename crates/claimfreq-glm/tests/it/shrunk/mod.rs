//! The terms `cred()`, `s()` and `auto()`.

mod leaks;
mod oracles;
mod screening;
mod shapes;
mod simulated;
mod sweep;

use claimfreq_glm::{Fit, ShrunkTerm};

fn tables(fit: &Fit<'_>) -> Vec<ShrunkTerm> {
    fit.summary().unwrap().shrunk
}

fn relativities(table: &ShrunkTerm) -> Vec<f64> {
    table.cells.iter().map(|cell| cell.relativity).collect()
}
