//! Why a file could not be read.

use std::io;

use claimfreq_text::date::DateOrder;
use claimfreq_text::number::count;

use crate::limits::{MAX_COUNT, MAX_LINE_BYTES};
use crate::place::Place;

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system could not open or read the file.
    #[error("cannot read {file}: {source}")]
    Io {
        /// The file's name.
        file: String,
        /// The system's error.
        source: io::Error,
    },

    /// The file is damaged, or of a kind that is not read.
    #[error("cannot read {file}: {reason}")]
    Format {
        /// The file's name.
        file: String,
        /// What is wrong with it.
        reason: String,
    },

    /// An option's value makes no sense, or none for this file.
    #[error("the {option} cannot be {value:?}: {rule}")]
    Parameter {
        /// The option's name.
        option: &'static str,
        /// What it was given.
        value: String,
        /// Why that is refused.
        rule: String,
    },

    /// No column has the name asked for.
    #[error("{file} has no column {name:?}; {}", alternatives(.nearest, .names))]
    UnknownColumn {
        /// The file's name.
        file: String,
        /// The name asked for.
        name: String,
        /// The column whose name is most like it.
        nearest: Option<String>,
        /// The file's columns.
        names: Vec<String>,
    },

    /// Several columns have the name asked for.
    #[error("{file} has more than one column called {name:?}")]
    DuplicateColumn {
        /// The file's name.
        file: String,
        /// The name asked for.
        name: String,
    },

    /// The file is empty, or has only a header.
    #[error("{file} has no rows of data")]
    NoRows {
        /// The file's name.
        file: String,
    },

    /// A table of counts was asked of a file that has not two columns.
    #[error("{file} is not a two-column table of claims and policies; {}", alternatives(&None, .names))]
    NotCountTable {
        /// The file's name.
        file: String,
        /// The file's columns.
        names: Vec<String>,
    },

    /// A line has too few fields or too many.
    #[error("{place} has {found} {} where the table has {expected}", if *.found == 1 { "field" } else { "fields" })]
    Ragged {
        /// The file and the line.
        place: Place,
        /// The line's fields.
        found: usize,
        /// The table's columns.
        expected: usize,
    },

    /// A quoted field has no proper end.
    #[error("{place}: a quotation mark opens a field and is not closed")]
    UnclosedQuote {
        /// The file and the line.
        place: Place,
    },

    /// A line is longer than [`MAX_LINE_BYTES`].
    #[error("{place} is longer than the limit of {MAX_LINE_BYTES} bytes")]
    LongLine {
        /// The file and the line.
        place: Place,
    },

    /// A cell does not hold what its column should.
    #[error("{place}, column {column}: {value:?} {fault}")]
    Cell {
        /// The file and the line.
        place: Place,
        /// The column's name.
        column: String,
        /// The cell as it is written.
        value: String,
        /// What is wrong with it.
        fault: CellFault,
    },

    /// A checked accessor of a [`Frame`](crate::Frame) met a missing value.
    #[error("{place}, column {column}: the value is missing{}", match .rows { 1 => String::new(), rows => format!(", the first of {rows}") })]
    Missing {
        /// Where the first one is.
        place: Place,
        /// The column's name.
        column: String,
        /// The rows without a value.
        rows: usize,
    },

    /// [`Columns`](crate::Columns) differ in length.
    #[error(
        "{file}, column {column}: its length is {found} where the first column's is {expected}"
    )]
    Length {
        /// The name given to the columns.
        file: String,
        /// The column's name.
        column: String,
        /// Its length.
        found: usize,
        /// The length of the first column.
        expected: usize,
    },

    /// The columns asked for would not fit in memory.
    #[error(
        "{file} has about {} rows, whose columns in use need {} MB of memory where {} MB is available; read fewer columns, or group equal rows and give their number as a weight",
        count(*.rows), count(.needed.div_ceil(1_000_000)), count(.available / 1_000_000)
    )]
    OutOfMemory {
        /// The file's name.
        file: String,
        /// Its rows, estimated from its size.
        rows: u64,
        /// The bytes that they need, estimated from the first rows.
        needed: u64,
        /// The bytes that the system or [`Reader::max_memory`](crate::Reader::max_memory) allows.
        available: u64,
    },

    /// A column has more different values than were allowed.
    #[error("{file}, column {column}: more than the limit of {limit} different values")]
    TooManyLevels {
        /// The file's name.
        file: String,
        /// The column's name.
        column: String,
        /// The most that were allowed.
        limit: usize,
    },

    /// A date such as `01/02/2024` depends on an order of day and month that nothing gives.
    #[error(
        "{place}, column {column}: {value:?} may have the day or the month first, and no other date shows which"
    )]
    #[non_exhaustive]
    AmbiguousDate {
        /// Where the date is.
        place: Place,
        /// The column's name.
        column: String,
        /// The date as it is typed.
        value: String,
    },

    /// A date is possible only in the order of day and month that the file does not have.
    #[error(
        "{place}, column {column}: {value:?} has the {} first, but {other} has the {} first; a file has one order of dates",
        day_and_month(*.order)[0], day_and_month(*.order)[1]
    )]
    #[non_exhaustive]
    MixedDateOrders {
        /// Where the date is.
        place: Place,
        /// The column's name.
        column: String,
        /// The date as it is typed.
        value: String,
        /// The order of that date.
        order: DateOrder,
        /// What has the other order: an earlier date in quotes, or a setting.
        other: String,
    },
}

