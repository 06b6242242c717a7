//! Numbers as the lines of a table.

use claimfreq_terms::{Groups, Unit, Value};

// ALIAS: use claimfreq_terms::Groups::new, and delete this file
/// The labels and the codes of [`Groups::new`].
pub fn lines(values: &[(Value<'_>, f64)], most: usize, unit: Unit) -> (Vec<String>, Vec<u32>) {
    let Groups { labels, codes, .. } = Groups::new(values, most, unit);
    (labels, codes)
}
