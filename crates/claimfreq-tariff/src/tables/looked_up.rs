//! The rating tables of a model's lookups.

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Key, Scale as KeyScale, band_of, right_closed};

use super::level::Level;
use super::options::Scale;
use super::tariff::{Operand, RatingCell, RatingTable};
use crate::interval::Interval;
use crate::lookup::{Looked, Lookup};

impl Lookup {
    /// Not public API: the table as it is. Its intervals reach so many standard errors.
    #[doc(hidden)]
    pub fn table(&self, critical_value: f64) -> RatingTable {
        // A table that was typed may have no exposure.
        let has_exposure = self.exposure.iter().any(|&own| own > 0.0);
        let reach = self.reach(critical_value);
        let cell = |cell: usize| {
            let looked = Looked {
                effect: self.effects[cell],
                variance: self.variances[cell],
            };
            let exposure = has_exposure.then_some(self.exposure[cell]);
            rate(self.levels(cell), looked, exposure, reach)
        };
        RatingTable::new(
            Some(self.term.clone()),
            self.keys.iter().map(Operand::of_key).collect(),
            (0..self.effects.len()).map(cell).collect(),
        )
    }

    /// The standard errors that its intervals reach. Without any variance it has none.
    fn reach(&self, critical_value: f64) -> Option<f64> {
        self.variances
            .iter()
            .any(|&own| own > 0.0)
            .then_some(critical_value)
    }

    pub(crate) fn levels(&self, mut cell: usize) -> Vec<Level> {
        let levels = self.keys.iter().rev().map(|key| {
            let level = Level::of_cell(key, cell % key.size());
            cell /= key.size();
            level
        });
        let mut levels: Vec<Level> = levels.collect();
        levels.reverse();
        levels
    }

    /// The key, if it is the only one and holds numbers.
    pub(super) fn curve(&self) -> Option<&Key> {
        match &self.keys[..] {
            [key] if !matches!(key.scale, KeyScale::Levels { .. }) => Some(key),
            _ => None,
        }
    }

    /// A [`curve`](Self::curve) on a grid, or in bands at their mean relativities.
    pub(super) fn table_on(
        &self,
        key: &Key,
        scale: &Scale,
        critical_value: f64,
    ) -> Result<RatingTable, Error> {
        let mut table = self.table(critical_value);
        let is_weighed =
            |cell: &RatingCell| cell.exposure.is_some() && cell.levels[0].value.is_some();
        if matches!(scale, Scale::Bands(_)) && !table.cells[..key.ordinary()].iter().all(is_weighed)
        {
            return Err(Error::parameter(format!(
                "the table of `{}` lacks the exposure or the values that rating other bands takes",
                key.name()
            )));
        }
        let reach = self.reach(critical_value);
        let missing = table.cells.split_off(key.ordinary());
        let point = |&x: &f64| {
            let value = key.unit.value(x);
            let level = Level::of_point(key.unit.number(&value).ok()?).in_unit(key.unit);
            let looked = self.at(&[key.position(&value).ok()??]);
            Some(rate(vec![level], looked, None, reach))
        };
        let band = |breaks: &[f64], band: usize| {
            let values = (0..key.ordinary())
                .filter_map(|cell| Some((cell, Level::of_cell(key, cell).value?)));
            let inside: Vec<_> = values
                .filter(|&(_, x)| band_of(breaks, x) == band)
                .collect();
            let total: f64 = inside.iter().map(|&(cell, _)| self.exposure[cell]).sum();
            let mean = |of: &dyn Fn(usize, f64) -> f64| {
                let parts = inside
                    .iter()
                    .map(|&(cell, x)| self.exposure[cell] * of(cell, x));
                parts.sum::<f64>() / total
            };
            let looked = Looked {
                effect: mean(&|cell, _| self.effects[cell].exp()).ln(),
                // Neighbouring cells err together, and none more than all.
                variance: mean(&|cell, _| self.variances[cell].sqrt()).powi(2),
            };
            let levels = vec![
                Level::of_band(right_closed(breaks).band(band), Some(mean(&|_, x| x)))
                    .in_unit(key.unit),
            ];
            (total > 0.0).then(|| rate(levels, looked, Some(total), reach))
        };
        table.cells = match scale {
            Scale::Grid(grid) => grid.iter().filter_map(point).collect(),
            Scale::Bands(breaks) => (0..=breaks.len())
                .filter_map(|own| band(breaks, own))
                .collect(),
        };
        table.cells.extend(missing);
        Ok(table)
    }
}

fn rate(
    levels: Vec<Level>,
    looked: Looked,
    exposure: Option<f64>,
    reach: Option<f64>,
) -> RatingCell {
    let interval =
        reach.map(|reach| Interval::around(looked.effect, reach * looked.variance.sqrt()));
    RatingCell {
        levels,
        base: false,
        relativity: shortest(looked.effect),
        lower: interval.map(|own| own.lower),
        upper: interval.map(|own| own.upper),
        exposure,
    }
}

/// The exponential, without the last digits that the logarithm of a typed relativity brings.
pub(super) fn shortest(effect: f64) -> f64 {
    let short = claimfreq_text::number::tidy(effect.exp());
    if short.ln() == effect {
        short
    } else {
        effect.exp()
    }
}
