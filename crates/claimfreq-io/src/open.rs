//! Opening a file, a folder or a stream in whatever format it has.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::Path;

use crate::error::Error;
use crate::folder;
use crate::format::{GZIP, PARQUET, START_BYTES, ZIP, refusal};
use crate::options::{ReadOptions, invalid};
#[cfg(feature = "parquet")]
use crate::parquet;
use crate::reader::Reader;
use crate::source::Table;
use crate::stream::{Gzip, Meter, Stream, peek};
use crate::text;
#[cfg(feature = "xlsx")]
use crate::xlsx;

impl ReadOptions {
    /// Opens a file, or a folder of Parquet or CSV parts, and finds its columns.
    ///
    /// # Errors
    /// If it cannot be read, is empty or damaged, or is of no format that is read.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Reader, Error> {
        let path = path.as_ref();
        if path.is_dir() {
            self.refuse_sheet(&path.display().to_string())?;
            return folder::open(path, self).map(|table| Reader::new(table, self));
        }
        self.open_file(path).map(|table| Reader::new(table, self))
    }

    pub(crate) fn open_file(&self, path: &Path) -> Result<Table, Error> {
        let name = path.display().to_string();
        let failed = |error| Error::io(&name, error);
        let mut file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        let size = metadata.is_file().then_some(metadata.len());
        // Workbooks and Parquet are read from their ends, which only a regular file allows.
        let mut start = Vec::new();
        if size.is_some() {
            file.by_ref()
                .take(4)
                .read_to_end(&mut start)
                .and_then(|_| file.rewind())
                .map_err(failed)?;
        }
        match &start[..] {
            ZIP => xlsx::open(&name, Box::new(file), self),
            PARQUET => self
                .refuse_sheet(&name)
                .and_then(|()| parquet::open_path(path, self)),
            _ => self.stream(&name, Box::new(file), size),
        }
    }

    /// Opens a stream, such as standard input, which messages will call `name`.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_stream(
        &self,
        name: &str,
        stream: impl Read + Send + 'static,
    ) -> Result<Reader, Error> {
        self.stream(name, Box::new(stream), None)
            .map(|table| Reader::new(table, self))
    }

    fn stream(&self, name: &str, stream: Stream, size: Option<u64>) -> Result<Table, Error> {
        let failed = |error| Error::io(name, error);
        let (stream, meter) = Meter::attach(stream, size);
        let (mut start, mut stream) = peek(Box::new(stream), START_BYTES).map_err(failed)?;
        if start.starts_with(GZIP) {
            (start, stream) = peek(Box::new(Gzip::new(stream)), START_BYTES).map_err(failed)?;
        }
        if let Some(reason) = refusal(&start) {
            return Err(Error::format(name, reason));
        }
        let mut whole = || {
            let mut bytes = Vec::new();
            stream
                .read_to_end(&mut bytes)
                .map(|_| bytes)
                .map_err(failed)
        };
        if start.starts_with(ZIP) {
            return xlsx::open(name, Box::new(Cursor::new(whole()?)), self);
        }
        self.refuse_sheet(name)?;
        if start.starts_with(PARQUET) {
            return parquet::open_bytes(name, whole()?, self);
        }
        text::open(name, stream, meter, self)
    }

    pub(crate) fn refuse_sheet(&self, name: &str) -> Result<(), Error> {
        match &self.sheet {
            Some(sheet) => Err(invalid("sheet", sheet, format!("{name} is not a workbook"))),
            None => Ok(()),
        }
    }
}

#[cfg(not(feature = "xlsx"))]
mod xlsx {
    use super::{Error, ReadOptions, Table};

    pub(super) fn open<R>(name: &str, _: R, _: &ReadOptions) -> Result<Table, Error> {
        Err(Error::format(name, "a workbook needs the feature `xlsx`"))
    }
}

#[cfg(not(feature = "parquet"))]
mod parquet {
    use super::{Error, Path, ReadOptions, Table};

    pub(super) fn open_path(path: &Path, options: &ReadOptions) -> Result<Table, Error> {
        open_bytes(&path.display().to_string(), Vec::new(), options)
    }

    pub(super) fn open_bytes(name: &str, _: Vec<u8>, _: &ReadOptions) -> Result<Table, Error> {
        Err(Error::format(name, "Parquet needs the feature `parquet`"))
    }
}
