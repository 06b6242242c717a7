//! What the reader needs of a format.

use crate::error::Error;
use crate::header::{Header, is_index_name};
use crate::options::{Decimal, ReadOptions};
use crate::piece::Piece;
use crate::warning::Warning;

/// An opened file, before any column is chosen.
pub(crate) struct Table {
    pub(crate) name: String,
    pub(crate) header: Header,
    /// How each field is stored. Text has no entries.
    pub(crate) storage: Vec<Storage>,
    pub(crate) hints: DecimalHints,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) source: Box<dyn Source>,
}

impl Table {
    /// A table of typed columns, which has names but no titles, notes or delimiter.
    pub(crate) fn typed(
        name: &str,
        columns: Vec<(String, Storage)>,
        options: &ReadOptions,
        source: impl Source + 'static,
    ) -> Self {
        let (names, storage): (Vec<_>, _) = columns.into_iter().unzip();
        let data_columns = (0..names.len())
            .filter(|&field| !is_index_name(&names[field]))
            .collect();
        Self {
            name: name.to_owned(),
            header: Header {
                names,
                data_columns,
            },
            storage,
            hints: DecimalHints {
                given: options.decimal,
                shown: None,
                usual: Some(Decimal::Point),
            },
            warnings: Vec::new(),
            source: Box::new(source),
        }
    }
}

/// What is known of a column besides its cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    /// Nothing.
    #[default]
    Plain,
    /// It is a dictionary, which may be a factor or only a way to save space.
    #[cfg_attr(not(any(feature = "arrow", feature = "parquet")), allow(dead_code))]
    Categorical,
    /// The caller gave it as labels.
    Labels,
    /// It has merged cells, whose value is repeated in each of their rows.
    #[cfg_attr(not(feature = "xlsx"), allow(dead_code))]
    Merged,
}

/// What is known of a file's decimal mark, for a column that does not show its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DecimalHints {
    /// The mark that the options impose.
    pub(crate) given: Option<Decimal>,
    /// The mark on which the columns that show one agree.
    pub(crate) shown: Option<Decimal>,
    /// The mark that goes with the delimiter.
    pub(crate) usual: Option<Decimal>,
}

pub(crate) trait Source: Send {
    /// Is told once which fields will be read, and may then learn how they are stored.
    fn select(&mut self, _fields: &[usize], _storage: &mut [Storage]) -> Result<(), Error> {
        Ok(())
    }

    /// The next few megabytes of these fields, or `None` at the end. Where pieces and rounds
    /// break depends on the file alone.
    fn next_round(&mut self, fields: &[usize]) -> Result<Option<Vec<Piece>>, Error>;

    /// Asks that later pieces also have the other fields, where those come at little cost.
    fn include_other_fields(&mut self) {}

    /// The bytes of the file read so far, and all its bytes if that is known.
    fn progress(&self) -> (u64, Option<u64>);
}
