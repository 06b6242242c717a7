//! From a formula and a portfolio to a layout: levels, bases, knots and shifts.

use claimfreq_formula::{Formula, Fp, Transform};
use claimfreq_terms::internal::{
    Codes, Coding, Distinct, Encoded, Factor, Layout, Powers, Spline, Variable, occurring,
};
use rayon::prelude::*;

use crate::{Base, Error, FitWarning, FitWarningKind, Portfolio};

pub(crate) struct Learnt<'a> {
    pub(crate) layout: Layout,
    pub(crate) encoded: Vec<Encoded<'a>>,
    /// The variables whose powers are still to be chosen. In `layout` they are linear.
    pub(crate) searched: Vec<SearchedVariable>,
    pub(crate) warnings: Vec<FitWarning>,
}

pub(crate) struct SearchedVariable {
    pub(crate) variable: usize,
    pub(crate) options: Fp,
    pub(crate) shift: f64,
    pub(crate) distinct: Distinct,
}

/// What is learnt of one variable.
struct LearntVariable<'a> {
    variable: Variable,
    encoded: Encoded<'a>,
    searched: Option<SearchedVariable>,
    warning: Option<FitWarning>,
}

struct Learner<'a, 'f> {
    portfolio: &'a Portfolio<'a>,
    claims: &'a [u64],
    base: Base,
    flags: &'f [String],
}

/// The columns of numbers that are named in `flags` are taken as factors.
pub(crate) fn learn<'a>(
    formula: &Formula,
    portfolio: &'a Portfolio<'a>,
    claims: &'a [u64],
    base: Base,
    flags: &[String],
) -> Result<Learnt<'a>, Error> {
    formula.check_columns(
        &portfolio
            .names()
            .chain([formula.response()])
            .collect::<Vec<_>>(),
    )?;
    let mut written = Vec::new();
    let mut terms = Vec::new();
    for term in formula.terms() {
        let position = |variable| {
            written
                .iter()
                .position(|&known| known == variable)
                .unwrap_or_else(|| {
                    written.push(variable);
                    written.len() - 1
                })
        };
        terms.push(
            term.variables()
                .iter()
                .map(position)
                .collect::<Vec<usize>>(),
        );
    }

    let learner = Learner {
        portfolio,
        claims,
        base,
        flags,
    };
    let results: Vec<_> = written
        .par_iter()
        .enumerate()
        .map(|(index, written)| learner.variable(index, written))
        .collect();
    let (mut variables, mut encoded, mut searched, mut warnings) = (vec![], vec![], vec![], vec![]);
    for learnt in results {
        let learnt = learnt?;
        variables.push(learnt.variable);
        encoded.push(learnt.encoded);
        searched.extend(learnt.searched);
        warnings.extend(learnt.warning);
    }
    let offsets = formula.offsets().iter().map(|offset| Variable {
        column: offset.column().to_owned(),
        coding: if *offset.transform() == Transform::Log {
            Coding::Log
        } else {
            Coding::Linear
        },
    });
    Ok(Learnt {
        layout: Layout::new(variables, &terms, offsets.collect())?,
        encoded,
        searched,
        warnings,
    })
}

