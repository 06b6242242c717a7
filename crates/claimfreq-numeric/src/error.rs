/// Why a search or an integral has no result.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range.
    #[error("{name} must be {rule}")]
    #[non_exhaustive]
    Parameter {
        /// The argument.
        name: &'static str,
        /// What it must satisfy.
        rule: &'static str,
    },
    /// The function has no finite value at a point where one is needed.
    #[error("the function has no finite value at {at}")]
    #[non_exhaustive]
    Undefined {
        /// The point.
        at: f64,
    },
    /// The function has one sign at every point tried.
    #[error("the function does not change sign in the range searched")]
    NoSignChange,
    /// The function changes sign by passing through infinity.
    #[error("the function has a pole at {at}, not a root")]
    #[non_exhaustive]
    Pole {
        /// The point.
        at: f64,
    },
    /// The limit on iterations was reached before the tolerance.
    #[error("the iteration did not converge")]
    NotConverged,
}

/// Fails unless an argument is valid.
pub(crate) fn require(is_valid: bool, name: &'static str, rule: &'static str) -> Result<(), Error> {
    is_valid
        .then_some(())
        .ok_or(Error::Parameter { name, rule })
}
