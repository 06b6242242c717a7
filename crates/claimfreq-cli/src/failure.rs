//! Why a command stopped, and the exit status that says whose fault it was.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use claimfreq::ErrorKind;

use crate::notice::{notice, warn};

#[derive(Debug)]
pub(crate) enum Failure {
    Library(claimfreq::Error),
    /// The command line is at fault.
    Usage(String),
    /// Standard output, or the file that is named, cannot be written.
    Write(Option<String>, io::Error),
}

impl Failure {
    pub(crate) fn usage(cause: impl Display) -> Self {
        Self::Usage(cause.to_string())
    }

    /// Tells the user, and gives the exit status.
    pub(crate) fn report(self) -> ExitCode {
        let (message, is_usage) = match self {
            Self::Library(error) => {
                warn(error.warnings());
                (error.to_string(), error.kind() == ErrorKind::Usage)
            }
            Self::Usage(message) => (message, true),
            // The reader of standard output has closed it, which is no fault.
            Self::Write(None, error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Write(None, error) => {
                (format!("cannot write to standard output: {error}"), false)
            }
            Self::Write(Some(file), error) => (format!("cannot write {file}: {error}"), false),
        };
        notice("error", message);
        ExitCode::from(if is_usage { 2 } else { 1 })
    }
}

impl From<claimfreq::Error> for Failure {
    fn from(error: claimfreq::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Write(None, error)
    }
}