/// What is wrong with a cell. It displays as the rest of a sentence that starts with the value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CellFault {
    /// The column was [`required`](crate::Column::required).
    #[error("is a missing value")]
    Missing,

    /// A word, where numbers were asked for.
    #[error("is not a number")]
    NotANumber,

    /// A word, in an [`inferred`](crate::Column::inferred) column of numbers.
    #[error("is not a number, though most of the column is")]
    StrayWord,

    /// A count or an amount below zero.
    #[error("is negative")]
    Negative,

    /// A count with a fraction.
    #[error("is not a whole number")]
    Fractional,

    /// A count above [`MAX_COUNT`], or one that takes its class past it.
    #[error("takes a count past the limit of {MAX_COUNT}")]
    TooLarge,

    /// Nothing in the file says whether the mark is a decimal one.
    #[error("could be {small} or {large}")]
    Ambiguous {
        /// The value if it is.
        small: f64,
        /// The value if it groups thousands.
        large: f64,
    },

    /// The column's other numbers, or the options, have the other decimal mark.
    #[error("does not have the decimal mark of {other}")]
    MixedDecimals {
        /// What has the other mark.
        other: String,
    },

    /// A class lies inside the open class, or is a second open class.
    #[error("overlaps the class {other}; only the last class may be open")]
    OverlapsClass {
        /// The count of the class that it overlaps.
        other: u64,
    },

    /// A total is not the sum of its column.
    #[error("stands in a row of totals, but the rows above add up to {sum}")]
    WrongTotal {
        /// The sum of the rows above.
        sum: f64,
    },

    /// The bytes are not text in the encoding that was asked for.
    #[error("is not valid UTF-8")]
    Encoding,
}

impl Error {
    /// A stream that decodes a workbook carries errors of this crate, which are unwrapped.
    pub(crate) fn io(file: &str, source: io::Error) -> Self {
        let file = file.to_owned();
        source
            .downcast()
            .unwrap_or_else(|source| Self::Io { file, source })
    }

    pub(crate) fn format(file: &str, reason: impl ToString) -> Self {
        let (file, reason) = (file.to_owned(), reason.to_string());
        Self::Format { file, reason }
    }

    pub(crate) fn no_rows(file: &str) -> Self {
        let file = file.to_owned();
        Self::NoRows { file }
    }

    pub(crate) fn cell(place: Place, column: &str, value: &str, fault: CellFault) -> Self {
        Self::Cell {
            place,
            column: shorten(column),
            value: shorten(value),
            fault,
        }
    }
}

/// As much of a user's text as a message can carry.
pub(crate) fn shorten(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

fn day_and_month(order: DateOrder) -> [&'static str; 2] {
    match order {
        DateOrder::DayFirst => ["day", "month"],
        _ => ["month", "day"],
    }
}

fn alternatives(nearest: &Option<String>, names: &[String]) -> String {
    const SHOWN: usize = 20;
    if let Some(nearest) = nearest {
        return format!("did you mean {nearest:?}?");
    }
    let shown: Vec<_> = names.iter().take(SHOWN).map(|name| shorten(name)).collect();
    match names.len() {
        1 => format!("its only column is {:?}", shown[0]),
        ..=SHOWN => format!("its columns are {}", shown.join(", ")),
        all => format!(
            "its columns are {} and {} more",
            shown.join(", "),
            all - SHOWN
        ),
    }
}
