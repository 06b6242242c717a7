//! The reader's errors and warnings, each with the flag that settles it.

use claimfreq_io::{CellFault, Error, Warning};

use crate::log::Log;
use crate::warning::WarningKind;

/// What to do in place of a count with a fraction.
pub(super) const FRACTIONAL: &str = "Claims and weights are whole numbers. For a frequency, give \
    the count itself, with the time at risk as --exposure. A development factor goes into the \
    exposure too, as in --exposure 'years / factor'.";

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
        let logged = log.warn(kind, format!("{warning}{advice}"));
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

/// The flag that settles an error.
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
