//! Checks that a saved model's variables, terms and exposure agree with each other.

use claimfreq_terms::internal::{BSpline, Coding, Layout, Variable};
use claimfreq_terms::{Error, MAX_COLUMNS};
use serde::{Deserialize, Serialize};

use crate::exposure::{Exposure, labels_of_expressions};
use crate::input::{InputKind, listed};

/// The most terms, and the most variables in one term, that a formula may have.
const MAX_TERMS: usize = 1_000;
const MAX_ORDER: usize = 8;

#[derive(Serialize, Deserialize)]
pub(super) struct SavedTerm {
    pub(super) variables: Vec<usize>,
    pub(super) claim_free: Vec<usize>,
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::damaged(otherwise))
    }
}

/// The layout of saved variables and terms, once every index and every coding is checked.
pub(super) fn layout(
    variables: Vec<Variable>,
    terms: Vec<SavedTerm>,
    offsets: Vec<Variable>,
) -> Result<Layout, Error> {
    for variable in &variables {
        let is_valid = match &variable.coding {
            Coding::Linear | Coding::Log => true,
            Coding::Factor(factor) => {
                factor.base < factor.levels.len() && factor.breaks.is_sorted_by(|a, b| a < b)
            }
            Coding::Spline(spline) => spline.knots.is_sorted_by(|a, b| a < b),
            Coding::Powers(powers) => powers.powers.is_sorted(),
            Coding::BSpline(BSpline { knots, degree }) => {
                (1..=3).contains(degree) && knots.len() > 1 && knots.is_sorted_by(|a, b| a < b)
            }
            Coding::Polynomial(polynomial) => polynomial.steps.iter().all(|step| step[2] > 0.0),
        };
        require(
            is_valid && (1..=MAX_COLUMNS).contains(&variable.size()),
            &format!("variable `{}` is impossible", variable.column),
        )?;
    }
    for variable in variables.iter().chain(&offsets) {
        let is_valid = variable.computed.as_ref().is_none_or(|computed| {
            computed.sources.len() == computed.expression.columns().len()
                && (!variable.is_derived() || variable.column == variable.operand())
        });
        require(is_valid, "an expression is not that of its columns")?;
    }
    let is_offset = |offset: &Variable| matches!(offset.coding, Coding::Linear | Coding::Log);
    require(offsets.iter().all(is_offset), "an offset is impossible")?;
    let members: Vec<Vec<usize>> = terms.iter().map(|term| term.variables.clone()).collect();
    let is_term = |members: &Vec<usize>| {
        (1..=MAX_ORDER).contains(&members.len()) && members.iter().all(|&k| k < variables.len())
    };
    require(
        members.len() <= MAX_TERMS && members.iter().all(is_term),
        "a term is impossible",
    )?;
    let is_used = |variable| members.iter().any(|members| members.contains(&variable));
    require(
        (0..variables.len()).all(is_used),
        "a variable is in no term",
    )?;

    let mut layout = Layout::new(variables, &members, offsets).map_err(Error::damaged)?;
    for (index, saved) in terms.into_iter().enumerate() {
        let cells = if layout.is_categorical(&layout.terms[index]) {
            layout.cells(&saved.variables)
        } else {
            0
        };
        let is_valid =
            saved.claim_free.is_sorted() && saved.claim_free.iter().all(|&cell| cell < cells);
        require(is_valid, "a level without claims is not among its term's")?;
        layout.terms[index].claim_free = saved.claim_free;
    }
    Ok(layout)
}

/// Whether `exposure` has the tables that the layout needs, each of the right size.
pub(super) fn covers(exposure: &Exposure, layout: &Layout) -> bool {
    let is_factor =
        |&variable: &usize| variable < layout.variables.len() && layout.is_factor(variable);
    let mut numeric = listed(layout.variables.iter())
        .into_iter()
        .filter(|input| input.kind == InputKind::Numbers);
    exposure.levels.iter().all(|table| {
        table.variables.iter().all(is_factor)
            && table.exposure.len() == layout.cells(&table.variables)
    }) && exposure.numbers.iter().all(|table| {
        !table.values.is_empty()
            && table.values.is_sorted()
            && table.values.len() == table.exposure.len()
            && [0, table.values.len()].contains(&table.means.len())
    }) && numeric.all(|input| exposure.by_value(&input.name).is_some())
        && labels_of_expressions(layout).all(|column| {
            (exposure.by_label(&column)).is_some_and(|table| !table.exposure.is_empty())
        })
}
