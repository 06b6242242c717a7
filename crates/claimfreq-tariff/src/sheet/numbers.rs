//! The numbers of a rating table's file, which follow the rules of a data file.

use claimfreq_terms::Error;
use claimfreq_text::notation::{Decimal, Reading, read};

use super::row::Row;

/// Beside `+20%` or `-10%`, a percentage below this may be a change that has lost its sign.
const SMALL_PERCENTAGE: f64 = 0.5;

/// Reads the numbers of one file, all with the same decimal mark.
pub(super) struct NumberReader {
    /// The file's decimal mark, or `None` if its numbers show neither mark or both.
    decimal: Option<Decimal>,
}

impl NumberReader {
    pub(super) fn new(rows: &[Row<'_>]) -> Self {
        let relativities = || {
            rows.iter()
                .filter_map(|row| read(without_percent(row.relativity).0))
        };
        let values = rows
            .iter()
            .flat_map(|row| row.levels.iter().map(|level| level[2]));
        let others = values
            .chain(rows.iter().map(|row| row.exposure))
            .filter_map(read);
        let mut marks: Vec<Decimal> = relativities()
            .chain(others)
            .filter_map(Reading::decimal)
            .collect();
        if marks.is_empty() {
            // A relativity of 1,125 means 1.125 and not 1125, so its mark is the decimal mark.
            marks.extend(relativities().filter_map(|reading| match reading {
                Reading::Either(mark, _) => Some(mark),
                _ => None,
            }));
        }
        let agreed = marks
            .first()
            .filter(|first| marks.iter().all(|mark| mark == *first));
        Self {
            decimal: agreed.copied(),
        }
    }

    pub(super) fn decimal(&self) -> Option<Decimal> {
        self.decimal
    }

    /// Reads a value or an exposure. It is `None` if the text is no number, or is ambiguous.
    pub(super) fn number(&self, text: &str) -> Option<f64> {
        match (read(text)?, self.decimal) {
            (Reading::Either(..), None) => None,
            (reading, decimal) => Some(reading.value(decimal.unwrap_or(Decimal::Point))),
        }
    }

    /// Reads the base frequency. It may be an amount of money, and so have a thousands mark.
    pub(super) fn base(&self, row: &Row<'_>) -> Result<f64, Error> {
        match self.relativity_of(row, true)? {
            0.0 => Err(row.error("the base frequency is 0".to_owned())),
            base => Ok(base),
        }
    }

    /// Reads the relativities of one table.
    pub(super) fn relativities(&self, rows: &[&Row<'_>]) -> Result<Vec<f64>, Error> {
        let change = rows.iter().find(|row| is_change(row.relativity));
        let relativity = |row: &&Row<'_>| {
            let (typed, relativity) = (row.relativity, self.relativity_of(row, false)?);
            match change.filter(|_| without_percent(typed).1 && !is_change(typed)) {
                Some(change) if relativity < SMALL_PERCENTAGE => Err(row.error(format!(
                    "{typed} beside {} may mean +{typed}; write that, or {relativity}",
                    change.relativity
                ))),
                _ => Ok(relativity),
            }
        };
        rows.iter().map(relativity).collect()
    }

    fn relativity_of(&self, row: &Row<'_>, is_base: bool) -> Result<f64, Error> {
        let typed = row.relativity;
        let refuse = |problem: &str| Err(row.error(format!("the relativity {typed:?} {problem}")));
        let (digits, is_percentage) = without_percent(typed);
        let number = match (read(digits), self.decimal) {
            (None, _) => return refuse("is not a number"),
            (Some(Reading::Either(mark, large)), decimal)
                if decimal.is_none_or(|decimal| decimal != mark && !is_base) =>
            {
                let small = large / 1000.0;
                return refuse(&format!(
                    "could be {small} or {large}; give the file one decimal mark"
                ));
            }
            (Some(reading), decimal) => reading.value(decimal.unwrap_or(Decimal::Point)),
        };
        let relativity = match (is_percentage, is_change(typed)) {
            (_, true) if is_base => return refuse("is a change, which the base cannot be"),
            (_, true) => (100.0 + number) / 100.0,
            (true, false) => number / 100.0,
            (false, false) => number,
        };
        if relativity < 0.0 {
            refuse("is negative")
        } else {
            Ok(relativity)
        }
    }
}

/// The text before a per cent sign, and whether there is one.
fn without_percent(text: &str) -> (&str, bool) {
    (text.strip_suffix('%')).map_or((text, false), |digits| (digits.trim_end(), true))
}

/// Whether it is a percentage with a sign, such as `+20%`.
fn is_change(text: &str) -> bool {
    text.ends_with('%') && text.starts_with(['+', '-', '−'])
}
