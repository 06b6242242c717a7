//! The values of one column at which a tariff is worked out.

use claimfreq_terms::internal::{Factor, band_label, band_of, value_of};
use claimfreq_terms::{Error, Portfolio};
use claimfreq_text::number::tidy;

use super::options::{Scale, TariffOptions};
use super::tariff::Level;
use crate::exposure::ByValue;
use crate::model::Model;

/// A column with at most this many values is listed at each of them.
const LISTED: usize = 100;
/// Others are listed at about this many round values.
const STEPS: f64 = 40.0;

pub(super) struct Axis {
    pub(super) column: String,
    pub(super) ticks: Vec<Tick>,
    /// Where the relativity is 1.
    pub(super) reference: Tick,
    /// The variable whose levels the ticks are, if there is one.
    pub(super) factor: Option<usize>,
}

/// A level, a band or a grid point on an axis.
#[derive(Clone)]
pub(super) struct Tick {
    pub(super) level: Level,
    /// What the model is given, if it takes a number and not the label.
    number: Option<f64>,
    pub(super) exposure: Option<f64>,
}

impl Axis {
    pub(super) fn new(model: &Model, column: &str, options: &TariffOptions) -> Result<Self, Error> {
        let variables = model.layout.variables.iter().enumerate();
        let uses: Vec<_> = variables
            .filter(|(_, variable)| variable.column == column)
            .collect();
        let factors: Vec<(usize, &Factor)> = uses
            .iter()
            .filter_map(|&(index, variable)| Some((index, variable.factor()?)))
            .collect();
        let values = model.exposure.by_value(column);
        let only_bands = factors.len() == uses.len();
        // A factor can take only its own levels, whatever else is done with the column.
        let listed = factors
            .iter()
            .find(|(_, factor)| factor.breaks.is_empty() || uses.len() == 1);
        match (listed, values, options.scale(column)) {
            (Some(&(index, factor)), _, None) => Ok(Self::of_levels(model, column, index, factor)),
            (None, Some(values), Some(Scale::Grid(grid))) => Ok(Self::on_grid(values, grid)),
            (None, Some(values), Some(Scale::Bands(breaks))) => Ok(Self::in_bands(values, breaks)),
            (None, Some(values), None) if only_bands => {
                let mut breaks: Vec<f64> = factors
                    .iter()
                    .flat_map(|(_, factor)| &factor.breaks)
                    .copied()
                    .collect();
                breaks.sort_by(f64::total_cmp);
                breaks.dedup();
                Ok(Self::in_bands(values, &breaks))
            }
            (None, Some(values), None) => Ok(Self::on_grid(
                values,
                &default_grid(&values.values, options.points),
            )),
            _ => Err(Error::parameter(format!(
                "`{column}` has levels in the model, so it takes no grid or bands"
            ))),
        }
    }

    fn of_levels(model: &Model, column: &str, index: usize, factor: &Factor) -> Self {
        let breaks = &factor.breaks;
        let is_numeric = model.exposure.by_value(column).is_some();
        let exposure = model.exposure.by_level(&[index]);
        let number = |label: &String| match breaks.last() {
            None => value_of(label).filter(|_| is_numeric),
            Some(last) => {
                let band = (0..breaks.len()).find(|&band| band_label(breaks, band) == *label);
                Some(band.map_or(last.next_up(), |band| breaks[band]))
            }
        };
        let tick = |(level, label): (usize, &String)| Tick {
            level: Level {
                label: label.clone(),
                value: None,
            },
            number: number(label),
            exposure: exposure.map(|exposure| exposure[level]),
        };
        let ticks: Vec<Tick> = factor.levels.iter().enumerate().map(tick).collect();
        Self {
            column: column.to_owned(),
            reference: ticks[factor.base].clone(),
            ticks,
            factor: Some(index),
        }
    }

    /// Each point takes the exposure of the values nearest it.
    fn on_grid(values: &ByValue, grid: &[f64]) -> Self {
        let middles: Vec<f64> = grid
            .windows(2)
            .map(|pair| pair[0].midpoint(pair[1]))
            .collect();
        let groups = values.group(grid.len(), |value| band_of(&middles, value));
        let ticks: Vec<Tick> = grid
            .iter()
            .zip(groups)
            .map(|(&value, (exposure, _))| Tick::at(value, value.to_string(), Some(exposure)))
            .collect();
        let median = values.median();
        Self {
            column: values.column.clone(),
            reference: Tick::at(median, median.to_string(), None),
            ticks,
            factor: None,
        }
    }

    /// Each band is rated at the mean value of its exposure. Bands that had none are left out.
    fn in_bands(values: &ByValue, breaks: &[f64]) -> Self {
        let groups = values.group(breaks.len() + 1, |value| band_of(breaks, value));
        let tick = |band: usize| {
            let (exposure, mean) = groups[band];
            Some(Tick::at(mean?, band_label(breaks, band), Some(exposure)))
        };
        let median = values.median();
        Self {
            column: values.column.clone(),
            reference: tick(band_of(breaks, median))
                .unwrap_or_else(|| Tick::at(median, median.to_string(), None)),
            ticks: (0..groups.len()).filter_map(tick).collect(),
            factor: None,
        }
    }

    /// Adds this column to `portfolio`, with each row at a tick or else at the reference.
    pub(super) fn add_to(
        &self,
        portfolio: Portfolio<'static>,
        ticks: impl Iterator<Item = Option<usize>>,
    ) -> Result<Portfolio<'static>, Error> {
        let all = || self.ticks.iter().chain([&self.reference]);
        let codes = ticks.map(|tick| tick.unwrap_or(self.ticks.len()));
        match all().map(|tick| tick.number).collect::<Option<Vec<f64>>>() {
            Some(numbers) => portfolio.with_numbers(
                &self.column,
                codes.map(|code| numbers[code]).collect::<Vec<_>>(),
            ),
            None => {
                let labels = all().map(|tick| &tick.level.label);
                portfolio.with_levels(
                    &self.column,
                    codes.map(|code| code as u32).collect::<Vec<_>>(),
                    labels,
                )
            }
        }
    }
}

impl Tick {
    fn at(value: f64, label: String, exposure: Option<f64>) -> Self {
        Self {
            level: Level {
                label,
                value: Some(value),
            },
            number: Some(value),
            exposure,
        }
    }
}

/// `points` even steps over the range; or else the values themselves, or round ones if many.
fn default_grid(values: &[f64], points: Option<usize>) -> Vec<f64> {
    let (min, max) = (values[0], values[values.len() - 1]);
    let inner: Vec<f64> = match points {
        _ if values.len() <= 2 => return values.to_vec(),
        None if values.len() <= LISTED => return values.to_vec(),
        Some(points) => (1..points - 1)
            .map(|k| min + (max - min) * k as f64 / (points - 1) as f64)
            .collect(),
        None => {
            let least = (max - min) / STEPS;
            let unit = 10_f64.powf(least.log10().floor());
            let step = unit
                * [1.0, 2.0, 5.0]
                    .into_iter()
                    .find(|multiple| multiple * unit >= least)
                    .unwrap_or(10.0);
            (0..=STEPS as u32)
                .map(|k| ((min / step).ceil() + f64::from(k)) * step)
                .collect()
        }
    };
    let inner = inner
        .into_iter()
        .map(tidy)
        .filter(|&value| min < value && value < max);
    let mut grid: Vec<f64> = [min].into_iter().chain(inner).chain([max]).collect();
    grid.dedup();
    grid
}