impl<'a> Learner<'a, '_> {
    fn variable(
        &self,
        index: usize,
        written: &claimfreq_formula::Variable,
    ) -> Result<LearntVariable<'a>, Error> {
        let column = written.column();
        let variable = |coding| Variable {
            column: column.to_owned(),
            coding,
        };
        let learnt = |variable, encoded| LearntVariable {
            variable,
            encoded,
            searched: None,
            warning: None,
        };
        let plain = |variable: Variable| {
            let encoded = variable.encode(self.portfolio, &mut |_, _, _| Ok(()))?;
            Ok(learnt(variable, encoded))
        };
        let distinct = || {
            self.portfolio
                .numeric_column(column)
                .map(|(values, _)| Distinct::new(values))
        };
        match written.transform() {
            Transform::Identity if self.is_categorical(column)? => self.factor(column, &[], None),
            Transform::Identity => plain(variable(Coding::Linear)),
            Transform::Log => plain(variable(Coding::Log)),
            Transform::Factor { base, .. } => self.factor(column, &[], base.as_deref()),
            Transform::Cut { breaks, .. } => self.factor(column, breaks, None),
            &Transform::Spline { df, .. } => {
                let distinct = distinct()?;
                let spline =
                    Spline::at_quantiles(&distinct.totals(|row| self.portfolio.weight(row)), df);
                let width = spline.width();
                if width == 0 {
                    return Err(Error::column(
                        column,
                        "has a single value, so no spline fits it",
                    ));
                }
                let variable = variable(Coding::Spline(spline));
                let encoded = variable.tabulate(&distinct)?;
                let warning = (width < df).then(|| {
                    let message = format!(
                        "some knots of ns({column}, {df}) coincide, which leaves it {width} df"
                    );
                    FitWarning::new(FitWarningKind::CoincidingKnots, [column], message)
                });
                Ok(LearntVariable {
                    warning,
                    ..learnt(variable, encoded)
                })
            }
            Transform::Fp(options) => {
                let distinct = distinct()?;
                let shift = options
                    .shift
                    .unwrap_or_else(|| Powers::default_shift(&distinct.values));
                let powers = options.powers.clone().unwrap_or_else(|| vec![1.0]);
                let variable = variable(Coding::Powers(Powers { shift, powers }));
                let encoded = variable.tabulate(&distinct)?;
                if options.powers.is_some() {
                    return Ok(learnt(variable, encoded));
                }
                variable.check_shift(&distinct, shift)?;
                let searched = SearchedVariable {
                    variable: index,
                    options: options.clone(),
                    shift,
                    distinct,
                };
                Ok(LearntVariable {
                    searched: Some(searched),
                    ..learnt(variable, encoded)
                })
            }
            _ => Err(Error::parameter(format!(
                "`{written}` needs a newer claimfreq-glm"
            ))),
        }
    }

    /// Whether a bare name stands for a factor. A column of two numbers whose claims all fall on
    /// one of them does: it has no finite slope, and its other value is a level without claims.
    fn is_categorical(&self, column: &str) -> Result<bool, Error> {
        if self.portfolio.levels(column).is_some() || self.flags.iter().any(|flag| flag == column) {
            return Ok(true);
        }
        let (values, extent) = self.portfolio.numeric_column(column)?;
        let mut claimed = self.claimed().map(|row| values[row]);
        let first = claimed.next();
        Ok(extent.min < extent.max
            && claimed.all(|value| Some(value) == first)
            && values
                .iter()
                .all(|&value| value == extent.min || value == extent.max))
    }

    fn claimed(&self) -> impl Iterator<Item = usize> {
        (0..self.claims.len()).filter(|&row| self.claims[row] > 0)
    }

    fn factor(
        &self,
        column: &str,
        breaks: &[f64],
        base: Option<&str>,
    ) -> Result<LearntVariable<'a>, Error> {
        let (mut factor, codes) = Factor::learn(column, breaks, self.portfolio)?;
        let mut preferred = self.preference(&factor, &codes);
        if let Some(label) = base {
            let unknown =
                || Error::parameter(format!("`{column}` has no level `{label}` to be its base"));
            preferred.insert(0, factor.position(label).ok_or_else(unknown)?);
        }
        // Nothing can be relative to a level whose frequency is 0.
        let has_claims = occurring(
            factor.levels.len(),
            self.claimed().map(|row| codes.level(row)),
        );
        factor.base = preferred
            .iter()
            .copied()
            .find(|&level| has_claims[level])
            .unwrap_or(0);

        let (wanted, taken) = (&factor.levels[preferred[0]], &factor.levels[factor.base]);
        let warning = if factor.levels.len() == 1 {
            let message =
                format!("`{column}` has the single level `{taken}`, so it explains nothing");
            Some(FitWarning::new(
                FitWarningKind::SingleLevel,
                [column],
                message,
            ))
        } else {
            (wanted != taken).then(|| {
                let message = format!(
                    "the base of `{column}` is `{taken}`, because `{wanted}` has no claims"
                );
                FitWarning::new(FitWarningKind::BaseMoved, [column], message)
            })
        };
        let variable = Variable {
            column: column.to_owned(),
            coding: Coding::Factor(factor),
        };
        Ok(LearntVariable {
            variable,
            encoded: Encoded::Levels(codes),
            searched: None,
            warning,
        })
    }

    /// The levels in the order in which they are considered for the base.
    fn preference(&self, factor: &Factor, codes: &Codes<'_>) -> Vec<usize> {
        let mut levels: Vec<usize> = (0..factor.levels.len()).collect();
        if self.base == Base::Largest {
            let mut exposure = vec![0.0; levels.len()];
            for row in 0..self.claims.len() {
                exposure[codes.level(row)] += self.portfolio.total_exposure(row);
            }
            levels.sort_by(|&a, &b| exposure[b].total_cmp(&exposure[a]));
        }
        levels
    }
}
