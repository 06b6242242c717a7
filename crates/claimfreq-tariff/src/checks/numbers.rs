//! Numbers outside the fitted range, and codes for a missing value.

use std::borrow::Cow;
use std::slice;

use claimfreq_terms::internal::{Computed, Extent, Value, Variable};
use claimfreq_terms::{Error, Policy, Portfolio};
use claimfreq_text::level;
use serde::{Deserialize, Serialize};

use crate::doubt::{DoubtKind, Doubts, Note};
use crate::model::Model;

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

impl Outside {
    /// The portfolio to price, which is a copy only if a number is clamped.
    pub(crate) fn admit_portfolio<'p, 'a>(
        self,
        model: &Model,
        portfolio: &'p Portfolio<'a>,
        doubts: &mut Doubts,
    ) -> Result<Cow<'p, Portfolio<'a>>, Error> {
        let missing = &model.checks.missing;
        if let Some(exposure) = portfolio.exposure().filter(|_| !missing.is_empty()) {
            for (row, &x) in exposure.iter().enumerate() {
                refuse_missing(row, "exposure", x, missing)?;
            }
        }
        let mut admitted = Cow::Borrowed(portfolio);
        for column in &model.checks.numbers {
            // The encoder reports absent columns, in the order of the variables.
            let Ok((values, extent)) = portfolio.numeric_column(&column.name) else {
                continue;
            };
            if column.admits_all(extent, missing) {
                continue;
            }
            let admit = |(row, x)| column.admit((row, x), missing, self, &mut doubts.of(Some(row)));
            let priced: Vec<f64> = values
                .iter()
                .enumerate()
                .map(admit)
                .collect::<Result<_, _>>()?;
            if self == Self::Clamp && values.iter().ne(priced.iter().copied()) {
                admitted = Cow::Owned(admitted.into_owned().with_numbers(&column.name, priced)?);
            }
        }
        Ok(admitted)
    }

    /// The policy to price, which is a copy only if a number is clamped.
    #[inline]
    pub(crate) fn admit_policy<'p, 'a>(
        self,
        model: &Model,
        policy: &'p Policy<'a>,
        doubts: &mut Doubts,
    ) -> Result<Cow<'p, Policy<'a>>, Error> {
        let missing = &model.checks.missing;
        refuse_missing(0, "exposure", policy.exposure(), missing)?;
        let mut admitted = Cow::Borrowed(policy);
        for column in &model.checks.numbers {
            if let Some(x) = model.encoder.number(column.variable, policy) {
                let priced = column.admit((0, x), missing, self, &mut doubts.of(Some(0)))?;
                if priced.to_bits() != x.to_bits() {
                    let clamped = admitted
                        .into_owned()
                        .with_number(column.name.clone(), priced);
                    admitted = Cow::Owned(clamped);
                }
            }
        }
        Ok(admitted)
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
    pub(super) fn all(model: &Model) -> Vec<Self> {
        let layout = &model.layout;
        let mut all: Vec<Self> = Vec::new();
        for (index, variable) in layout.variables.iter().chain(&layout.offsets).enumerate() {
            let name = &variable.column;
            if !variable.needs_numbers() || all.iter().any(|known| known.name == *name) {
                continue;
            }
            let has_slope = |own: &Variable| own.column == *name && own.factor().is_none();
            let table = model.exposure.by_value(name);
            let (min, max) = table.map_or((f64::MIN, f64::MAX), |table| table.range());
            let limit = |end: f64, far: f64| {
                let mut slopes = layout.variables.iter().filter(|own| has_slope(own));
                match slopes.all(|own| is_flat_beyond(own, end, far)) {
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

    /// Whether [`admit`](Self::admit) would pass every value of this extent as it is.
    fn admits_all(&self, Extent { min, max, .. }: Extent, missing: &[f64]) -> bool {
        self.min <= min && max <= self.max && !missing.iter().any(|x| (min..=max).contains(x))
    }

    /// The number to price in place of `x`. One that is not finite is left for the encoder.
    #[inline]
    pub(crate) fn admit(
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
                return Err(Error::value(row, &self.name, x, &rule));
            }
        };
        note(kind, slice::from_ref(&self.name), &|| {
            format!("{side} {end}")
        });
        Ok(priced)
    }
}

/// Whether a variable's expression keeps its value at `end` on the way to `far`, as far as its own
/// constants and steps of every size show.
fn is_flat_beyond(variable: &Variable, end: f64, far: f64) -> bool {
    let Some(Computed { expression, .. }) = variable.function_of_column() else {
        return false;
    };
    let at = |x: f64| expression.evaluate(&|_| Value::Number(x)).ok();
    let steps = (-6..12).map(|power| end + 10_f64.powi(power).copysign(far));
    let mut beyond = steps.chain(expression.constants());
    beyond.all(|x| (x > end) != (far > end) || at(x) == at(end))
}

/// Refuses a code for a missing value in the columns of derived variables and of lookups.
#[inline]
pub(crate) fn refuse_missing_sources<I: IntoIterator<Item = f64>>(
    model: &Model,
    numbers: impl Fn(&str) -> I,
) -> Result<(), Error> {
    let missing = &model.checks.missing;
    if missing.is_empty() {
        return Ok(());
    }
    let derived = model.variables().filter(|own| own.is_derived());
    let keys = model.keys().flat_map(|key| key.computed.sources());
    let mut sources = derived.flat_map(Variable::sources).chain(keys);
    sources.try_for_each(|(name, _)| {
        let mut rows = numbers(name).into_iter().enumerate();
        rows.try_for_each(|(row, x)| refuse_missing(row, name, x, missing))
    })
}

pub(crate) fn missing_codes(codes: &[String]) -> Vec<f64> {
    codes
        .iter()
        .filter_map(|code| level::number(code.trim()))
        .collect()
}

#[inline]
fn refuse_missing(row: usize, name: &str, x: f64, missing: &[f64]) -> Result<(), Error> {
    if missing.contains(&x) {
        let rule = "the model has that as a code for a missing value";
        return Err(Error::value(row, name, x, rule));
    }
    Ok(())
}
