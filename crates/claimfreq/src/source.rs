//! Where data comes from.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use claimfreq_dist::FrequencyTable;
#[cfg(feature = "arrow")]
use claimfreq_io::arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use claimfreq_io::{Columns, ReadOptions};

use crate::builder::Observer;

/// Where data comes from. Nothing is read before a workflow runs.
///
/// | Data | Source |
/// |---|---|
/// | A CSV, xlsx or Parquet file | its path, as a string or a [`Path`] |
/// | The same from any reader | [`Source::reader`] |
/// | Slices or vectors | [`Columns`] |
/// | Arrow, with the feature `arrow` | a `RecordBatch`, or `Source::arrow` |
/// | Policies by number of claims | a [`FrequencyTable`], or [`Source::example`] |
/// | A simulated portfolio | the output of [`simulate`](crate::simulate()) |
pub struct Source {
    pub(crate) name: String,
    pub(crate) data: Data,
    pub(crate) options: ReadOptions,
    pub(crate) observer: Observer<'static>,
}

pub(crate) enum Data {
    Path(PathBuf),
    Reader(Box<dyn Read + Send>),
    Columns(Columns),
    #[cfg(feature = "arrow")]
    Arrow(Box<dyn RecordBatchReader + Send>),
    Table(FrequencyTable),
    Example,
}

/// What messages call data that has no name of its own.
const UNNAMED: &str = "the data";

impl Source {
    fn new(name: impl Into<String>, data: Data) -> Self {
        Self {
            name: name.into(),
            data,
            options: ReadOptions::new(),
            observer: Observer::default(),
        }
    }

    /// A file's bytes from anywhere. Messages call it `name`.
    pub fn reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        Self::new(name, Data::Reader(Box::new(reader)))
    }

    /// A stream of Arrow batches, of which only the columns in use are converted.
    #[cfg(feature = "arrow")]
    pub fn arrow(batches: impl RecordBatchReader + Send + 'static) -> Self {
        Self::new(UNNAMED, Data::Arrow(Box::new(batches)))
    }

    /// One of the published tables that [`examples`](crate::examples()) lists.
    pub fn example(name: &str) -> Self {
        Self::new(name, Data::Example)
    }

    setters! {
        /// Overrides what the reader would work out: the delimiter, the sheet, how a missing value
        /// is written and so on.
        #[must_use]
        options(options: ReadOptions) => options;
        /// Calls `observer` every few megabytes with the bytes read, and the file's size if known.
        #[must_use]
        on_progress(observer: impl FnMut(u64, Option<u64>) + Send + 'static) => observer;
    }

    /// What to call the data in a heading: a path without its folders.
    pub(crate) fn title(&self) -> String {
        match &self.data {
            Data::Path(path) => file_name(path),
            _ => self.name.clone(),
        }
    }
}

pub(crate) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.display().to_string()
}

impl From<PathBuf> for Source {
    fn from(path: PathBuf) -> Self {
        Self::new(path.display().to_string(), Data::Path(path))
    }
}

impl From<String> for Source {
    fn from(path: String) -> Self {
        PathBuf::from(path).into()
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Source {
    fn from(path: &P) -> Self {
        path.as_ref().to_owned().into()
    }
}

impl From<Columns> for Source {
    fn from(columns: Columns) -> Self {
        Self::new(UNNAMED, Data::Columns(columns))
    }
}

impl From<FrequencyTable> for Source {
    fn from(table: FrequencyTable) -> Self {
        Self::new(UNNAMED, Data::Table(table))
    }
}

#[cfg(feature = "arrow")]
impl From<RecordBatch> for Source {
    fn from(batch: RecordBatch) -> Self {
        let schema = batch.schema();
        Self::arrow(RecordBatchIterator::new([Ok(batch)], schema))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("name", &self.name)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
