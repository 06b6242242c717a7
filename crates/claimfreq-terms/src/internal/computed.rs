//! Expressions over the columns of a portfolio.

use claimfreq_formula::Expression;
use claimfreq_formula::internal::{Need, Value};
use claimfreq_packed::{Codes, Packed};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::portfolio::Column;
use crate::{Error, Portfolio};

/// An expression of one column with more labels than this is listed by its own values.
const MAX_LISTED_LABELS: usize = 100;

/// An expression, and what each of its columns held when the model was fitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Computed {
    pub expression: Expression,
    pub sources: Vec<Holds>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holds {
    /// Whatever it holds, the expression asks only whether a value is there.
    Anything,
    Levels,
    /// Numbers or dates, for a rating table, which does not say.
    Ordered,
    Numbers,
    Dates,
}

/// An expression's value in each row. It is worked out once for each combination of cells.
#[derive(Debug)]
pub struct Evaluated<'a> {
    expression: &'a Expression,
    columns: Vec<&'a Column<'a>>,
    /// The first row that has each of `values`.
    first_rows: Vec<usize>,
    /// Each row's position in `values`.
    pub codes: Vec<u32>,
    /// In order of first appearance.
    pub values: Vec<Value<'a>>,
    /// Whether each rests on a period too long to be true.
    are_long: Vec<bool>,
}

impl Computed {
    /// A plain column.
    pub fn of_column(name: &str, holds: Holds) -> Self {
        Self {
            expression: Expression::of_column(name.to_owned(), 0..name.len()),
            sources: vec![holds],
        }
    }

    /// The column's name, or the expression.
    pub fn name(&self) -> String {
        let expression = &self.expression;
        (expression.as_column()).map_or_else(|| expression.to_string(), str::to_owned)
    }

    /// Each column that it reads, and what that holds.
    pub fn sources(&self) -> impl Iterator<Item = (&str, Holds)> {
        self.expression.columns().zip(self.sources.iter().copied())
    }

    /// Whether `portfolio` has all of those columns.
    pub fn is_in(&self, portfolio: &Portfolio<'_>) -> bool {
        (self.expression.columns()).all(|name| portfolio.column(name).is_ok())
    }

    /// Also gives the column by whose values a tariff lists it: the one that it reads, if that can
    /// stand for it, and otherwise its own text.
    pub fn learn(
        expression: &Expression,
        result: Need,
        portfolio: &Portfolio<'_>,
    ) -> Result<(Self, String), Error> {
        let (mut sources, mut is_listable) = (Vec::new(), expression.columns().len() == 1);
        for (name, need) in expression.columns().zip(expression.needs(result)) {
            let holds = match portfolio.column(name)? {
                _ if need == Need::Presence => Holds::Anything,
                Column::Numbers(_, extent) => {
                    is_listable &= !expression.tests_missing() && extent.mean.is_finite();
                    Holds::Numbers
                }
                Column::Levels(_, labels) => {
                    is_listable &= labels.len() <= MAX_LISTED_LABELS;
                    let is_date = |label: &String| Value::of_label(label).is_date();
                    match need >= Need::Ordered && labels.iter().any(is_date) {
                        true => Holds::Dates,
                        false => Holds::Levels,
                    }
                }
            };
            is_listable &= matches!(holds, Holds::Numbers | Holds::Levels);
            sources.push(holds);
        }
        let column = match expression.columns().next() {
            Some(only) if is_listable => only.to_owned(),
            _ => expression.to_string(),
        };
        let expression = expression.clone();
        Ok((
            Self {
                expression,
                sources,
            },
            column,
        ))
    }
}

impl<'a> Evaluated<'a> {
    /// Fails at the first row in which the expression is impossible.
    pub fn new(expression: &'a Expression, portfolio: &'a Portfolio<'_>) -> Result<Self, Error> {
        let columns = expression.columns().map(|name| portfolio.column(name));
        let columns: Vec<&Column<'_>> = columns.collect::<Result<_, _>>()?;
        let mut codes = vec![0; portfolio.rows()];
        let mut first_rows: Vec<usize> = (0..portfolio.rows().min(1)).collect();
        for column in &columns {
            let mut known: HashMap<(u32, u64), u32> = HashMap::default();
            first_rows.clear();
            for (row, code) in codes.iter_mut().enumerate() {
                let cell = match column {
                    Column::Numbers(values, _) => values.get(row).to_bits(),
                    Column::Levels(levels, _) => levels.get(row).into(),
                };
                *code = *known.entry((*code, cell)).or_insert_with(|| {
                    first_rows.push(row);
                    first_rows.len() as u32 - 1
                });
            }
        }
        let evaluate = |&row: &usize| {
            let value = expression.evaluate_timed(&|column| cell(columns[column], row));
            value.map_err(|reason| Error::in_row(row, reason))
        };
        let (values, are_long) = first_rows.iter().map(evaluate).collect::<Result<_, _>>()?;
        Ok(Self {
            expression,
            columns,
            first_rows,
            codes,
            values,
            are_long,
        })
    }

