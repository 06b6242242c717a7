//! A flag's expression, worked out for the rows of a frame.

use std::collections::HashMap;

use claimfreq_formula::Expression;
use claimfreq_io::limits::MAX_COUNT;
use claimfreq_io::{Frame, Labels, Places, Values};
use claimfreq_terms::Portfolio;
use claimfreq_terms::internal::{Evaluated, Value};

use super::advice::FRACTIONAL;
use super::cells::add_column;
use super::periods::LongPeriods;
use super::wanted::Kind;
use crate::Error;

#[derive(Debug)]
pub(super) struct Computation {
    /// As the user wrote it.
    pub(super) text: String,
    pub(super) expression: Expression,
    /// The position of its first column among the plan's. The others follow.
    pub(super) first: usize,
}

impl Computation {
    pub(super) fn values(
        &self,
        frame: &Frame,
        kind: Kind,
        codes: &mut HashMap<String, u32>,
        long_periods: &mut LongPeriods,
    ) -> Result<Values, Error> {
        let number = |value: &Value<'_>| match value {
            Value::Missing => Ok(None),
            _ => match value.number()? {
                x @ ..0.0 => Err(format!("is {x}; it cannot be negative")),
                x => Ok(Some(x)),
            },
        };
        let count = |value: &Value<'_>| match number(value)? {
            Some(x) if x > MAX_COUNT as f64 => {
                Err(format!("is {x}; a count is at most {MAX_COUNT}"))
            }
            // A frequency times its exposure is whole but for rounding error.
            Some(x) if (x - x.round()).abs() > 1e-9 * x => {
                Err(format!("is {x}, which is not a whole number\n{FRACTIONAL}"))
            }
            x => Ok(x.map(|x| x.round() as u64)),
        };
        Ok(match kind {
            Kind::Counts => {
                Values::Counts(self.map(frame, long_periods, count)?.into_iter().collect())
            }
            Kind::Labels(most) => {
                let rows = self.map(frame, long_periods, |value| {
                    let next = codes.len() as u32;
                    let code = || {
                        *codes
                            .entry(value.clone().into_label().into())
                            .or_insert(next)
                    };
                    match (*value != Value::Missing).then(code) {
                        Some(code) if code as usize >= most => {
                            Err(format!("has more than {most} different values"))
                        }
                        code => Ok(code),
                    }
                })?;
                let mut levels = vec![String::new(); codes.len()];
                for (label, &code) in codes.iter() {
                    levels[code as usize].clone_from(label);
                }
                Values::Labels(Labels::new(rows.into_iter().collect(), levels))
            }
            _ => Values::Numbers(self.map(frame, long_periods, number)?.into_iter().collect()),
        })
    }

    /// Each row's value after `convert`, whose refusal is an error with the row's cells.
    pub(super) fn map<T: Copy>(
        &self,
        frame: &Frame,
        long_periods: &mut LongPeriods,
        convert: impl FnMut(&Value<'_>) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let portfolio = portfolio_of(&self.expression, frame, self.first..)?;
        let mapped = Evaluated::new(&self.expression, &portfolio).and_then(|values| {
            long_periods.note(&self.text, &values, frame.places());
            values.map(convert)
        });
        mapped.map_err(|error| located(error, frame.places(), |row| row))
    }
}

/// The columns of an expression, which are at these positions in the frame.
pub(super) fn portfolio_of(
    expression: &Expression,
    frame: &Frame,
    positions: impl Iterator<Item = usize>,
) -> Result<Portfolio<'static>, Error> {
    let mut portfolio = Portfolio::without_claims(frame.rows());
    for (name, column) in expression.columns().zip(positions) {
        portfolio = add_column(portfolio, name, frame.values(column).clone(), &[])?;
    }
    Ok(portfolio)
}

/// An error with the file and line in place of the row's number, which `row_of` translates.
pub(crate) fn located(
    error: claimfreq_terms::Error,
    places: &Places,
    row_of: impl Fn(usize) -> usize,
) -> Error {
    match error {
        claimfreq_terms::Error::Row { row, reason, .. } => {
            Error::data(format!("{}: {reason}", places.place(row_of(row))))
        }
        other => other.into(),
    }
}
