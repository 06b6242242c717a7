//! Levels, and cells of interactions, that have no claims or a single unit.

use claimfreq_formula::Formula;
use claimfreq_terms::internal::{
    Coding, Encoded, Layout, NumberColumn, Packed, PortfolioRow, occurring,
};

use crate::learn::{Learnt, learn};
use crate::{Base, Error, Portfolio};

pub(super) fn find_claim_free_cells(
    layout: &mut Layout,
    encoded: &[Encoded<'_>],
    claims: &Packed<'_, u64>,
) {
    for index in 0..layout.terms.len() {
        if !layout.is_categorical(&layout.terms[index]) {
            continue;
        }
        let factors = layout.terms[index].variables();
        let cells = layout.cells(&factors);
        let cell = |row| layout.cell(factors.iter().copied(), &PortfolioRow(encoded, row));
        let claimed = occurring(cells, claims.rows(), |row| {
            (claims.get(row) > 0).then(|| cell(row))
        });
        if claimed.contains(&false) {
            let occupied = occurring(cells, claims.rows(), |row| Some(cell(row)));
            layout.terms[index].claim_free = (0..cells)
                .filter(|&cell| occupied[cell] && !claimed[cell])
                .collect();
        }
    }
}

/// The names of the columns with two values that, taken as factors, give the same model and have a
/// cell without claims. The model is the same if, for each term with such a column, it also has the
/// term without that column.
pub(crate) fn binary_columns_with_claim_free_cells(
    formula: &Formula,
    portfolio: &Portfolio<'_>,
) -> Result<Vec<String>, Error> {
    let Some(claims) = portfolio.packed_claims() else {
        return Ok(Vec::new());
    };
    let Learnt {
        layout, encoded, ..
    } = learn(formula, portfolio, claims, Base::First, &[])?;
    let is_convertible = |&variable: &usize| {
        let mut parts = layout.terms.iter().flat_map(|term| &term.parts);
        binary_column(&layout, &encoded, variable, claims.rows()).is_some()
            && parts.all(|part| part.variable != variable || part.has_margin)
    };
    let mut binary: Vec<usize> = (0..layout.variables.len()).filter(is_convertible).collect();
    let names = |binary: &[usize]| -> Vec<String> {
        binary
            .iter()
            .map(|&variable| layout.variables[variable].operand())
            .collect()
    };

    let mut as_factors = learn(formula, portfolio, claims, Base::First, &names(&binary))?;
    find_claim_free_cells(&mut as_factors.layout, &as_factors.encoded, claims);
    binary.retain(|variable| {
        let mut terms = as_factors.layout.terms.iter();
        terms.any(|term| !term.claim_free.is_empty() && term.variables().contains(variable))
    });
    Ok(names(&binary))
}

/// A variable's column, if it enters linearly and has two values.
pub(super) fn binary_column<'e, 'a>(
    layout: &Layout,
    encoded: &'e [Encoded<'a>],
    variable: usize,
    rows: usize,
) -> Option<&'e NumberColumn<'a>> {
    let column = encoded[variable].bases().first()?;
    let ends = [column.extent.min, column.extent.max];
    (layout.variables[variable].coding == Coding::Linear
        && ends[0] < ends[1]
        && (0..rows).all(|row| ends.contains(&column.values.get(row))))
    .then_some(column)
}
