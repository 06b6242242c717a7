//! Turns the panic of a binary format's decoder on a damaged file into an error.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::Error;

/// Runs a decoder. After an error the reader is not used again, so no broken state is seen.
pub(crate) fn guarded<T>(
    file: &str,
    decode: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::format(file, "it is damaged")))
}

pub(crate) fn damaged(file: &str, cause: impl std::fmt::Display) -> Error {
    Error::format(file, format!("it is damaged ({cause})"))
}
