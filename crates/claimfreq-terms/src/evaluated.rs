//! An expression's values in the rows of a portfolio.

use claimfreq_formula::{Expression, Value};
use claimfreq_packed::{Codes, Packed};
use foldhash::HashMap;

use crate::column::Column;
use crate::error::Error;
use crate::portfolio::Portfolio;

/// The rows that are unpacked at a time.
pub(crate) const TILE: usize = 512;

/// An expression's value in each row of a portfolio: row `r` has `values[codes[r]]`.
///
/// The expression is evaluated once for each different combination of the cells that it reads, so
/// a million rows of a hundred ages take a hundred evaluations.
///
/// ```
/// use claimfreq_terms::{Evaluated, Expression, Portfolio, Value};
///
/// let portfolio = Portfolio::without_claims(3).with_numbers("age", vec![85.0, 19.0, 85.0])?;
/// let capped: Expression = "pmin(age, 70)".parse()?;
///
/// let evaluated = Evaluated::new(&capped, &portfolio)?;
/// assert_eq!(evaluated.values, [Value::Number(70.0), Value::Number(19.0)]);
/// assert_eq!(evaluated.map(Value::number)?, [70.0, 19.0, 70.0]);
/// # Ok::<(), claimfreq_terms::Error>(())
/// ```
#[derive(Debug)]
pub struct Evaluated<'a> {
    /// Each row's position in `values`.
    pub codes: Vec<u32>,
    /// The value for each combination of cells, in order of first appearance. Two combinations
    /// may give equal values.
    pub values: Vec<Value<'a>>,
    expression: &'a Expression,
    columns: Vec<&'a Column<'a>>,
    /// The first row that has each of `values`.
    first_rows: Vec<usize>,
    /// Whether each of `values` was computed from an implausibly long period.
    has_long_period: Vec<bool>,
}

impl<'a> Evaluated<'a> {
    /// Evaluates `expression` on the portfolio's columns.
    ///
    /// # Errors
    /// [`Error::Column`] if the portfolio lacks one of the columns, and [`Error::Row`] for the first
    /// row in which the expression cannot be computed, as when it divides by 0.
    pub fn new(expression: &'a Expression, portfolio: &'a Portfolio<'_>) -> Result<Self, Error> {
        let columns = expression.columns().map(|name| portfolio.column(name));
        let columns: Vec<&Column<'_>> = columns.collect::<Result<_, _>>()?;
        Self::of_columns(expression, columns, portfolio.rows())
    }

    /// Each row's value after `convert`, which is called once for each of the `values`.
    ///
    /// # Errors
    /// If `convert` refuses a value, [`Error::Row`] for the first row that has it. Its message is
    /// the expression's text, then the reason that `convert` gave, then the row's cells.
    pub fn map<T: Copy>(
        &self,
        convert: impl FnMut(&Value<'a>) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let table = self.table(convert)?;
        let rows = self.codes.iter().map(|&code| table[code as usize]);
        Ok(rows.collect())
    }

    /// The values as a factor: each row's code, and the different labels in order of first
    /// appearance. A missing value has the label `(missing)`.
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

    /// The [total exposure](Portfolio::total_exposure) of the rows that have each of the `values`.
    ///
    /// # Panics
    /// It may panic if `portfolio` has fewer rows than the one that was evaluated.
    pub fn exposure(&self, portfolio: &Portfolio<'_>) -> Vec<f64> {
        let mut exposure = vec![0.0; self.values.len()];
        for (row, &code) in self.codes.iter().enumerate() {
            exposure[code as usize] += portfolio.total_exposure(row);
        }
        exposure
    }

    /// The values as a column of numbers or of labels, which messages call `name`. A missing value
    /// is an error.
    pub(crate) fn to_column(&self, name: &str, as_numbers: bool) -> Result<Column<'static>, Error> {
        if self.values.contains(&Value::Missing) {
            self.table(refuse_missing)?;
        }
        if as_numbers {
            let codes = Codes::new(self.values.len(), self.codes.iter().copied());
            let numbers = Packed::compact(codes.into(), self.table(Value::number)?);
            return Column::numbers(name, numbers);
        }
        let (codes, labels) = self.labels();
        let codes = Codes::new(labels.len(), codes);
        let codes = Packed::compact(codes.into(), (0..labels.len() as u32).collect());
        Ok(Column::levels(codes, labels))
    }
}

