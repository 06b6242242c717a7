//! Errors and warnings from the crates below, with the place in the file and the flag that helps.

use claimfreq_io::{CellFault, Error, Places, Warning};

use crate::log::Log;
use crate::warning::WarningKind;

/// The advice for a count that is not a whole number.
pub(super) const FRACTIONAL: &str = "Claims and weights are whole numbers. For a frequency, give \
    the count itself, with the time at risk as --exposure. A development factor goes into the \
    exposure too, as in --exposure 'years / factor'.";

/// Logs the reader's warnings, each with the flag that changes what the reader did.
pub(super) fn warn(warnings: &[Warning], log: &mut Log) {
    for warning in warnings {
        let advice = match warning {
            Warning::GuessedEncoding { .. } => "; if that is wrong, give --encoding",
            Warning::GuessedHeader { .. } => "; --skip says where the table starts",
            Warning::GuessedThousands { .. } => "; if that is wrong, give --decimal",
            Warning::TotalLeftOut { .. } | Warning::TotalsLeftOut { .. } => {
                "; --totals keep reads every row as data"
            }
            Warning::GuessedSheet { .. } => "; --sheet chooses",
            Warning::CategoricalAsNumbers { column } => {
                &format!("; write factor({column}) to fit its levels")
            }
            _ => "",
        };
        let kind = match warning {
            Warning::RowsLeftOut { .. } => WarningKind::LeftOut,
            _ => WarningKind::Reading,
        };
        let message = |warning: &Warning| format!("{warning}{advice}");
        let logged = log.add(kind, message(warning), message(&warning.without_folders()));
        if let Warning::GuessedThousands { column, .. }
        | Warning::PaddedCodes { column, .. }
        | Warning::NumbersAsLabels { column, .. }
        | Warning::SimilarLevels { column, .. }
        | Warning::CategoricalAsNumbers { column }
        | Warning::FormulaErrors { column, .. }
        | Warning::UncalculatedFormulas { column, .. }
        | Warning::MergedAmounts { column } = warning
        {
            logged.column(column);
        }
        if let Warning::RowsLeftOut { rows, .. }
        | Warning::TotalsLeftOut { rows, .. }
        | Warning::FormulaErrors { rows, .. }
        | Warning::UncalculatedFormulas { rows, .. } = warning
        {
            logged.rows(*rows);
        }
    }
}

impl From<Error> for crate::Error {
    fn from(error: Error) -> Self {
        let message = match advice(&error) {
            Some(advice) => format!("{error}\n{advice}"),
            None if matches!(error, Error::MixedDateOrders { .. }) => {
                format!("{error}, which --dates sets")
            }
            None => error.to_string(),
        };
        match error {
            Error::Parameter { .. } | Error::UnknownColumn { .. } | Error::NotCountTable { .. } => {
                Self::usage(message)
            }
            Error::Io { .. } => Self::io(message),
            _ => Self::data(message),
        }
    }
}

/// An error about a portfolio's row, with the file and line in place of the row's number. `row_of`
/// gives a portfolio row's position among the `places`.
pub(crate) fn located(
    error: claimfreq_terms::Error,
    places: &Places,
    row_of: impl Fn(usize) -> usize,
) -> crate::Error {
    match error {
        claimfreq_terms::Error::Row { row, reason, .. } => {
            crate::Error::data(format!("{}: {reason}", places.place(row_of(row))))
        }
        other => other.into(),
    }
}

/// A sentence that names the flag which may remove an error.
fn advice(error: &Error) -> Option<String> {
    let advice = match error {
        Error::UnknownColumn { names, .. }
            if names.iter().any(|name| name.contains('\u{fffd}')) =>
        {
            "Is --encoding right?"
        }
        Error::UnknownColumn { nearest: None, .. } => {
            "If those are not its columns, give --skip, --delimiter or --encoding."
        }
        Error::NotCountTable { .. } => "Name the column of claims with --count.",
        Error::AmbiguousDate { .. } => "Say which with --dates dmy or --dates mdy.",
        Error::Ragged { .. } => {
            "A field with the delimiter in it needs quotes. If the layout was misjudged, give \
             --delimiter or --skip."
        }
        Error::TooManyLevels { .. } => {
            "Is it an identifier, such as a policy number? If not, cred() takes so many levels."
        }
        Error::Cell {
            fault,
            column,
            value,
            ..
        } => match fault {
            CellFault::Ambiguous { .. } => "Say which with --decimal point or --decimal comma.",
            CellFault::MixedDecimals { .. } => {
                "A column has one decimal mark, which --decimal sets."
            }
            CellFault::Fractional => {
                let groups = |mark| value.rfind(mark).is_some_and(|at| at + 4 == value.len());
                let thousands = match (groups('.'), groups(',')) {
                    (true, _) => "If the point groups thousands, give --decimal comma. ",
                    (_, true) => "If the comma groups thousands, give --decimal point. ",
                    _ => "",
                };
                return Some(format!("{thousands}{FRACTIONAL}"));
            }
            CellFault::NotANumber => "If it stands for a missing value, give it to --na.",
            CellFault::StrayWord => {
                return Some(format!(
                    "If it stands for a missing value, give it to --na; if the column holds \
                     classes, write factor({column})."
                ));
            }
            CellFault::WrongTotal { .. } => "If the row is no total, give --totals keep.",
            CellFault::Encoding => "Is --encoding right?",
            _ => return None,
        },
        _ => return None,
    };
    Some(advice.to_owned())
}
