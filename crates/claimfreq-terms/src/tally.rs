//! Policies, exposure and claims by one or two variables, summed a batch of rows at a time.

use std::collections::BTreeMap;

use claimfreq_formula::{Expression, Value};
use foldhash::HashMap;

use crate::bands::groups::Groups;
use crate::bands::unit::Unit;
use crate::error::Error;
use crate::internal::{CellSums, TallyRows};
use crate::portfolio::Portfolio;

/// With more different numbers than this, a variable of a one-way or a two-way table is rounded up
/// to fewer digits, so that memory does not grow with the rows. A band's end is among the rounded
/// numbers, so its totals stay exact.
const MOST_NUMBERS: [usize; 2] = [8192, 1024];

/// The significant digits of a variable whose numbers are not rounded.
const ALL_DIGITS: usize = 16;

/// A [`Value`] that can be hashed. A number is held as its bits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Observed {
    Number(u64),
    Label(String),
    Missing,
}

impl Observed {
    fn new(value: &Value<'_>) -> Self {
        match value {
            Value::Number(x) => Self::Number((x + 0.0).to_bits()),
            Value::Missing => Self::Missing,
            _ => Self::Label(value.clone().into_label().into_owned()),
        }
    }
}

/// The different values of one variable so far.
#[derive(Debug)]
struct Axis {
    expression: Expression,
    values: Vec<Observed>,
    codes: HashMap<Observed, u32>,
    digits: usize,
}

/// Running totals by the values of up to two variables. Memory does not grow with the rows.
///
/// ```
/// use claimfreq_terms::{Portfolio, Tally};
///
/// let mut tally = Tally::new(vec!["age < 25".parse()?])?;
/// tally.add(&Portfolio::new(vec![1, 0]).with_numbers("age", vec![19.0, 40.0])?)?;
/// tally.add(&Portfolio::new(vec![2]).with_numbers("age", vec![22.0])?)?;
///
/// let young = &tally.finish(10).cells[1];
/// assert_eq!((young.levels[0].as_str(), young.policies, young.claims), ("TRUE", 2.0, 3.0));
/// # Ok::<(), claimfreq_terms::Error>(())
/// ```
#[derive(Debug)]
pub struct Tally {
    axes: Vec<Axis>,
    /// The policies, exposure and claims by the values' codes. The map is ordered, so that sums over
    /// it repeat exactly.
    totals: BTreeMap<[u32; 2], CellSums>,
    rows: usize,
}

/// The table that a [`Tally`] ends in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TallyTable {
    /// Each variable's levels or bands, in order.
    pub labels: Vec<Vec<String>>,
    /// The combinations that have rows, with the last variable changing fastest.
    pub cells: Vec<TallyCell>,
}

/// The totals of one combination of levels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TallyCell {
    /// A label for each variable.
    pub levels: Vec<String>,
    /// The rows, counted by their weights.
    pub policies: f64,
    /// Their exposure.
    pub exposure: f64,
    /// Their claims.
    pub claims: f64,
}

/// The least number of so many significant digits that is not below `x`.
fn rounded_up(x: f64, digits: usize) -> f64 {
    // A whole number times or over an exact power of ten is the correctly rounded decimal.
    let last_place = (x.abs().log10().floor() as i32).saturating_sub(digits as i32 - 1);
    if (-22..=22).contains(&last_place) {
        let power = (0..last_place.abs()).fold(1.0, |power, _| 10.0 * power);
        let decimal = |units: f64| {
            if last_place < 0 {
                units / power
            } else {
                units * power
            }
        };
        let units = (x / decimal(1.0)).round();
        // At a power of ten, the logarithm may have given the wrong place.
        if units.abs() > 10_f64.powi(digits as i32 - 1) {
            return decimal(units + f64::from(decimal(units) < x));
        }
    }
    rounded_up_as_text(x, digits)
}

/// The same, many times slower, for any number.
fn rounded_up_as_text(x: f64, digits: usize) -> f64 {
    let written = |x: f64| format!("{x:.*e}", digits - 1).parse().unwrap_or(x);
    match written(x) {
        nearest if nearest >= x => nearest,
        below => {
            let power = x.abs().log10().floor() - (digits - 1) as f64;
            written(below + 10_f64.powf(power))
        }
    }
}