    /// The exposure that each of the values has in `portfolio`.
    pub fn exposure(&self, portfolio: &Portfolio<'_>) -> Vec<f64> {
        let mut exposure = vec![0.0; self.values.len()];
        for (row, &code) in self.codes.iter().enumerate() {
            exposure[code as usize] += portfolio.total_exposure(row);
        }
        exposure
    }

    /// Whether every value is a number.
    pub fn is_numeric(&self) -> bool {
        let is_number = |value: &Value<'_>| matches!(value, Value::Number(_) | Value::Missing);
        self.values.iter().all(is_number)
    }

    /// If some values rest on a period too long to be true: the first such row, a sentence about it,
    /// and the number of those rows.
    pub fn long_periods(&self) -> Option<(usize, String, usize)> {
        let row = self.first_rows[self.are_long.iter().position(|&is_long| is_long)?];
        let sentence = self
            .expression
            .explain_period(&|column| cell(self.columns[column], row))?;
        let rows = self
            .codes
            .iter()
            .filter(|&&code| self.are_long[code as usize]);
        Some((row, sentence, rows.count()))
    }

    /// Each of the values after `convert`, whose refusal is an error at the first row that has it.
    pub fn table<T>(
        &self,
        convert: impl FnMut(&Value<'a>) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let refuse = |row: usize, why: String| {
            let cell = |column: usize| cell(self.columns[column], row);
            Error::in_row(row, self.expression.explain(&why, &cell))
        };
        let converted = self.values.iter().map(convert).zip(&self.first_rows);
        converted
            .map(|(value, &row)| value.map_err(|why| refuse(row, why)))
            .collect()
    }

    /// The same for each row.
    pub fn map<T: Copy>(
        &self,
        convert: impl FnMut(&Value<'a>) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let table = self.table(convert)?;
        Ok(self
            .codes
            .iter()
            .map(|&code| table[code as usize])
            .collect())
    }

    /// Each row's code, and the labels.
    pub fn labels(&self) -> (Vec<u32>, Vec<String>) {
        let (mut known, mut labels) = (HashMap::default(), Vec::new());
        let code = |value: &Value<'a>| {
            *known
                .entry(value.clone().into_label())
                .or_insert_with_key(|label| {
                    labels.push(label.to_string());
                    labels.len() as u32 - 1
                })
        };
        let table: Vec<u32> = self.values.iter().map(code).collect();
        let codes = self.codes.iter().map(|&code| table[code as usize]);
        (codes.collect(), labels)
    }

    /// Adds it to `portfolio` as numbers or as labels. A missing value is an error.
    pub fn add_to<'p>(
        &self,
        portfolio: Portfolio<'p>,
        name: &str,
        as_numbers: bool,
    ) -> Result<Portfolio<'p>, Error> {
        if self.values.contains(&Value::Missing) {
            self.table(|value| present(value).map(|_| ()))?;
        }
        if as_numbers {
            let codes = Codes::new(self.values.len(), self.codes.iter().copied());
            let numbers = Packed::compact(codes.into(), self.table(Value::number)?);
            return portfolio.with_packed_numbers(name, numbers);
        }
        let (codes, labels) = self.labels();
        let codes = Codes::new(labels.len(), codes);
        let levels = Packed::compact(codes.into(), (0..labels.len() as u32).collect());
        portfolio.with_packed_levels(name, levels, labels)
    }
}

fn cell<'a>(column: &'a Column<'_>, row: usize) -> Value<'a> {
    match column {
        Column::Numbers(values, _) => Value::of_number(values.get(row)),
        Column::Levels(levels, labels) => Value::of_label(&labels[levels.get(row) as usize]),
    }
}

pub(super) fn present<'v, 'a>(value: &'v Value<'a>) -> Result<&'v Value<'a>, String> {
    match value {
        Value::Missing => Err("is missing".to_owned()),
        _ => Ok(value),
    }
}
