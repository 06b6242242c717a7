//! A column and the way it enters the model.

use claimfreq_text::number::tidy;
use serde::{Deserialize, Serialize};

use super::computed::{Computed, Evaluated, Holds};
use super::distinct::Distinct;
use super::encoded::{Basis, Encoded};
use super::factor::Factor;
use super::polynomial::Polynomial;
use super::powers::Powers;
use super::spline::{BSpline, NaturalBasis, Spline};
use crate::{Error, Portfolio};

/// Told the row, the column and the label of a level that a factor lacks. If it returns `Ok`, the
/// row gets the base level.
pub type OnUnseen<'f> = &'f mut dyn FnMut(usize, &str, &str) -> Result<(), Error>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    /// The column by whose values a tariff lists it. That of a [derived](Self::is_derived) variable
    /// is named by its expression.
    pub column: String,
    /// What is coded, unless that is the column itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub computed: Option<Computed>,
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
    BSpline(BSpline),
    Polynomial(Polynomial),
}

/// A coding's functions of a number, with all that does not depend on it worked out.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Functions {
    Linear,
    Log,
    Powers(Powers),
    Spline(NaturalBasis),
    BSpline(BSpline),
    Polynomial(Polynomial),
}

impl Functions {
    pub(super) fn new(coding: &Coding) -> Self {
        match coding {
            Coding::Linear | Coding::Factor(_) => Self::Linear,
            Coding::Log => Self::Log,
            Coding::Powers(powers) => Self::Powers(powers.clone()),
            Coding::Spline(spline) => Self::Spline(NaturalBasis::new(spline)),
            Coding::BSpline(spline) => Self::BSpline(spline.padded()),
            Coding::Polynomial(polynomial) => Self::Polynomial(polynomial.clone()),
        }
    }

    /// Appends the columns at `x` to `numbers`.
    #[inline]
    pub(super) fn push(&self, x: f64, numbers: &mut Vec<f64>) {
        match self {
            Self::Linear => numbers.push(x),
            Self::Log => numbers.push(x.ln()),
            Self::Powers(powers) => {
                numbers.extend((0..powers.powers.len()).map(|column| powers.evaluate(column, x)));
            }
            Self::Spline(basis) => basis.push(x, numbers),
            Self::BSpline(spline) => spline.push(x, numbers),
            Self::Polynomial(polynomial) => polynomial.push(x, numbers),
        }
    }
}

