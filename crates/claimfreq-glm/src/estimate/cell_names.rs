//! The names of the cells that an estimate's warnings speak of.

use claimfreq_terms::internal::{Encoded, NumberColumn, PortfolioRow, Term, occurring};

use super::Estimate;
use super::cells::binary_column;

impl Estimate<'_> {
    /// The names of a term's cells without claims, except those within a level without claims.
    pub(super) fn claim_free_cells(&self, term: &Term) -> Vec<String> {
        let (layout, factors) = (&self.layout, term.variables());
        let is_listed = |(&factor, level): (&usize, usize)| {
            let mut terms = layout.terms.iter();
            terms.any(|term| term.variables() == [factor] && term.claim_free.contains(&level))
        };
        let is_new = |&&cell: &&usize| {
            factors.len() == 1
                || !factors
                    .iter()
                    .zip(layout.levels(&factors, cell))
                    .any(is_listed)
        };
        let cells = term.claim_free.iter().filter(is_new);
        cells.map(|&cell| self.cell_name(&factors, cell)).collect()
    }

    /// The names of a term's cells that have claims and a single unit. The term is made of factors,
    /// or is a column with two values; any other term has no cells.
    pub(crate) fn cells_of_one_unit(&self, term: &Term, encoded: &[Encoded<'_>]) -> Vec<String> {
        let (layout, variables) = (&self.layout, term.variables());
        if layout.is_categorical(term) {
            let cell = |row| layout.cell(variables.iter().copied(), &PortfolioRow(encoded, row));
            let cells = self
                .with_one_unit(layout.cells(&variables), cell)
                .into_iter();
            let with_claims = cells.filter(|cell| !term.claim_free.contains(cell));
            with_claims
                .map(|cell| self.cell_name(&variables, cell))
                .collect()
        } else if let [variable] = variables[..]
            && let Some(NumberColumn { values, extent }) =
                binary_column(layout, encoded, variable, self.design.rows())
        {
            let cells = self.with_one_unit(2, |row| usize::from(values.get(row) == extent.max));
            let name =
                |cell: usize| format!("{}[{}]", layout.label(term), [extent.min, extent.max][cell]);
            cells.into_iter().map(name).collect()
        } else {
            Vec::new()
        }
    }

    fn with_one_unit(&self, cells: usize, cell: impl Fn(usize) -> usize) -> Vec<usize> {
        let mut first = vec![None; cells];
        let has_several = occurring(cells, self.design.rows(), |row| {
            let (cell, unit) = (cell(row), self.observations.unit_of(row));
            (*first[cell].get_or_insert(unit) != unit).then_some(cell)
        });
        (0..cells)
            .filter(|&cell| first[cell].is_some() && !has_several[cell])
            .collect()
    }

    fn cell_name(&self, factors: &[usize], cell: usize) -> String {
        let levels = factors.iter().zip(self.layout.levels(factors, cell));
        let names = levels.map(|(&factor, level)| self.layout.variables[factor].name(level));
        names.collect::<Vec<_>>().join(":")
    }
}