impl Axis {
    fn code(&mut self, observed: Observed) -> u32 {
        let observed = match observed {
            Observed::Number(bits) if self.digits < ALL_DIGITS => {
                Observed::Number((rounded_up(f64::from_bits(bits), self.digits) + 0.0).to_bits())
            }
            _ => observed,
        };
        *self.codes.entry(observed).or_insert_with_key(|observed| {
            self.values.push(observed.clone());
            self.values.len() as u32 - 1
        })
    }

    fn count(&self, is: fn(&Observed) -> bool) -> usize {
        self.values.iter().filter(|observed| is(observed)).count()
    }
}

fn add(sums: &mut [f64], more: &[f64]) {
    sums.iter_mut()
        .zip(more)
        .for_each(|(sum, more)| *sum += more);
}

impl Tally {
    /// An empty tally. Without a variable it gives the overall totals.
    ///
    /// # Errors
    /// If there are more than two variables.
    pub fn new(variables: Vec<Expression>) -> Result<Self, Error> {
        if variables.len() > MOST_NUMBERS.len() {
            let count = variables.len();
            return Err(Error::parameter(format!(
                "a tally has {count} variables; it can have up to 2"
            )));
        }
        let axis = |expression| Axis {
            expression,
            values: Vec::new(),
            codes: HashMap::default(),
            digits: ALL_DIGITS,
        };
        Ok(Self {
            axes: variables.into_iter().map(axis).collect(),
            totals: BTreeMap::new(),
            rows: 0,
        })
    }

    /// Its variables.
    pub fn variables(&self) -> impl Iterator<Item = &Expression> {
        self.axes.iter().map(|axis| &axis.expression)
    }

    /// How many different labels the variables have had so far. Numbers do not count.
    pub fn label_count(&self) -> usize {
        self.axes
            .iter()
            .map(|axis| axis.count(|observed| matches!(observed, Observed::Label(_))))
            .sum()
    }

    /// Adds the rows of a portfolio with claims.
    ///
    /// # Errors
    /// If it has no claims column, or a variable cannot be evaluated on it.
    pub fn add(&mut self, portfolio: &Portfolio<'_>) -> Result<(), Error> {
        self.add_rows(&TallyRows::new(portfolio)?)
    }

    /// Not public API: [`add`](Self::add), for rows that several tallies share.
    #[doc(hidden)]
    pub fn add_rows(&mut self, rows: &TallyRows<'_>) -> Result<(), Error> {
        let portfolio = rows.portfolio;
        let in_order = |axis: &Axis| portfolio.in_order(&axis.expression);
        let expressions: Vec<_> = self.axes.iter().map(in_order).collect::<Result<_, _>>()?;
        let columns_of = |expression: &Expression| -> Result<Vec<_>, _> {
            expression
                .columns()
                .map(|name| portfolio.column(name))
                .collect()
        };
        let columns: Vec<_> = expressions
            .iter()
            .map(columns_of)
            .collect::<Result<_, _>>()?;
        let key = |row: usize| {
            let mut key = [0; 2];
            for (at, expression) in expressions.iter().enumerate() {
                let value = expression.evaluate(&|column| columns[at][column].cell(row));
                let value =
                    value.map_err(|reason| Error::in_expression(row, expression, reason))?;
                key[at] = self.axes[at].code(Observed::new(&value));
            }
            Ok(key)
        };
        rows.add_to((&mut self.totals, self.rows), &columns.concat(), key)?;
        self.rows += portfolio.rows();
        for at in 0..self.axes.len() {
            let most = MOST_NUMBERS[self.axes.len() - 1];
            while self.axes[at].digits > 1
                && self.axes[at].count(|observed| matches!(observed, Observed::Number(_))) > most
            {
                self.coarsen(at);
            }
        }
        Ok(())
    }

    /// Rounds a variable's numbers to one digit fewer, starting at twelve, and merges their totals.
    fn coarsen(&mut self, at: usize) {
        let axis = &mut self.axes[at];
        axis.digits = (axis.digits - 1).min(12);
        axis.codes.clear();
        let codes: Vec<u32> = std::mem::take(&mut axis.values)
            .into_iter()
            .map(|observed| axis.code(observed))
            .collect();
        for (mut key, sums) in std::mem::take(&mut self.totals) {
            key[at] = codes[key[at] as usize];
            let merged = self.totals.entry(key).or_default();
            add(merged.as_flattened_mut(), sums.as_flattened());
        }
    }