impl Variable {
    pub fn new(column: &str, coding: Coding) -> Self {
        Self {
            column: column.to_owned(),
            computed: None,
            coding,
        }
    }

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
            Coding::BSpline(spline) => spline.width(),
            Coding::Polynomial(polynomial) => polynomial.steps.len(),
        }
    }

    /// The expression that leads from `column` to what is coded, if there is one between them.
    pub fn function_of_column(&self) -> Option<&Computed> {
        let computed = self.computed.as_ref();
        computed.filter(|own| own.expression.columns().eq([self.column.as_str()]))
    }

    /// Whether its column is in no file, and has to be [derived](super::derive) from others.
    pub fn is_derived(&self) -> bool {
        self.computed.is_some() && self.function_of_column().is_none()
    }

    /// Whether the coding takes numbers.
    pub fn codes_numbers(&self) -> bool {
        self.factor().is_none_or(|factor| !factor.breaks.is_empty())
    }

    /// Whether the column has to hold numbers.
    pub fn needs_numbers(&self) -> bool {
        match self.function_of_column() {
            Some(computed) => computed.sources == [Holds::Numbers],
            None => self.codes_numbers(),
        }
    }

    /// The columns of a file that it reads, and what each holds.
    pub fn sources(&self) -> Vec<(&str, Holds)> {
        match &self.computed {
            Some(own) => own.sources().collect(),
            None if self.codes_numbers() => vec![(&self.column, Holds::Numbers)],
            None => vec![(&self.column, Holds::Levels)],
        }
    }

    /// The name of what is coded: the column, or the expression.
    pub fn operand(&self) -> String {
        let expression = self.computed.as_ref().map(|own| &own.expression);
        expression.map_or_else(|| self.column.clone(), ToString::to_string)
    }

    /// That name as the base of a power.
    pub fn atom(&self) -> String {
        match &self.computed {
            Some(own) if !own.expression.is_call() => format!("({})", own.expression),
            _ => self.operand(),
        }
    }

    /// The name of the whole variable, as in a test.
    pub fn label(&self) -> String {
        let x = self.operand();
        match &self.coding {
            Coding::Factor(factor) if !factor.breaks.is_empty() => format!("cut({x})"),
            Coding::Linear | Coding::Factor(_) => x,
            Coding::Log => format!("log({x})"),
            Coding::Spline(_) => format!("ns({x})"),
            Coding::Powers(_) => format!("fp({x})"),
            Coding::BSpline(_) => format!("bs({x})"),
            Coding::Polynomial(_) => format!("poly({x})"),
        }
    }

    /// The name of one level or column.
    pub fn name(&self, index: usize) -> String {
        match &self.coding {
            Coding::Linear | Coding::Log => self.label(),
            Coding::Factor(factor) => format!("{}[{}]", self.operand(), factor.levels[index]),
            Coding::Powers(powers) => powers.name(index, &self.atom()),
            _ => format!("{}[{}]", self.label(), index + 1),
        }
    }

    /// The variable's values in `portfolio`.
    pub fn encode<'a>(
        &self,
        portfolio: &'a Portfolio<'_>,
        unseen: OnUnseen<'_>,
    ) -> Result<Encoded<'a>, Error> {
        if let Some(Computed { expression, .. }) = &self.computed
            && !(self.is_derived() && portfolio.column(&self.column).is_ok())
        {
            let coded = Self::new(&self.operand(), self.coding.clone());
            let own = Evaluated::new(expression, portfolio)?.add_to(
                Portfolio::without_claims(portfolio.rows()),
                &coded.column,
                self.codes_numbers(),
            )?;
            return coded.encode(&own, unseen).map(Encoded::into_owned);
        }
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
                values: values.clone(),
                extent,
            }]));
        }
        self.tabulate(&Distinct::new(values))
    }

    /// The columns of a function of a column of numbers.
    pub fn tabulate(&self, distinct: &Distinct) -> Result<Encoded<'static>, Error> {
        self.check(distinct, |x, _| self.broken_rule(x))?;
        let (functions, mut row) = (Functions::new(&self.coding), Vec::new());
        let mut tables = vec![Vec::new(); self.size()];
        for &x in &distinct.values {
            functions.push(x, &mut row);
            for (table, value) in tables.iter_mut().zip(row.drain(..)) {
                table.push(value);
            }
        }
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
        let fault = |code: usize| fault(distinct.values[code], code);
        if (0..distinct.values.len()).all(|code| fault(code).is_none()) {
            return Ok(());
        }
        let mut rows = distinct.codes.iter().enumerate();
        rows.try_for_each(|(row, code)| match fault(code) {
            Some(rule) => Err(Error::value(
                row,
                &self.column,
                distinct.values[code],
                &rule,
            )),
            None => Ok(()),
        })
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

/// `portfolio` with the column of each derived variable among `variables`.
pub fn derive<'p, 'v>(
    portfolio: &'p Portfolio<'_>,
    variables: impl Iterator<Item = &'v Variable> + Clone,
) -> Result<Portfolio<'p>, Error> {
    let mut all = portfolio.clone();
    for variable in variables.clone().filter(|own| own.is_derived()) {
        if let Some(Computed { expression, .. }) = &variable.computed {
            let mut uses = variables
                .clone()
                .filter(|own| own.column == variable.column);
            let values = Evaluated::new(expression, portfolio)?;
            all = values.add_to(all, &variable.column, uses.any(Variable::codes_numbers))?;
        }
    }
    Ok(all)
}
