//! An opened file, and the three ways to read it.

use std::fmt;

use crate::assemble::{Assembler, Observer};
use crate::column::Column;
use crate::count_table::{CountTable, is_reversed};
use crate::error::Error;
use crate::frame::Frame;
use crate::options::{ReadOptions, Totals};
use crate::source::Table;

/// An opened file whose column names are known. [`ReadOptions`] makes one.
pub struct Reader {
    table: Table,
    names: Vec<String>,
    observer: Observer,
    max_memory: Option<u64>,
    totals: Totals,
    /// Whether the rows of totals that are found keep their places.
    totals_in_place: bool,
}

impl Reader {
    pub(crate) fn new(table: Table, options: &ReadOptions) -> Self {
        Self {
            names: table.header.data_names(),
            table,
            max_memory: None,
            totals: options.totals,
            totals_in_place: false,
            observer: Box::new(|_, _| {}),
        }
    }

    /// The file as messages name it.
    pub fn name(&self) -> &str {
        &self.table.name
    }

    /// The names of the columns, an index column and blank ones aside. Without a header they are
    /// `V1`, `V2` and so on.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether a column answers to this name.
    pub fn has(&self, name: &str) -> bool {
        let found = self.table.header.find(self.name(), name);
        !matches!(found, Err(Error::UnknownColumn { .. }))
    }

    /// The name, as the file spells it, of the one column that answers to this name.
    pub fn spelling(&self, name: &str) -> Option<String> {
        let header = &self.table.header;
        Some(header.name(header.find(self.name(), name).ok()?))
    }

    /// Calls `observer` every few megabytes with the bytes read, and the file's size if known.
    /// For data in memory both are in rows.
    #[must_use]
    pub fn on_progress(mut self, observer: impl FnMut(u64, Option<u64>) + Send + 'static) -> Self {
        self.observer = Box::new(observer);
        self
    }

    /// The bytes that [`read`](Self::read) may take, if that is less than the system has free.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Not public API: rows of totals stay where they are, and [`Frame::totals`] lists them.
    #[doc(hidden)]
    #[must_use]
    pub fn totals_in_place(mut self) -> Self {
        self.totals_in_place = true;
        self
    }

    /// Reads these columns whole.
    ///
    /// # Errors
    /// If a column is not there, a line or a cell is at fault, or there are no rows. Also if the
    /// file's size and its first rows show that the columns will not fit in memory.
    pub fn read(self, columns: &[Column]) -> Result<Frame, Error> {
        let limit = self.max_memory;
        self.assembler(columns)?.whole(limit)
    }

    /// Reads these columns a few megabytes of the file at a time.
    ///
    /// The values are those of [`read`](Self::read). A column of numbers like `1,234` is read
    /// ahead only so far for a cell that shows its decimal mark, so a stream may end in an error
    /// where the whole file would not. A table with subtotals is held until its end confirms them.
    ///
    /// # Errors
    /// If a column is not there. Other errors come with the batches, and end them.
    pub fn batches(self, columns: &[Column]) -> Result<Batches, Error> {
        Ok(Batches(Some(self.assembler(columns)?)))
    }

    /// Reads a table of two columns: numbers of claims, then the policies with each. They may
    /// stand the other way round if their names say so, as in `policies,claims`.
    ///
    /// # Errors
    /// If the file has not two columns, and as for [`count_table_of`](Self::count_table_of).
    pub fn count_table(self) -> Result<CountTable, Error> {
        let header = &self.table.header;
        let [mut claims, mut policies] = header.data_columns[..] else {
            let (file, names) = (self.table.name, self.names);
            return Err(Error::NotCountTable { file, names });
        };
        if is_reversed(&header.name(claims), &header.name(policies)) {
            (claims, policies) = (policies, claims);
        }
        let columns = vec![
            (claims, Column::classes(header.name(claims))),
            (policies, Column::counts(header.name(policies))),
        ];
        CountTable::tally(Assembler::new(
            self.table,
            columns,
            self.observer,
            self.totals,
            self.totals_in_place,
        )?)
    }

    /// Counts the rows, or adds up their `weights`, for each number of `claims`. Memory does not
    /// grow with the rows, and those with a missing value are left out with a warning.
    ///
    /// # Errors
    /// As for [`read`](Self::read), and if a class lies inside the open one.
    pub fn count_table_of(self, claims: &str, weights: Option<&str>) -> Result<CountTable, Error> {
        let mut columns = vec![Column::classes(claims)];
        columns.extend(weights.map(Column::counts));
        CountTable::tally(self.assembler(&columns)?)
    }

    fn assembler(self, columns: &[Column]) -> Result<Assembler, Error> {
        let found = columns
            .iter()
            .map(|column| {
                Ok((
                    self.table.header.find(self.name(), &column.name)?,
                    column.clone(),
                ))
            })
            .collect::<Result<_, Error>>()?;
        Assembler::new(
            self.table,
            found,
            self.observer,
            self.totals,
            self.totals_in_place,
        )
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("name", &self.table.name)
            .field("names", &self.names)
            .finish_non_exhaustive()
    }
}

/// The rows of a file, a [`Frame`] at a time. The last frame may hold only warnings.
pub struct Batches(Option<Assembler>);

impl Iterator for Batches {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let batch = self.0.as_mut()?.next_batch().transpose();
        if !matches!(batch, Some(Ok(_))) {
            self.0 = None;
        }
        batch
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batches").finish_non_exhaustive()
    }
}
