//! A model as rating tables.

mod axis;
mod bands;
mod compile;
mod level;
mod looked_up;
mod options;
mod policies;
mod rater;
mod refine;
mod simplify;
mod tariff;

use std::collections::BTreeSet;

use claimfreq_terms::Error;
use claimfreq_terms::internal::{even_shares, round_breaks};

use crate::checks::{Outside, Stretch};
use crate::doubt::{Doubts, Note};
use crate::input::listed;
use crate::interval::{Coverage, Interval};
use crate::model::Model;
use axis::Axis;
use options::MAX_CELLS;
use policies::Policies;
use rater::{Rater, subsets};

pub(crate) use bands::band_scale;
pub(crate) use compile::{distinct, other_among_numbers, repeats};
pub use level::{Level, LevelKind};
pub use options::TariffOptions;
pub(crate) use tariff::Operand;
pub use tariff::{RatingCell, RatingTable, Simplified, Tariff};

const MAX_BANDS: usize = 100;

impl TariffOptions {
    /// Tabulates `model`.
    ///
    /// # Errors
    /// Fails if a grid or bands do not increase, name no continuous variable of the model or leave
    /// its domain, or if the tables would have millions of cells.
    pub fn tariff(&self, model: &Model) -> Result<Tariff, Error> {
        match self.max_bands {
            None => self.refined(model),
            Some(most @ 2..=MAX_BANDS) => {
                let fine = self.in_fine_bands(model).tabulate(model)?;
                fine.simplify(most, |column| self.scale(column).is_some())
            }
            Some(most) => Err(Error::parameter(format!(
                "the most bands is {most}; it must be from 2 to {MAX_BANDS}"
            ))),
        }
    }

    /// With bands for each curve that has too many values to be listed at each.
    fn in_fine_bands(&self, model: &Model) -> Self {
        let shares = even_shares(100);
        let is_curve = |column: &str| {
            (model.layout.variables.iter())
                .any(|own| own.column == column && own.factor().is_none())
        };
        let many = model.exposure.numbers.iter().filter(|own| {
            !own.is_listed() && is_curve(&own.column) && self.scale(&own.column).is_none()
        });
        many.fold(self.clone(), |options, own| {
            let totals: Vec<_> = own
                .values
                .iter()
                .copied()
                .zip(own.exposure.iter().copied())
                .collect();
            options.bands(&own.column, round_breaks(&totals, &shares))
        })
    }

    fn tabulate(&self, model: &Model) -> Result<Tariff, Error> {
        let columns: Vec<String> = listed(model.layout.variables.iter())
            .into_iter()
            .map(|input| input.name)
            .collect();
        let curves = model
            .lookups
            .iter()
            .filter_map(|lookup| Some(lookup.curve()?.name()));
        self.check(&columns.iter().cloned().chain(curves).collect::<Vec<_>>())?;
        let axes: Vec<Axis> = columns
            .iter()
            .map(|column| Axis::new(model, column, self))
            .collect::<Result<_, _>>()?;
        let coverage = Coverage::new(self.confidence)?;
        let points: Vec<_> = axes.iter().map(Axis::points).collect::<Result<_, _>>()?;
        let policies = Policies::new(model, &axes, &points)?;
        let rater = Rater {
            model,
            axes: &axes,
            policies: &policies,
            coverage,
        };

        // The table of an interaction holds what the tables of its parts leave, so all are needed.
        let sets = model
            .layout
            .terms
            .iter()
            .flat_map(|term| subsets(&policies.axes_of(&term.variables())));
        let sets: BTreeSet<(usize, Vec<usize>)> = sets.map(|set| (set.len(), set)).collect();
        let work = sets
            .iter()
            .map(|(order, set)| rater.cells(set).saturating_mul(1 << order));
        if work.fold(0, usize::saturating_add) > MAX_CELLS {
            return Err(Error::parameter(
                "the tariff has too many cells; use coarser grids or bands".to_owned(),
            ));
        }
        let mut doubts = Doubts::default();
        note_doubts(model, &axes, &mut doubts.of(None))?;
        let base = rater.table(&[], &mut doubts.of(None))?.cells.remove(0);
        let sets = sets.iter().filter(|(order, _)| *order > 0);
        let tables = sets.map(|(_, set)| rater.table(set, &mut doubts.of(None)));
        let mut tables: Vec<_> = tables.collect::<Result<_, _>>()?;
        for lookup in &model.lookups {
            tables.push(
                match lookup
                    .curve()
                    .and_then(|key| Some((key, self.scale(&key.name())?)))
                {
                    Some((key, scale)) => lookup.table_on(key, scale, coverage.critical_value)?,
                    None => lookup.table(coverage.critical_value),
                },
            );
        }
        Ok(Tariff {
            base_frequency: match model.is_table() {
                true => looked_up::shortest(model.coefficients[0].unwrap_or_default()),
                false => base.relativity,
            },
            lower: base.lower.unwrap_or(Interval::UNBOUNDED.lower),
            upper: base.upper.unwrap_or(Interval::UNBOUNDED.upper),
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
            tables,
            doubts: doubts.finish(),
            simplified: Vec::new(),
        })
    }
}

/// Notes the model's own doubts, as far as the axes reach, and the points beyond its ranges.
fn note_doubts(model: &Model, axes: &[Axis], note: &mut impl Note) -> Result<(), Error> {
    let values = |column: String| {
        let own = axes.iter().filter(move |axis| axis.column == column);
        own.flat_map(Axis::rated_values)
    };
    // A value between two points is rated by interpolation, so the whole span counts.
    let is_used = |Stretch { column, ends, .. }: &Stretch| {
        values(column.clone()).any(|x| x > ends.0) && values(column.clone()).any(|x| x < ends.1)
    };
    model.note_own_doubts(is_used, note);
    for column in &model.checks.numbers {
        for x in values(column.name.clone()) {
            column.admit((0, x), &[], Outside::Extend, note)?;
        }
    }
    Ok(())
}
