//! The bytes of a workbook.

use std::io::{Read, Seek};

/// A file or its bytes. Behind one type, the zip and workbook readers are compiled once.
pub(crate) trait Archive: Read + Seek + Send {}

impl<R: Read + Seek + Send> Archive for R {}
