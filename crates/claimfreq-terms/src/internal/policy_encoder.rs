//! From one policy's named values to a row of the model.

use claimfreq_text::nearest;

use super::encoded::Row;
use super::factor::{Factor, LevelIndex, band_label, band_of};
use super::layout::Layout;
use super::powers::Powers;
use super::spline::NaturalBasis;
use super::variable::{Coding, OnUnseen, Variable};
use crate::policy::{Name, Value};
use crate::{Error, Policy};

/// A layout's variables and offsets, with all that does not depend on the policy worked out.
#[derive(Clone, Debug, PartialEq)]
pub struct PolicyEncoder {
    variables: Vec<(Name<'static>, Variable, Prepared)>,
    /// The names that a policy must have, each once.
    names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
enum Prepared {
    Linear,
    Log,
    Powers(Powers),
    Spline(NaturalBasis),
    Levels(LevelIndex),
    /// The breaks, and each band's level. A band that had no rows has none.
    Bands(Vec<f64>, Vec<Option<usize>>),
}

struct PolicyRow {
    slots: Vec<Slot>,
    numbers: Vec<f64>,
}

enum Slot {
    Level(usize),
    /// Where the variable's columns start among the numbers.
    Numbers(usize),
}

impl PolicyEncoder {
    pub fn new(layout: &Layout) -> Self {
        let prepare = |variable: &Variable| match &variable.coding {
            Coding::Factor(factor) if factor.breaks.is_empty() => {
                Prepared::Levels(LevelIndex::new(factor))
            }
            Coding::Factor(factor @ Factor { breaks, .. }) => {
                let index = LevelIndex::new(factor);
                let level = |band| index.of_label(&band_label(breaks, band));
                Prepared::Bands(breaks.clone(), (0..=breaks.len()).map(level).collect())
            }
            Coding::Spline(spline) => Prepared::Spline(NaturalBasis::new(spline)),
            Coding::Powers(powers) => Prepared::Powers(powers.clone()),
            Coding::Log => Prepared::Log,
            Coding::Linear => Prepared::Linear,
        };
        let all = || layout.variables.iter().chain(&layout.offsets);
        let mut names: Vec<String> = all().map(|variable| variable.column.clone()).collect();
        names.sort_unstable();
        names.dedup();
        Self {
            variables: all()
                .map(|variable| {
                    (
                        Name::new(variable.column.clone()),
                        variable.clone(),
                        prepare(variable),
                    )
                })
                .collect(),
            names,
        }
    }

    /// The row that a portfolio of this one policy would have, bit for bit.
    pub fn encode(
        &self,
        policy: &Policy<'_>,
        unseen: OnUnseen<'_>,
    ) -> Result<impl Row + use<>, Error> {
        // With the right number of names, one is unknown only if another is missing.
        if policy.names().len() > self.names.len() {
            self.check_names(policy)?;
        }
        let mut row = PolicyRow {
            slots: Vec::with_capacity(self.variables.len()),
            numbers: Vec::with_capacity(64),
        };
        for (name, variable, prepared) in &self.variables {
            let Some(value) = policy.value(name) else {
                self.check_names(policy)?;
                return Err(Error::column(&variable.column, "is missing"));
            };
            row.push(variable, prepared, value, unseen)?;
        }
        Ok(row)
    }

    /// The policy's number in the column of a variable or an offset, if it has one.
    #[inline]
    pub fn number(&self, variable: usize, policy: &Policy<'_>) -> Option<f64> {
        match policy.value(&self.variables[variable].0)? {
            Value::Number(x) => Some(*x),
            Value::Label(_) => None,
        }
    }

    /// Fails at the first of the policy's names that the model does not use.
    #[cold]
    fn check_names(&self, policy: &Policy<'_>) -> Result<(), Error> {
        let is_unknown = |name: &&str| self.names.iter().all(|known| known != name);
        let Some(name) = policy.names().find(is_unknown) else {
            return Ok(());
        };
        let hint = match nearest(name, self.names.iter().map(String::as_str)) {
            Some(near) => format!("; did you mean `{near}`?"),
            None if self.names.is_empty() => ", which has no variables".to_owned(),
            None => format!(", which has {}", self.names.join(", ")),
        };
        Err(Error::column(name, format!("is not in the model{hint}")))
    }
}

impl PolicyRow {
    #[inline]
    fn push(
        &mut self,
        variable: &Variable,
        prepared: &Prepared,
        value: &Value<'_>,
        unseen: OnUnseen<'_>,
    ) -> Result<(), Error> {
        let (name, numbers) = (&variable.column, &mut self.numbers);
        let mut push_level = |level: Option<usize>, label: &dyn Fn() -> String| {
            if level.is_none() {
                unseen(0, name, &label())?;
            }
            let base = || variable.factor().map_or(0, |factor| factor.base);
            self.slots.push(Slot::Level(level.unwrap_or_else(base)));
            Ok(())
        };
        let x = match (value, prepared) {
            // Adding zero turns −0 into 0.
            (Value::Number(x), _) if x.is_finite() => x + 0.0,
            (Value::Number(x), _) => return Err(Error::value(0, name, *x, "it must be finite")),
            (Value::Label(label), Prepared::Levels(index)) => {
                return push_level(index.of_label(label), &|| label.to_string());
            }
            (Value::Label(label), _) => {
                let reason = format!("holds the label `{label}` where the model needs a number");
                return Err(Error::column(name, reason));
            }
        };
        let start = numbers.len();
        match prepared {
            Prepared::Levels(index) => return push_level(index.of_number(x), &|| x.to_string()),
            Prepared::Bands(breaks, levels) => {
                let band = band_of(breaks, x);
                return push_level(levels[band], &|| band_label(breaks, band));
            }
            Prepared::Linear => numbers.push(x),
            Prepared::Log => numbers.push(x.ln()),
            Prepared::Powers(powers) => {
                numbers.extend((0..powers.powers.len()).map(|column| powers.evaluate(column, x)));
            }
            Prepared::Spline(basis) => basis.push(x, numbers),
        }
        let overflow = || variable.overflow(numbers[start..].iter().copied());
        if let Some(rule) = variable.broken_rule(x).or_else(overflow) {
            return Err(Error::value(0, name, x, &rule));
        }
        self.slots.push(Slot::Numbers(start));
        Ok(())
    }
}

impl Row for PolicyRow {
    #[inline]
    fn level(&self, variable: usize) -> Option<usize> {
        match self.slots[variable] {
            Slot::Level(level) => Some(level),
            Slot::Numbers(_) => None,
        }
    }

    #[inline]
    fn number(&self, variable: usize, index: usize) -> f64 {
        match self.slots[variable] {
            Slot::Numbers(start) => self.numbers[start + index],
            Slot::Level(_) => unreachable!("a factor has no numbers"),
        }
    }
}
