//! Where the rows of a table go.

use std::io;

use claimfreq_page::Cell;

/// Takes one row after another.
pub type RowSink<'a> = &'a mut dyn FnMut(&[Cell]) -> io::Result<()>;
