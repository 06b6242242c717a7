//! What the reader decided, or noticed, that a user should know.

mod message;

use crate::place::{Place, without_folders};

/// What the reader decided, or noticed, that a user should know.
///
/// It serialises as its fields beside its [`kind`](Self::kind).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize),
    serde(tag = "kind", rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Warning {
    /// Text that is not UTF-8 was read in a code page.
    GuessedEncoding {
        /// The file's name.
        file: String,
        /// The code page's name.
        encoding: &'static str,
        /// Some of the text, as it was read.
        example: String,
    },
    /// A line with a number in it was taken for the header.
    GuessedHeader {
        /// The file and the line.
        place: Place,
    },
    /// A mark that could be a decimal one was taken to group thousands.
    GuessedThousands {
        /// The file and the line.
        place: Place,
        /// The column's name.
        column: String,
        /// The cell as it is written.
        value: String,
    },
    /// The first of several sheets was read.
    GuessedSheet {
        /// The file's name.
        file: String,
        /// The other sheets.
        others: Vec<String>,
    },
    /// Whole numbers with leading zeros were taken for labels.
    PaddedCodes {
        /// The column's name.
        column: String,
        /// A cell that decided it.
        example: String,
    },
    /// A column became labels although much of it looks like numbers.
    NumbersAsLabels {
        /// The column's name.
        column: String,
        /// A cell that decided it.
        example: String,
    },
    /// Two levels differ only in letter case, spacing or the way a number is written.
    SimilarLevels {
        /// The column's name.
        column: String,
        /// One level.
        first: String,
        /// The other.
        second: String,
    },
    /// A row was left out as the totals of the rows above.
    TotalLeftOut {
        /// The file and the line.
        place: Place,
        /// Whether it holds a column's sum.
        checked: bool,
    },
    /// A row that may hold totals was read as data.
    TotalKept {
        /// The file and the line.
        place: Place,
    },
    /// A line of words under the table was left out.
    NoteLeftOut {
        /// The file and the line.
        place: Place,
        /// The words.
        text: String,
    },
    /// Rows with a missing value were left out of a [`CountTable`](crate::CountTable).
    RowsLeftOut {
        /// Where the first one is.
        first: Place,
        /// How many they are.
        rows: u64,
        /// The policies that they are known to stand for.
        policies: u64,
        /// The claims that they are known to have.
        claims: u64,
    },
    /// [`Frame::complete_rows`](crate::Frame::complete_rows) left out rows with a missing value.
    IncompleteRows {
        /// Where the first one is.
        first: Place,
        /// How many they are.
        rows: usize,
    },
    /// An [`inferred`](crate::Column::inferred) column was read as numbers, although Arrow or
    /// Parquet stores it as categorical.
    CategoricalAsNumbers {
        /// The column's name.
        column: String,
    },
    /// Subtotals, or a total above its rows, were left out.
    TotalsLeftOut {
        /// Where the first one is.
        first: Place,
        /// How many they are.
        rows: u64,
    },
    /// Cells with a spreadsheet's error, such as `#REF!`, were read as missing.
    FormulaErrors {
        /// Where the first one is.
        first: Place,
        /// The column's name.
        column: String,
        /// The first one as it is written.
        value: String,
        /// How many they are.
        rows: u64,
    },
    /// Cells whose formula no spreadsheet has calculated were read as missing.
    UncalculatedFormulas {
        /// Where the first one is.
        first: Place,
        /// The column's name.
        column: String,
        /// How many they are.
        rows: u64,
    },
    /// A column of counts or exposures has merged cells, whose value counts in each of their rows.
    MergedAmounts {
        /// The column's name.
        column: String,
    },
    /// Files in a folder look like tables, but are not of the format of its parts.
    FilesLeftOut {
        /// The first one's name.
        first: String,
        /// How many they are.
        files: usize,
    },
}

impl Warning {
    /// The variant's name in kebab case, such as `total-left-out`. No release changes it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::GuessedEncoding { .. } => "guessed-encoding",
            Self::GuessedHeader { .. } => "guessed-header",
            Self::GuessedThousands { .. } => "guessed-thousands",
            Self::GuessedSheet { .. } => "guessed-sheet",
            Self::PaddedCodes { .. } => "padded-codes",
            Self::NumbersAsLabels { .. } => "numbers-as-labels",
            Self::SimilarLevels { .. } => "similar-levels",
            Self::TotalLeftOut { .. } => "total-left-out",
            Self::TotalKept { .. } => "total-kept",
            Self::NoteLeftOut { .. } => "note-left-out",
            Self::RowsLeftOut { .. } => "rows-left-out",
            Self::IncompleteRows { .. } => "incomplete-rows",
            Self::CategoricalAsNumbers { .. } => "categorical-as-numbers",
            Self::TotalsLeftOut { .. } => "totals-left-out",
            Self::FormulaErrors { .. } => "formula-errors",
            Self::UncalculatedFormulas { .. } => "uncalculated-formulas",
            Self::MergedAmounts { .. } => "merged-amounts",
            Self::FilesLeftOut { .. } => "files-left-out",
        }
    }

    /// The same warning with its file named [without folders](Place::without_folders).
    #[must_use]
    pub fn without_folders(&self) -> Self {
        let mut warning = self.clone();
        match &mut warning {
            Self::GuessedEncoding { file, .. }
            | Self::GuessedSheet { file, .. }
            | Self::FilesLeftOut { first: file, .. } => *file = without_folders(file),
            Self::GuessedHeader { place }
            | Self::GuessedThousands { place, .. }
            | Self::TotalLeftOut { place, .. }
            | Self::TotalKept { place }
            | Self::NoteLeftOut { place, .. }
            | Self::RowsLeftOut { first: place, .. }
            | Self::IncompleteRows { first: place, .. }
            | Self::TotalsLeftOut { first: place, .. }
            | Self::FormulaErrors { first: place, .. }
            | Self::UncalculatedFormulas { first: place, .. } => *place = place.without_folders(),
            Self::PaddedCodes { .. }
            | Self::NumbersAsLabels { .. }
            | Self::SimilarLevels { .. }
            | Self::CategoricalAsNumbers { .. }
            | Self::MergedAmounts { .. } => {}
        }
        warning
    }

    pub(crate) fn western(file: &str, example: String) -> Self {
        Self::GuessedEncoding {
            file: file.to_owned(),
            encoding: encoding_rs::WINDOWS_1252.name(),
            example,
        }
    }
}
