//! A column and the way it enters the model.

use claimfreq_text::number::tidy;
use serde::{Deserialize, Serialize};

use super::distinct::Distinct;
use super::encoded::{Basis, Encoded, Values};
use super::factor::Factor;
use super::powers::Powers;
use super::spline::Spline;
use crate::{Error, Portfolio};

/// Told the row, the column and the label of a level that a factor lacks. If it returns `Ok`, the
/// row gets the base level.
pub type OnUnseen<'f> = &'f mut dyn FnMut(usize, &str, &str) -> Result<(), Error>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub column: String,
    #[serde(flatten)]
    pub coding: Coding,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Coding {
    Linear,
    Log,
    Factor(Factor),
    Spline(Spline),
    Powers(Powers),
}

impl Variable {
    pub fn factor(&self) -> Option<&Factor> {
        match &self.coding {
            Coding::Factor(factor) => Some(factor),
            _ => None,
        }
    }

    /// The number of its levels, or of its columns of numbers.
    #[inline]
    pub fn size(&self) -> usize {
        match &self.coding {
            Coding::Linear | Coding::Log => 1,
            Coding::Factor(factor) => factor.levels.len(),
            Coding::Spline(spline) => spline.width(),
            Coding::Powers(powers) => powers.powers.len(),
        }
    }

    /// Whether the column has to hold numbers.
    pub fn needs_numbers(&self) -> bool {
        self.factor().is_none_or(|factor| !factor.breaks.is_empty())
    }

    /// The name of the whole variable, as in a test.
    pub fn label(&self) -> String {
        let x = &self.column;
        match &self.coding {
            Coding::Factor(factor) if !factor.breaks.is_empty() => format!("cut({x})"),
            Coding::Linear | Coding::Factor(_) => x.clone(),
            Coding::Log => format!("log({x})"),
            Coding::Spline(_) => format!("ns({x})"),
            Coding::Powers(_) => format!("fp({x})"),
        }
    }

    /// The name of one level or column.
    pub fn name(&self, index: usize) -> String {
        match &self.coding {
            Coding::Linear | Coding::Log => self.label(),
            Coding::Factor(factor) => format!("{}[{}]", self.column, factor.levels[index]),
            Coding::Spline(_) => format!("{}[{}]", self.label(), index + 1),
            Coding::Powers(powers) => powers.name(index, &self.column),
        }
    }

    /// The variable's values in `portfolio`.
    pub fn encode<'a>(
        &self,
        portfolio: &'a Portfolio<'_>,
        unseen: OnUnseen<'_>,
    ) -> Result<Encoded<'a>, Error> {
        if let Coding::Factor(factor) = &self.coding {
            return factor
                .encode(&self.column, portfolio, &mut |row, label| {
                    unseen(row, &self.column, label)
                })
                .map(Encoded::Levels);
        }
        let (values, extent) = portfolio.numeric_column(&self.column)?;
        if self.coding == Coding::Linear {
            return Ok(Encoded::Numbers(vec![Basis {
                values: Values::Plain(values),
                extent,
            }]));
        }
        self.tabulate(&Distinct::new(values))
    }

    /// The columns of a function of a column of numbers.
    pub fn tabulate(&self, distinct: &Distinct) -> Result<Encoded<'static>, Error> {
        self.check(distinct, |x, _| self.broken_rule(x))?;
        let table =
            |function: &dyn Fn(f64) -> f64| distinct.values.iter().map(|&x| function(x)).collect();
        let tables: Vec<Vec<f64>> = match &self.coding {
            Coding::Linear | Coding::Factor(_) => vec![distinct.values.clone()],
            Coding::Log => vec![table(&f64::ln)],
            Coding::Spline(spline) => spline.columns(&distinct.values),
            Coding::Powers(powers) => (0..self.size())
                .map(|column| table(&|x| powers.evaluate(column, x)))
                .collect(),
        };
        self.check(distinct, |_, code| {
            self.overflow(tables.iter().map(|table| table[code]))
        })?;
        Ok(Encoded::Numbers(
            tables
                .into_iter()
                .map(|table| distinct.lookup(table))
                .collect(),
        ))
    }

    /// Fails at the first row that `shift` does not make positive.
    pub fn check_shift(&self, distinct: &Distinct, shift: f64) -> Result<(), Error> {
        self.check(distinct, |x, _| broken_shift_rule(x, shift))
    }

    /// Why `x` is outside the function's domain, if it is.
    #[inline]
    pub(super) fn broken_rule(&self, x: f64) -> Option<String> {
        match &self.coding {
            Coding::Log if x <= 0.0 => Some("its logarithm needs it above 0".to_owned()),
            Coding::Powers(powers) if !powers.is_linear() => broken_shift_rule(x, powers.shift),
            _ => None,
        }
    }

    /// Why the variable's `columns` at some value cannot be used, if they cannot.
    #[inline]
    pub(super) fn overflow(&self, mut columns: impl Iterator<Item = f64>) -> Option<String> {
        (!columns.all(f64::is_finite)).then(|| format!("{} overflows there", self.label()))
    }

    /// Fails at the first row whose value, given with its code, has a `fault`.
    fn check(
        &self,
        distinct: &Distinct,
        fault: impl Fn(f64, usize) -> Option<String>,
    ) -> Result<(), Error> {
        for (code, &x) in distinct.values.iter().enumerate() {
            if let Some(rule) = fault(x, code) {
                let row = distinct.codes.iter().position(|&own| own as usize == code);
                return Err(Error::value(row.unwrap_or(0), &self.column, x, &rule));
            }
        }
        Ok(())
    }
}

#[inline]
fn broken_shift_rule(x: f64, shift: f64) -> Option<String> {
    let rule = || {
        format!(
            "its fractional polynomial needs it above {}",
            tidy(0.0 - shift)
        )
    };
    (x + shift <= 0.0).then(rule)
}
