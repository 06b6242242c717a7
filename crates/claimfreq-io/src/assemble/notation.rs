//! Which mark is a column's decimal one.
//!
//! The options decide; then the first cell that can be read only one way. A column with nothing
//! but the likes of `1,234` follows the other columns, then the delimiter where that leaves no
//! doubt, and otherwise is an error.

use super::view::{Cell, Fault, View};
use crate::cell::Reading;
use crate::column::Column;
use crate::error::{CellFault, shorten};
use crate::options::Decimal;
use crate::source::DecimalHints;
use crate::warning::Warning;

pub(super) struct Notation {
    hints: DecimalHints,
    /// The mark, and the option or the cell that decided it.
    settled: Option<(Decimal, String)>,
}

impl Notation {
    pub(super) fn new(hints: DecimalHints) -> Self {
        let settled = hints
            .given
            .map(|decimal| (decimal, "the options".to_owned()));
        Self { hints, settled }
    }

    /// The column's mark, or the likeliest while no cell depends on it.
    pub(super) fn decimal(&self) -> Decimal {
        let settled = self.settled.as_ref().map(|(decimal, _)| *decimal);
        settled
            .or(self.hints.shown)
            .or(self.hints.usual)
            .unwrap_or(Decimal::Point)
    }

    pub(super) fn contradiction(&self) -> CellFault {
        let other = self
            .settled
            .iter()
            .map(|(_, evidence)| evidence.as_str())
            .collect();
        CellFault::MixedDecimals { other }
    }

    /// Whether these cells need a decimal mark and do not show it.
    pub(super) fn is_undecided(&self, view: View<'_>) -> bool {
        self.settled.is_none() && proof(view).is_none() && ambiguous(view).next().is_some()
    }

    pub(super) fn settle(
        &mut self,
        column: &Column,
        view: View<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Fault> {
        if self.settled.is_some() {
            return Ok(());
        }
        let (decimal, evidence) = match (proof(view), ambiguous(view).next()) {
            (Some(proof), _) => proof,
            (None, None) => return Ok(()),
            (None, Some((cell, mark, large))) => {
                let Some((decimal, is_guess)) = self.presume(column, mark, view) else {
                    let small = large / 1000.0;
                    return Err(cell.fault(CellFault::Ambiguous { small, large }));
                };
                if is_guess {
                    warnings.push(Warning::GuessedThousands {
                        place: cell.place(),
                        column: column.name.clone(),
                        value: cell.text().into_owned(),
                    });
                }
                (decimal, cell)
            }
        };
        let (text, line) = (shorten(&evidence.text()), evidence.place().line());
        self.settled = Some((decimal, format!("{text:?} in line {line}")));
        Ok(())
    }

    /// The decimal mark of a column whose first ambiguous cell has `mark`, and whether to warn.
    fn presume(&self, column: &Column, mark: Decimal, view: View<'_>) -> Option<(Decimal, bool)> {
        let DecimalHints { shown, usual, .. } = self.hints;
        if ambiguous(view).any(|(_, other, _)| other != mark) {
            return shown.map(|decimal| (decimal, false));
        }
        let is_whole = column.kind.is_whole();
        if let Some(decimal) = shown {
            return Some((decimal, decimal != mark && !is_whole));
        }
        if (usual, mark) == (Some(Decimal::Point), Decimal::Point) {
            return Some((mark, false));
        }
        // Counts have no fractions, so only `2.000` leaves a doubt, and not beside a bare `704`.
        let groups_thousands = ambiguous(view).any(|(_, _, large)| large % 1000.0 != 0.0)
            || usual == Some(Decimal::Point)
            || view
                .distinct()
                .any(|cell| matches!(cell.reading, Reading::Plain(value) if value > 0.0));
        (is_whole && groups_thousands).then(|| (mark.other(), usual != Some(mark.other())))
    }
}

fn proof(view: View<'_>) -> Option<(Decimal, Cell<'_>)> {
    view.distinct()
        .find_map(|cell| Some((cell.reading.decimal()?, cell)))
}

fn ambiguous(view: View<'_>) -> impl Iterator<Item = (Cell<'_>, Decimal, f64)> {
    view.distinct().filter_map(|cell| match cell.reading {
        Reading::Either(mark, large) => Some((cell, mark, large)),
        _ => None,
    })
}