    /// The table. Numbers are cut into at most `bands` round bands of similar exposure, or half as many
    /// for each of two variables.
    pub fn finish(self, bands: usize) -> TallyTable {
        let of_cell = |(key, lanes): (&[u32; 2], &CellSums)| {
            (
                *key,
                [0, 1, 2].map(|k| lanes.iter().map(|sums| sums[k]).sum::<f64>()),
            )
        };
        let totals = Vec::from_iter(self.totals.iter().map(of_cell));
        let of_axis = |(at, axis): (usize, &Axis)| {
            let values = axis.values.iter().map(|observed| match observed {
                Observed::Number(bits) => (Value::Number(f64::from_bits(*bits)), 0.0),
                Observed::Label(label) => (Value::Text(label.into()), 0.0),
                Observed::Missing => (Value::Missing, 0.0),
            });
            let mut values: Vec<_> = values.collect();
            totals
                .iter()
                .for_each(|(key, sums)| values[key[at] as usize].1 += sums[1]);
            Groups::new(&values, bands / self.axes.len(), Unit::Number)
        };
        let axes: Vec<_> = self.axes.iter().enumerate().map(of_axis).collect();
        let mut cells = BTreeMap::<Vec<u32>, [f64; 3]>::new();
        for (key, sums) in &totals {
            let lines = axes
                .iter()
                .zip(key)
                .map(|(axis, &code)| axis.codes[code as usize]);
            add(cells.entry(lines.collect()).or_default(), sums);
        }
        let cells = cells
            .into_iter()
            .map(|(key, [policies, exposure, claims])| {
                let levels = axes
                    .iter()
                    .zip(&key)
                    .map(|(axis, &line)| axis.labels[line as usize].clone());
                TallyCell {
                    levels: levels.collect(),
                    policies,
                    exposure,
                    claims,
                }
            });
        TallyTable {
            cells: cells.collect(),
            labels: axes.into_iter().map(|axis| axis.labels).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Portfolio, Tally, rounded_up, rounded_up_as_text};

    #[test]
    fn the_totals_do_not_depend_on_where_the_batches_end() {
        let column =
            |step: f64| Vec::from_iter((0..200).map(|row| 1.5 + (step * f64::from(row)).sin()));
        let portfolio = Portfolio::new(Vec::from_iter((0..200).map(|row| row % 3)));
        let portfolio = portfolio.with_exposure(column(0.7)).unwrap();
        let portfolio = portfolio.with_weights(column(1.3)).unwrap();
        let portfolio = portfolio.with_numbers("x", column(2.9)).unwrap();
        let in_batches_of = |size: usize| {
            let mut tally = Tally::new(vec!["x > 1".parse().unwrap()]).unwrap();
            for batch in 0..200_usize.div_ceil(size) {
                tally
                    .add(&portfolio.filter(|row| row / size == batch))
                    .unwrap();
            }
            tally.finish(10)
        };
        for size in [1, 7, 50] {
            assert_eq!(in_batches_of(size), in_batches_of(200));
        }
    }

    #[test]
    fn arithmetic_rounds_as_the_digits_do() {
        for (k, digits) in (0..6_000).zip((1..=12).cycle()) {
            let x = f64::from(k).sin() * 10_f64.powi(k % 61 - 30);
            let round = rounded_up_as_text(x, digits);
            for x in [x, round, round.next_up()] {
                assert_eq!(
                    rounded_up(x, digits),
                    rounded_up_as_text(x, digits),
                    "{x}, {digits}"
                );
            }
        }
    }

    #[test]
    fn rounding_goes_up_on_both_sides_of_zero() {
        for (x, up) in [
            (0.3, 0.3),
            (1234.0, 1300.0),
            (994.0, 1000.0),
            (-1264.0, -1200.0),
            (-99.6, -99.0),
            (0.0, 0.0),
        ] {
            assert_eq!(rounded_up(x, 2), up, "{x}");
        }
    }
}
