//! Doubtful levels of a factor, and doubtful cells of an interaction of factors.

use claimfreq_terms::internal::{Layout, Row};

use crate::doubt::{DoubtKind, Note};
use crate::linear::LinearModel;

/// The cells of one term that share a doubt.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DoubtfulCells {
    pub(super) kind: DoubtKind,
    pub(super) factors: Vec<usize>,
    columns: Vec<String>,
    /// The numbers of the cells, in ascending order.
    cells: Vec<usize>,
}

impl DoubtfulCells {
    /// All the doubtful cells of a model. A cell is left out if it lies within a level, or a cell
    /// of fewer factors, that has the same doubt or is priced at 0.
    pub(super) fn all(model: &LinearModel) -> Vec<Self> {
        let layout = &model.layout;
        let terms = layout.terms.iter().enumerate();
        let mut terms: Vec<_> = terms
            .filter(|(_, term)| layout.is_categorical(term))
            .collect();
        terms.sort_by_key(|(_, term)| term.parts.len());
        let mut all: Vec<Self> = Vec::new();
        for (index, term) in terms {
            let factors = term.variables();
            let exposure = model.exposure.by_level(&factors).unwrap_or_default();
            let empty = (0..exposure.len()).filter(|&cell| exposure[cell] == 0.0);
            let one_row = model.evidence.one_row_cells.iter();
            let one_row = one_row.filter_map(|&(term, cell)| (term == index).then_some(cell));
            for (kind, mut cells) in [
                (DoubtKind::ZeroPrice, term.claim_free.clone()),
                (DoubtKind::Undetermined, empty.collect()),
                (DoubtKind::OneRow, one_row.collect()),
            ] {
                let outranks = |known: &&Self| [kind, DoubtKind::ZeroPrice].contains(&known.kind);
                for known in all.iter().filter(outranks) {
                    cells.retain(|&cell| !known.covers(layout, &factors, cell));
                }
                if !cells.is_empty() {
                    let column = |&factor: &usize| layout.variables[factor].operand();
                    all.push(Self {
                        kind,
                        columns: factors.iter().map(column).collect(),
                        factors: factors.clone(),
                        cells,
                    });
                }
            }
        }
        all
    }

    /// Whether a cell of `factors` lies within one of these.
    fn covers(&self, layout: &Layout, factors: &[usize], cell: usize) -> bool {
        let levels = layout.levels(factors, cell);
        let projected = self.factors.iter().rev().try_fold(0, |number, factor| {
            let level = levels[factors.iter().position(|other| other == factor)?];
            Some(number * layout.variables[*factor].size() + level)
        });
        projected.is_some_and(|projected| self.cells.binary_search(&projected).is_ok())
    }

    /// The row's cell, if it is one of these.
    #[inline]
    pub(super) fn find(&self, layout: &Layout, row: &impl Row) -> Option<usize> {
        let cell = layout.cell(self.factors.iter().copied(), row);
        self.cells.binary_search(&cell).is_ok().then_some(cell)
    }

    pub(super) fn note(&self, layout: &Layout, cell: usize, note: &mut impl Note) {
        note(self.kind, &self.columns, &|| {
            let levels = self.factors.iter().zip(layout.levels(&self.factors, cell));
            let labels = levels.map(|(&factor, level)| label(layout, factor, level));
            labels.collect::<Vec<_>>().join(":")
        });
    }

    pub(super) fn note_all(&self, layout: &Layout, note: &mut impl Note) {
        for &cell in &self.cells {
            self.note(layout, cell, note);
        }
    }
}

/// The label of a factor's level.
pub(super) fn label(layout: &Layout, factor: usize, level: usize) -> &str {
    let factor = layout.variables[factor].factor();
    factor.map_or("", |factor| &factor.levels[level])
}