/// Not public API: see the module `internal`.
#[doc(hidden)]
impl<'a> Evaluated<'a> {
    /// Evaluates `expression` on its `columns`, which come in its order and have `rows` rows each.
    pub fn of_columns(
        expression: &'a Expression,
        columns: impl IntoIterator<Item = &'a Column<'a>>,
        rows: usize,
    ) -> Result<Self, Error> {
        let columns = Vec::from_iter(columns);
        let (codes, first_rows) = combinations(&columns, rows);
        let evaluate = |&row: &usize| {
            let value = expression.evaluate_with_period_check(&|column| columns[column].cell(row));
            value.map_err(|reason| Error::in_expression(row, expression, reason))
        };
        let (values, has_long_period) =
            first_rows.iter().map(evaluate).collect::<Result<_, _>>()?;
        Ok(Self {
            codes,
            values,
            expression,
            columns,
            first_rows,
            has_long_period,
        })
    }

    /// Whether every value is a number or is missing.
    pub fn is_numeric(&self) -> bool {
        let is_number = |value: &Value<'_>| matches!(value, Value::Number(_) | Value::Missing);
        self.values.iter().all(is_number)
    }

    /// If some rows have an implausibly long period: the first of them, a sentence about it, and
    /// their number.
    pub fn long_periods(&self) -> Option<(usize, String, usize)> {
        let is_long = &self.has_long_period;
        let row = self.first_rows[is_long.iter().position(|&is_long| is_long)?];
        let cell = |column: usize| self.columns[column].cell(row);
        let sentence = self.expression.explain_long_period(&cell)?;
        let rows = self.codes.iter().filter(|&&code| is_long[code as usize]);
        Some((row, sentence, rows.count()))
    }

    /// Like [`map`](Self::map), with one result for each of the `values` and not for each row.
    pub fn table<T>(
        &self,
        convert: impl FnMut(&Value<'a>) -> Result<T, String>,
    ) -> Result<Vec<T>, Error> {
        let refuse = |row: usize, why: String| {
            let cell = |column: usize| self.columns[column].cell(row);
            Error::in_expression(row, self.expression, self.expression.explain(&why, &cell))
        };
        let converted = self.values.iter().map(convert).zip(&self.first_rows);
        converted
            .map(|(value, &row)| value.map_err(|why| refuse(row, why)))
            .collect()
    }

    /// Adds the values to `portfolio` as numbers or as labels. A missing value is an error.
    pub fn add_to<'p>(
        &self,
        portfolio: Portfolio<'p>,
        name: &str,
        as_numbers: bool,
    ) -> Result<Portfolio<'p>, Error> {
        portfolio.with_column(name, self.to_column(name, as_numbers)?)
    }
}

/// Numbers the different combinations of cells in order of first appearance. It gives each row's
/// number, and the first row of each combination.
pub(crate) fn combinations(columns: &[&Column<'_>], rows: usize) -> (Vec<u32>, Vec<usize>) {
    let mut codes = vec![0_u32; rows];
    let mut first_rows: Vec<usize> = (0..rows.min(1)).collect();
    // Each column splits the combinations of those before it.
    for column in columns {
        let earlier = std::mem::take(&mut first_rows).len();
        let mut new_code = |row: usize| {
            first_rows.push(row);
            first_rows.len() as u32 - 1
        };
        match column.cell_codes() {
            // An array of all pairs needs no hashing, and is used if it is no longer than a column.
            Some((cells, size)) if earlier.saturating_mul(size) <= rows => {
                let (mut known, mut tile) = (vec![u32::MAX; earlier * size], [0; TILE]);
                for (start, codes) in (0..).step_by(TILE).zip(codes.chunks_mut(TILE)) {
                    cells.read(start..start + codes.len(), &mut tile, |cell| cell);
                    for ((code, cell), row) in codes.iter_mut().zip(&tile).zip(start..) {
                        let known = &mut known[*code as usize * size + *cell as usize];
                        if *known == u32::MAX {
                            *known = new_code(row);
                        }
                        *code = *known;
                    }
                }
            }
            _ => {
                let mut known = HashMap::<(u32, u64), u32>::default();
                for (row, code) in codes.iter_mut().enumerate() {
                    let pair = (*code, column.cell_bits(row));
                    *code = *known.entry(pair).or_insert_with(|| new_code(row));
                }
            }
        }
    }
    (codes, first_rows)
}

pub(crate) fn refuse_missing(value: &Value<'_>) -> Result<(), String> {
    match value {
        Value::Missing => Err("is missing".to_owned()),
        _ => Ok(()),
    }
}
