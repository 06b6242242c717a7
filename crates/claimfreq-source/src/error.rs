//! Why a workflow stopped.

use std::fmt::{self, Display};

use crate::warning::Warning;

/// Why a workflow stopped. The message names the cause and the place, and where it can the flag
/// that settles it, which is the builder's method of the same name.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    warnings: Vec<Warning>,
}

/// What is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option, a formula or a column's name.
    Usage,
    /// The data, or a model that cannot be fitted to it.
    Data,
    /// A file that cannot be read or written.
    Io,
}

impl Error {
    /// What is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The warnings that came before it, which may explain it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self {
            kind,
            message: cause.to_string(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings, ..self }
    }

    /// An error of the kind [`ErrorKind::Usage`], whose message is `cause`.
    pub fn usage(cause: impl Display) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    /// The same of the kind [`ErrorKind::Data`].
    pub fn data(cause: impl Display) -> Self {
        Self::new(ErrorKind::Data, cause)
    }

    /// The same of the kind [`ErrorKind::Io`].
    pub fn io(cause: impl Display) -> Self {
        Self::new(ErrorKind::Io, cause)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<claimfreq_tariff::Error> for Error {
    fn from(error: claimfreq_tariff::Error) -> Self {
        if error.is_usage() {
            Self::usage(error)
        } else {
            Self::data(error)
        }
    }
}

impl From<claimfreq_report::Error> for Error {
    fn from(error: claimfreq_report::Error) -> Self {
        Self::data(error)
    }
}
