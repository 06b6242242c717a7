//! A scale's rules from a file.

use claimfreq_merit::Scale;
use claimfreq_source::internal::parse_file;
use claimfreq_source::{Error, Source};

/// The largest scale takes less than this with every row written out.
const MAX_BYTES: u64 = 8 << 20;

/// Reads the rules of a bonus-malus scale, as [`Scale::from_toml`] describes them.
///
/// # Errors
/// If the source is not a path or a reader, cannot be read, or is not such a file.
pub fn load_scale(source: impl Into<Source>) -> Result<Scale, Error> {
    parse_file(source.into(), MAX_BYTES, "a rule file", Scale::from_toml)
}
