//! Reports from a fit that takes long.

/// Where a search for powers, or the fit of a formula's tables, has got to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The round through the variables, from 1.
    pub cycle: usize,
    /// The variable whose turn begins, or the table that was added last.
    pub variable: &'a str,
}
