//! Numbers outside the fitted range, and codes for a missing value.

use std::borrow::Cow;
use std::slice;

use claimfreq_terms::internal::{Computed, Extent, Key, PolicyEncoder, Variable};
use claimfreq_terms::{Error, Policy, Portfolio, Value};
use claimfreq_text::level;
use serde::{Deserialize, Serialize};

use crate::doubt::{DoubtKind, Doubts, Note};
use crate::linear::LinearModel;

/// What to do with a number outside the range that the model was fitted on.
///
/// A column that enters only in bands or as an offset has no such range, and one that is capped, as
/// by `pmin(age, 70)`, has no end on that side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outside {
    /// Extend the model to it, with a doubt.
    #[default]
    Extend,
    /// Price the nearer end of the range, with a doubt.
    Clamp,
    /// Fail, naming the row, the column and the range.
    Error,
}

/// The columns that a model reads as numbers, and the numbers that stand for a missing value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NumericInputs {
    pub(crate) columns: Vec<NumericColumn>,
    missing: Vec<f64>,
}

impl NumericInputs {
    pub(super) fn new(model: &LinearModel) -> Self {
        Self {
            columns: NumericColumn::all(model),
            missing: Vec::new(),
        }
    }

    /// Keeps those of the `codes` for a missing value that are numbers.
    pub(crate) fn set_missing(&mut self, codes: &[String]) {
        let numbers = codes.iter().filter_map(|code| level::number(code.trim()));
        self.missing = numbers.collect();
    }

    /// Refuses a code for a missing value in the columns that derived variables and `keys` read.
    #[inline]
    pub(crate) fn refuse_missing_sources<'m, I: IntoIterator<Item = f64>>(
        &self,
        model: &'m LinearModel,
        keys: impl Iterator<Item = &'m Key>,
        numbers: impl Fn(&str) -> I,
    ) -> Result<(), Error> {
        if self.missing.is_empty() {
            return Ok(());
        }
        let derived = model.variables().filter(|variable| variable.is_derived());
        let of_keys = keys.flat_map(|key| key.computed.sources());
        let mut sources = derived.flat_map(Variable::sources).chain(of_keys);
        sources.try_for_each(|(name, _)| {
            let mut rows = numbers(name).into_iter().enumerate();
            rows.try_for_each(|(row, x)| refuse_missing(row, name, x, &self.missing))
        })
    }

    /// Applies `outside` to every number of a portfolio. The result is a copy only if a number is
    /// clamped.
    pub(crate) fn check_portfolio<'p, 'a>(
        &self,
        outside: Outside,
        portfolio: &'p Portfolio<'a>,
        doubts: &mut Doubts,
    ) -> Result<Cow<'p, Portfolio<'a>>, Error> {
        let missing = &self.missing;
        if let Some(exposure) = portfolio.packed_exposure().filter(|_| !missing.is_empty()) {
            for (row, x) in exposure.iter().enumerate() {
                refuse_missing(row, "exposure", x, missing)?;
            }
        }
        let mut checked = Cow::Borrowed(portfolio);
        for column in &self.columns {
            // An absent column is skipped here, because the encoder reports those in the order of
            // the variables.
            let Ok((values, extent)) = portfolio.numeric_column(&column.name) else {
                continue;
            };
            if column.is_within_range(extent, missing) {
                continue;
            }
            let check =
                |(row, x)| column.check((row, x), missing, outside, &mut doubts.of(Some(row)));
            let priced: Vec<f64> = values
                .iter()
                .enumerate()
                .map(check)
                .collect::<Result<_, _>>()?;
            if outside == Outside::Clamp && values.iter().ne(priced.iter().copied()) {
                checked = Cow::Owned(checked.into_owned().with_numbers(&column.name, priced)?);
            }
        }
        Ok(checked)
    }

    /// Applies `outside` to every number of a policy. The result is a copy only if a number is
    /// clamped.
    #[inline]
    pub(crate) fn check_policy<'p, 'a>(
        &self,
        outside: Outside,
        encoder: &PolicyEncoder,
        policy: &'p Policy<'a>,
        doubts: &mut Doubts,
    ) -> Result<Cow<'p, Policy<'a>>, Error> {
        let missing = &self.missing;
        refuse_missing(0, "exposure", policy.exposure(), missing)?;
        let mut checked = Cow::Borrowed(policy);
        for column in &self.columns {
            if let Some(x) = encoder.number(column.variable, policy) {
                let priced = column.check((0, x), missing, outside, &mut doubts.of(Some(0)))?;
                if priced.to_bits() != x.to_bits() {
                    let clamped = checked
                        .into_owned()
                        .with_number(column.name.clone(), priced);
                    checked = Cow::Owned(clamped);
                }
            }
        }
        Ok(checked)
    }
}

