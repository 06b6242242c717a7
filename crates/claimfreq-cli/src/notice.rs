//! Notes, warnings and errors, which go to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use claimfreq::page::{Guarded, for_terminal};
use claimfreq::{Selection, Warning};

/// Writes a message after its kind, such as `warning`, with control characters escaped.
pub(crate) fn notice(kind: &str, message: impl Display) {
    let message = message.to_string();
    let lines: Vec<_> = message.split('\n').map(for_terminal).collect();
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{kind}: {}", lines.join("\n"));
}

/// Reports the selection of rows, if there was one.
pub(crate) fn note(selection: Option<&Selection>) {
    if let Some(selection) = selection {
        notice("note", selection);
    }
}

pub(crate) fn warn(warnings: &[Warning]) {
    warnings
        .iter()
        .for_each(|warning| notice("warning", warning));
}

/// Warns if cells were changed so that a spreadsheet cannot take them for formulas.
pub(crate) fn warn_of_guard(guarded: Option<Guarded>) {
    if let Some(guarded) = guarded {
        notice(
            "warning",
            format_args!("{guarded}; --raw writes them as they are"),
        );
    }
}
