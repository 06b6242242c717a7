//! The sentence of each warning.

use std::fmt;

use super::Warning;

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::GuessedEncoding {
                file,
                encoding,
                example,
            } => write!(
                f,
                "{file} is not UTF-8 and was read as {encoding}, which gives {example:?}"
            ),
            Self::GuessedHeader { place } => {
                write!(
                    f,
                    "{place} was taken for the header, though it has a number in it"
                )
            }
            Self::GuessedThousands {
                place,
                column,
                value,
            } => write!(
                f,
                "{place}, column {column}: the mark in {value:?} was taken to group thousands"
            ),
            Self::GuessedSheet { file, others } => {
                write!(
                    f,
                    "read {file}; the workbook also has {}",
                    others.join(", ")
                )
            }
            Self::PaddedCodes { column, example } => write!(
                f,
                "column {column} was read as labels, because of the leading zero in {example:?}"
            ),
            Self::NumbersAsLabels { column, example } => write!(
                f,
                "column {column} was read as labels, because {example:?} is not a plain number"
            ),
            Self::SimilarLevels {
                column,
                first,
                second,
            } => write!(
                f,
                "column {column} has the levels {first:?} and {second:?}, which differ only in \
                 case, spacing or notation; they are kept apart"
            ),
            Self::TotalLeftOut {
                place,
                checked: true,
            } => {
                write!(
                    f,
                    "{place} holds the totals of the rows above and was left out"
                )
            }
            Self::TotalLeftOut {
                place,
                checked: false,
            } => {
                write!(f, "{place} looks like a row of totals and was left out")
            }
            Self::TotalKept { place } => {
                write!(f, "{place} may be a row of totals, but was read as data")
            }
            Self::NoteLeftOut { place, text } => {
                write!(f, "{place} was left out as a note: {text:?}")
            }
            Self::TotalsLeftOut { first, rows } => write!(
                f,
                "rows that hold the sums of other rows were left out: {rows}, the first at {first}"
            ),
            Self::FormulaErrors {
                first,
                column,
                value,
                rows,
            } => write!(
                f,
                "column {column}: a spreadsheet's errors were read as missing: {rows}, the first {value} at {first}"
            ),
            Self::UncalculatedFormulas {
                first,
                column,
                rows,
            } => write!(
                f,
                "column {column}: formulas that were never calculated were read as missing: {rows}, the first at {first}; open the workbook in a spreadsheet and save it"
            ),
            Self::MergedAmounts { column } => write!(
                f,
                "column {column} has merged cells, whose value was counted once for each of their rows"
            ),
            Self::FilesLeftOut { first, files } => write!(
                f,
                "files of another format than the folder's parts were left out: {files}, the first {first}"
            ),
            Self::IncompleteRows { first, rows } => write!(
                f,
                "rows with a missing value were left out: {rows}, the first at {first}"
            ),
            Self::CategoricalAsNumbers { column } => write!(
                f,
                "column {column} is stored as categorical, but its levels are numbers and it was read as numbers"
            ),
            Self::RowsLeftOut {
                first,
                rows,
                policies,
                claims,
            } => write!(
                f,
                "rows with a missing value were left out: {rows} (policies: {policies}, claims: {claims}), \
                 the first at {first}"
            ),
        }
    }
}