/// A column that the model reads as numbers.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NumericColumn {
    pub(crate) name: String,
    /// The position of its first use among the variables and offsets.
    variable: usize,
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl NumericColumn {
    fn all(model: &LinearModel) -> Vec<Self> {
        let layout = &model.layout;
        let mut all: Vec<Self> = Vec::new();
        for (index, variable) in model.variables().enumerate() {
            let name = &variable.column;
            if !variable.needs_numbers() || all.iter().any(|known| known.name == *name) {
                continue;
            }
            let has_slope =
                |variable: &Variable| variable.column == *name && variable.factor().is_none();
            let table = model.exposure.by_value(name);
            let (min, max) = table.map_or((f64::MIN, f64::MAX), |table| table.range());
            let limit = |end: f64, far: f64| {
                let mut slopes = layout
                    .variables
                    .iter()
                    .filter(|variable| has_slope(variable));
                match slopes.all(|variable| is_flat_beyond(variable, end, far)) {
                    true => far,
                    false => end,
                }
            };
            let (min, max) = (limit(min, f64::MIN), limit(max, f64::MAX));
            all.push(Self {
                name: name.clone(),
                variable: index,
                min,
                max,
            });
        }
        all
    }

    /// Whether every value of this extent is in the fitted range, and none can be a code for a
    /// missing value.
    fn is_within_range(&self, Extent { min, max, .. }: Extent, missing: &[f64]) -> bool {
        self.min <= min && max <= self.max && !missing.iter().any(|x| (min..=max).contains(x))
    }

    /// The number to price in place of `x`. One that is not finite is returned, for the encoder to
    /// refuse.
    #[inline]
    pub(crate) fn check(
        &self,
        (row, x): (usize, f64),
        missing: &[f64],
        outside: Outside,
        note: &mut impl Note,
    ) -> Result<f64, Error> {
        refuse_missing(row, &self.name, x, missing)?;
        if (self.min..=self.max).contains(&x) || !x.is_finite() {
            return Ok(x);
        }
        let Self { min, max, .. } = *self;
        let (side, end) = if x < min {
            ("below", min)
        } else {
            ("above", max)
        };
        let (kind, priced) = match outside {
            Outside::Extend => (DoubtKind::Outside, x),
            Outside::Clamp => (DoubtKind::Clamped, end),
            Outside::Error => {
                let rule = format!("it is outside the fitted range, {min} to {max}");
                return Err(Error::cell(row, &self.name, x, &rule));
            }
        };
        note(kind, slice::from_ref(&self.name), &|| {
            format!("{side} {end}")
        });
        Ok(priced)
    }
}

/// Whether a variable's expression is constant from `end` towards `far`, as `pmin(age, 70)` is
/// above 70. It is tested at the expression's constants, and at distances from 10⁻⁶ to 10¹¹.
fn is_flat_beyond(variable: &Variable, end: f64, far: f64) -> bool {
    let Some(Computed { expression, .. }) = variable.function_of_column() else {
        return false;
    };
    let at = |x: f64| expression.evaluate(&|_| Value::Number(x)).ok();
    let steps = (-6..12).map(|power| end + 10_f64.powi(power).copysign(far));
    let mut beyond = steps.chain(expression.constants());
    beyond.all(|x| (x > end) != (far > end) || at(x) == at(end))
}

#[inline]
fn refuse_missing(row: usize, name: &str, x: f64, missing: &[f64]) -> Result<(), Error> {
    if missing.contains(&x) {
        let rule = "the model has that as a code for a missing value";
        return Err(Error::cell(row, name, x, rule));
    }
    Ok(())
}
