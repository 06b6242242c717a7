//! An opened source, whose warnings go to the log as it is read.

mod advice;

use claimfreq_io::{Column, CountTable, Frame, Reader};
use claimfreq_tariff::Model;

use self::advice::warn;
use crate::source::Data;
use crate::warning::Log;
use crate::{Error, Source};

#[derive(Debug)]
pub(crate) struct Input(Reader);

impl Input {
    pub(crate) fn open(source: Source) -> Result<Self, Error> {
        let (name, options) = (source.name, source.options);
        let reader = match source.data {
            Data::Path(path) => options.open(path),
            Data::Reader(reader) => options.open_stream(&name, reader),
            Data::Columns(columns) => options.open_columns(&name, columns),
            #[cfg(feature = "arrow")]
            Data::Arrow(batches) => options.open_arrow(&name, batches),
            Data::Table(_) | Data::Example => {
                return Err(Error::usage(format!(
                    "{name} is a table of policies by number of claims, which has no columns to name"
                )));
            }
        };
        Ok(Self(reader?.on_progress(source.observer.0)))
    }

    /// Opens a source to be scored, in which the models' codes for a missing value hold too.
    pub(crate) fn open_for<'a>(
        models: impl IntoIterator<Item = &'a Model>,
        mut source: Source,
    ) -> Result<Self, Error> {
        let mut codes = source.options.missing_spellings().to_vec();
        codes.extend(models.into_iter().flat_map(Model::missing).cloned());
        if !codes.is_empty() {
            source.options = source.options.missing(codes);
        }
        Self::open(source)
    }

    pub(crate) fn name(&self) -> &str {
        self.0.name()
    }

    pub(crate) fn names(&self) -> &[String] {
        self.0.names()
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        self.0.has(column)
    }

    pub(crate) fn read(self, columns: &[Column], log: &mut Log) -> Result<Frame, Error> {
        let frame = self.0.read(columns)?;
        warn(frame.warnings(), log);
        Ok(frame)
    }

    /// The rows a batch at a time, so that memory does not grow with them.
    pub(crate) fn batches(self, columns: &[Column]) -> Result<Batches, Error> {
        Ok(Batches(self.0.batches(columns)?))
    }

    pub(crate) fn count_table(self, log: &mut Log) -> Result<CountTable, Error> {
        let table = self.0.count_table()?;
        warn(table.warnings(), log);
        Ok(table)
    }

    pub(crate) fn count_table_of(
        self,
        count: &str,
        weight: Option<&str>,
        log: &mut Log,
    ) -> Result<CountTable, Error> {
        let table = self.0.count_table_of(count, weight)?;
        warn(table.warnings(), log);
        Ok(table)
    }
}

#[derive(Debug)]
pub(crate) struct Batches(claimfreq_io::Batches);

impl Batches {
    /// The next frame that has rows.
    pub(crate) fn next(&mut self, log: &mut Log) -> Result<Option<Frame>, Error> {
        for frame in &mut self.0 {
            let frame = frame?;
            warn(frame.warnings(), log);
            if frame.rows() > 0 {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }
}
