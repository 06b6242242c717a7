//! The papers' data.

use anyhow::Result;
use claimfreq_dist::FrequencyTable;

/// A table of `claimfreq-data`, with an open last class taken at its lower end, as the papers do.
pub(super) fn counts(example: &str) -> Result<FrequencyTable> {
    let table = claimfreq_data::example(example)?.table();
    Ok(FrequencyTable::from_classes(table.classes())?)
}
