//! Further points for the default grids, where interpolation would miss the model.

use std::collections::HashMap;

use claimfreq_terms::Error;
use claimfreq_terms::internal::{Variable, roundest};
use claimfreq_text::number::tidy;

use super::level::LevelKind;
use super::options::TariffOptions;
use super::tariff::Tariff;
use crate::exposure::ByValue;
use crate::model::Model;

/// The most that interpolation may miss the logarithm of a relativity by.
const TOLERANCE: f64 = 0.002;
/// Each round can halve every step.
const ROUNDS: usize = 30;
/// A grid of so many points, or a tariff of so many cells, gets no more.
const MOST_POINTS: usize = 400;
const MOST_CELLS: usize = 200_000;

struct Grid<'a> {
    fitted: &'a ByValue,
    points: Vec<f64>,
    /// The numbers at which the model may jump, and the nearest on each side.
    corners: Vec<f64>,
    /// Whether the column held only whole numbers, so that no other needs a point.
    is_whole: bool,
}

impl TariffOptions {
    /// The tariff, with such points in each grid that the options leave open.
    pub(super) fn refined(&self, model: &Model) -> Result<Tariff, Error> {
        let first = self.tabulate(model)?;
        let open = model
            .exposure
            .numbers
            .iter()
            .filter(|own| self.points.is_none() && self.scale(&own.column).is_none());
        let mut grids: Vec<Grid<'_>> = open
            .filter_map(|own| Grid::new(model, own, &first))
            .collect();
        let with = |grids: &[Grid<'_>], more: &[Vec<f64>]| {
            let add = |options: Self, (grid, more): (&Grid<'_>, &Vec<f64>)| {
                options.grid(
                    &grid.fitted.column,
                    sorted([&grid.points[..], more].concat()),
                )
            };
            grids
                .iter()
                .zip(more)
                .fold(self.clone(), add)
                .tabulate(model)
        };
        let cells = |tariff: &Tariff| {
            tariff
                .tables
                .iter()
                .map(|own| own.cells.len())
                .sum::<usize>()
        };
        let (mut size, mut has_grown) = (cells(&first), false);
        for _ in 0..ROUNDS {
            let candidates: Vec<Vec<f64>> = grids.iter().map(Grid::candidates).collect();
            if size > MOST_CELLS || candidates.iter().all(Vec::is_empty) {
                break;
            }
            // The trial may be too large, or leave the domain of an expression.
            let Ok(trial) = with(&grids, &candidates) else {
                break;
            };
            size = cells(&trial);
            let added: usize = grids
                .iter_mut()
                .zip(candidates)
                .map(|(grid, own)| grid.take(own, &trial))
                .sum();
            if added == 0 {
                break;
            }
            has_grown = true;
        }
        match has_grown {
            true => with(&grids, &vec![Vec::new(); grids.len()]),
            false => Ok(first),
        }
    }
}

fn sorted(mut points: Vec<f64>) -> Vec<f64> {
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

impl<'a> Grid<'a> {
    /// `None` if the tariff lists the column by levels or bands.
    fn new(model: &Model, fitted: &'a ByValue, tariff: &Tariff) -> Option<Self> {
        let mut plain = tariff.tables.iter().filter(|own| own.term.is_none());
        let table = plain.find(|own| own.variables == [fitted.column.as_str()])?;
        let points = table.cells.iter().map(|cell| match cell.levels[0].kind {
            LevelKind::Point(point) => Some(point),
            _ => None,
        });
        let is_whole = fitted.means.is_empty() && fitted.values.iter().all(|x| x.fract() == 0.0);
        let constants = |own: &Variable| {
            let breaks = own.factor().map(|factor| factor.breaks.clone());
            let constants = own
                .function_of_column()
                .map(|own| own.expression.constants());
            breaks.into_iter().chain(constants).flatten()
        };
        let around = |x: f64| match is_whole {
            true => [(x - 1.0).ceil(), x.round(), (x + 1.0).floor()],
            false => [-1e-6, 0.0, 1e-6]
                .map(|step| tidy(x + step * 10_f64.powf(x.abs().max(1e-3).log10().floor()))),
        };
        let uses = model
            .layout
            .variables
            .iter()
            .filter(|own| own.column == fitted.column);
        Some(Self {
            fitted,
            points: points.collect::<Option<_>>()?,
            corners: uses.flat_map(constants).flat_map(around).collect(),
            is_whole,
        })
    }

    /// The corners, and a round number inside each step unless every fitted value has its point.
    fn candidates(&self) -> Vec<f64> {
        let inside = |&[low, high]: &[f64; 2]| match roundest(
            low + 0.3 * (high - low),
            low + 0.7 * (high - low),
        ) {
            x if self.is_whole => x.round(),
            x => x,
        };
        let middles = self
            .points
            .array_windows()
            .map(inside)
            .filter(|_| !self.fitted.is_listed());
        let is_new = |x: &f64| self.step_of(*x).is_some() && self.points.len() < MOST_POINTS;
        sorted(
            middles
                .chain(self.corners.iter().copied())
                .map(|x| x + 0.0)
                .filter(is_new)
                .collect(),
        )
    }

    /// The points on either side of a number that is not one itself.
    fn step_of(&self, x: f64) -> Option<[f64; 2]> {
        let above = self.points.partition_point(|&point| point <= x);
        let step = [self.points[above.checked_sub(1)?], *self.points.get(above)?];
        (step[0] < x).then_some(step)
    }

    /// Takes the candidates that interpolation misses in some table of `trial`, and counts them.
    fn take(&mut self, mut candidates: Vec<f64>, trial: &Tariff) -> usize {
        let mut effects: HashMap<u64, Vec<f64>> = HashMap::new();
        for table in trial.tables.iter().filter(|own| own.term.is_none()) {
            let at = table
                .variables
                .iter()
                .position(|own| *own == self.fitted.column);
            for (x, cell) in table
                .cells
                .iter()
                .filter_map(|cell| Some((cell.levels[at?].value?, cell)))
            {
                effects
                    .entry(x.to_bits())
                    .or_default()
                    .push(cell.relativity.ln());
            }
        }
        let is_missed = |x: f64| {
            let [low, high] = self.step_of(x)?;
            let [below, own, above] = [low, x, high].map(|x| effects.get(&x.to_bits()));
            let mut cells = below?.iter().zip(own?).zip(above?);
            Some(cells.any(|((below, own), above)| {
                (below + (above - below) * (x - low) / (high - low) - own).abs() > TOLERANCE
            }))
        };
        candidates.retain(|&x| is_missed(x) == Some(true));
        self.points = sorted([&self.points[..], &candidates].concat());
        candidates.len()
    }
}
