//! A model as rating tables.

mod axis;
mod options;
mod rater;
mod tariff;

use std::collections::BTreeSet;

use claimfreq_terms::Error;

use crate::input::inputs;
use crate::interval::critical_value;
use crate::model::Model;
use axis::Axis;
use options::MAX_CELLS;
use rater::{Rater, subsets};

pub use options::TariffOptions;
pub use tariff::{Level, RatingCell, RatingTable, Tariff};

impl TariffOptions {
    /// Tabulates `model`.
    ///
    /// # Errors
    /// Fails if a grid or bands do not increase, name no continuous variable of the model or leave
    /// its domain, or if the tables would have millions of cells.
    pub fn tariff(&self, model: &Model) -> Result<Tariff, Error> {
        let columns: Vec<String> = inputs(model.layout.variables.iter())
            .into_iter()
            .map(|input| input.name)
            .collect();
        self.check(&columns)?;
        let axes: Vec<Axis> = columns
            .iter()
            .map(|column| Axis::new(model, column, self))
            .collect::<Result<_, _>>()?;
        let rater = Rater {
            model,
            axes,
            critical_value: critical_value(self.confidence)?,
        };

        // The table of an interaction holds what the tables of its parts leave, so all are needed.
        let sets = model
            .layout
            .terms
            .iter()
            .flat_map(|term| subsets(&rater.axes_of(term)));
        let sets: BTreeSet<(usize, Vec<usize>)> = sets.map(|set| (set.len(), set)).collect();
        let work = sets
            .iter()
            .map(|(order, set)| rater.cells(set).saturating_mul(1 << order));
        if work.fold(0, usize::saturating_add) > MAX_CELLS {
            return Err(Error::parameter(
                "the tariff has too many cells; use coarser grids or bands".to_owned(),
            ));
        }
        let mut tables = sets.iter().map(|(_, set)| rater.table(set));
        let base = tables
            .next()
            .unwrap_or_else(|| rater.table(&[]))?
            .cells
            .remove(0);
        Ok(Tariff {
            base_frequency: base.relativity,
            lower: base.lower.unwrap_or(base.relativity),
            upper: base.upper.unwrap_or(base.relativity),
            reference: rater
                .axes
                .iter()
                .map(|axis| (axis.column.clone(), axis.reference.level.clone()))
                .collect(),
            offsets: model
                .layout
                .offsets
                .iter()
                .map(|offset| offset.label())
                .collect(),
            tables: tables.collect::<Result<_, _>>()?,
        })
    }
}
