//! The Poisson, NB2 and NB2 with fractional polynomials, side by side.

use claimfreq_formula::{Formula, Fp, Transform, Variable};
use claimfreq_terms::internal::Distinct;

use crate::diagnostics::Summary;
use crate::regression::Regression;
use crate::{Error, Family, Portfolio};

/// With no more values than this, every fractional polynomial of two powers fits them exactly, so
/// there is nothing to choose.
const FEW_VALUES: usize = 3;

impl Regression {
    /// Valecký's three models: Poisson and NB2 with every `fp()` term linear, then NB2 with the
    /// fractional polynomials. If the formula has none, the third model gives one to each column
    /// of four or more different numbers that enters linearly and outside interactions.
    ///
    /// # Errors
    /// Those of [`fit`](Self::fit).
    pub fn compare(
        &self,
        formula: &Formula,
        portfolio: &Portfolio<'_>,
    ) -> Result<Vec<Summary>, Error> {
        let formula = &formula.expand(&portfolio.names().collect::<Vec<_>>())?;
        if !formula.shrunk().is_empty() {
            return Err(crate::fit::beside_tables(
                "the comparison",
                "validate the models on held-out rows",
            ));
        }
        let is_fp = |variable: &Variable| matches!(variable.transform(), Transform::Fp(_));
        let has_fp = formula
            .terms()
            .iter()
            .flat_map(|term| term.variables())
            .any(is_fp);
        let is_continuous = |variable: &Variable| {
            let mut interactions = formula
                .terms()
                .iter()
                .filter(|term| term.variables().len() > 1);
            *variable.transform() == Transform::Identity
                && interactions.all(|term| !term.variables().contains(variable))
                && portfolio
                    .packed_numbers(variable.column())
                    .is_some_and(|values| {
                        Distinct::up_to(values, FEW_VALUES).values.len() > FEW_VALUES
                    })
        };
        let replace = |wanted: &dyn Fn(&Variable) -> bool, transform: Transform| {
            formula.transformed(|variable| {
                Some(
                    if wanted(variable) {
                        &transform
                    } else {
                        variable.transform()
                    }
                    .clone(),
                )
            })
        };
        let linear = replace(&is_fp, Transform::Identity)?;
        let curved = replace(
            &|variable| !has_fp && is_continuous(variable),
            Transform::Fp(Fp::default()),
        )?;
        [
            (Family::Poisson, &linear),
            (Family::NegativeBinomial, &linear),
            (Family::NegativeBinomial, &curved),
        ]
        .into_iter()
        .map(|(family, formula)| self.family(family).fit(formula, portfolio)?.summary())
        .collect()
    }
}
