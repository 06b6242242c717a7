//! Where a fitted curve runs wild. [`DoubtKind`] states the two rules.
//!
//! A curve is traced at its column's observed values and between them: once for each cell of the
//! factors that it interacts with, and with other numbers at their medians.

use std::collections::BTreeSet;

use claimfreq_terms::Portfolio;
use claimfreq_terms::internal::{Coding, Encoded, Layout, Row, Variable};
use claimfreq_text::number::significant;

use super::cells::label;
use super::stretch::Stretch;
use crate::doubt::DoubtKind;
use crate::exposure::ByValue;
use crate::model::Model;

/// The ratio beyond which a curve is wild between observed values.
const BETWEEN_RATIO: f64 = 2.0;
/// The ratio above which it is wild where exposure is thin.
const THIN_RISE: f64 = 3.0;
/// A fall errs by at most the price itself, and real risks do fade in a tail, as with vintage
/// cars. So it is wild only where it leaves next to nothing.
const THIN_FALL: f64 = 20.0;
/// The data vouch for a ratio whose logarithm has a standard error up to this.
const THIN_STD_ERROR: f64 = 0.1;

pub(super) fn wild_stretches(model: &Model) -> Vec<Stretch> {
    let curves = model.exposure.numbers.iter();
    let curves = curves.filter_map(|table| Curve::new(model, table));
    curves.flat_map(|curve| curve.stretches()).collect()
}

struct Curve<'a> {
    model: &'a Model,
    table: &'a ByValue,
    /// The variables that are functions of the column.
    own: Vec<usize>,
    /// Ascending.
    points: Vec<f64>,
    /// The positions among `points` of the observed values.
    observed: Vec<usize>,
    /// Those of the percentiles of exposure, from the 1st to the 99th.
    percentiles: Vec<usize>,
    /// The column at `points`, and every other column of numbers at its median.
    portfolio: Portfolio<'static>,
}

/// One of a curve's points, with some factors at given levels and the others at their bases.
struct Point<'a> {
    layout: &'a Layout,
    /// `None` for a factor.
    encoded: &'a [Option<Encoded<'a>>],
    levels: &'a [(usize, usize)],
    index: usize,
}

impl Row for Point<'_> {
    fn level(&self, variable: usize) -> Option<usize> {
        let base = self.layout.variables[variable].factor()?.base;
        let given = self.levels.iter().find(|(factor, _)| *factor == variable);
        Some(given.map_or(base, |&(_, level)| level))
    }

    fn number(&self, variable: usize, index: usize) -> f64 {
        let encoded = self.encoded[variable].as_ref();
        encoded.map_or(0.0, |own| own.bases()[index].values.get(self.index))
    }
}

impl<'a> Curve<'a> {
    fn new(model: &'a Model, table: &'a ByValue) -> Option<Self> {
        let variables = &model.layout.variables;
        let uses = || variables.iter().filter(|own| own.column == table.column);
        let bends = |variable: &Variable| match &variable.coding {
            Coding::Log | Coding::Spline(_) | Coding::BSpline(_) | Coding::Polynomial(_) => true,
            Coding::Powers(powers) => powers.powers != [1.0],
            Coding::Linear => variable.function_of_column().is_some(),
            Coding::Factor(_) => false,
        };
        // If each value is also a level, no price is read off the curve alone.
        if !uses().any(bends) || !uses().all(Variable::needs_numbers) {
            return None;
        }
        let (points, observed) = points(&table.values);
        let mut portfolio = Portfolio::without_claims(points.len());
        for other in &model.exposure.numbers {
            let medians = vec![other.median(); points.len()];
            portfolio = portfolio.with_numbers(&other.column, medians).ok()?;
        }
        let is_own =
            |&k: &usize| variables[k].column == table.column && variables[k].factor().is_none();
        Some(Self {
            model,
            table,
            own: (0..variables.len()).filter(is_own).collect(),
            portfolio: portfolio.with_numbers(&table.column, points.clone()).ok()?,
            percentiles: table.percentiles().map(|k| observed[k]).collect(),
            points,
            observed,
        })
    }

    fn stretches(&self) -> Vec<Stretch> {
        let layout = &self.model.layout;
        let encode = |variable: &Variable| match variable.factor() {
            Some(_) => None,
            None => variable.encode(&self.portfolio, &mut |_, _, _| Ok(())).ok(),
        };
        let encoded: Vec<_> = layout.variables.iter().map(encode).collect();
        let mut stretches = Vec::new();
        for factors in self.interacting_factors() {
            for cell in 0..layout.cells(&factors) {
                let levels = factors.iter().copied().zip(layout.levels(&factors, cell));
                stretches.extend(self.trace(&encoded, &levels.collect::<Vec<_>>()));
            }
        }
        stretches
    }

    /// The factors of each term that has the curve, unless another such term has them all.
    fn interacting_factors(&self) -> Vec<Vec<usize>> {
        let layout = &self.model.layout;
        let terms = layout.terms.iter().filter(|term| !term.columns.is_empty());
        let sets: BTreeSet<Vec<usize>> = terms
            .map(|term| term.variables())
            .filter(|variables| variables.iter().any(|k| self.own.contains(k)))
            .map(|variables| {
                variables
                    .into_iter()
                    .filter(|&k| layout.is_factor(k))
                    .collect()
            })
            .collect();
        let is_largest = |set: &&Vec<usize>| {
            let has_all = |other: &&Vec<usize>| set.iter().all(|k| other.contains(k));
            sets.iter().filter(has_all).count() == 1
        };
        sets.iter().filter(is_largest).cloned().collect()
    }

    fn trace(&self, encoded: &[Option<Encoded<'_>>], levels: &[(usize, usize)]) -> Vec<Stretch> {
        let (model, layout) = (self.model, &self.model.layout);
        let entries = |index| {
            let mut entries = Vec::new();
            let point = Point {
                layout,
                encoded,
                levels,
                index,
            };
            layout.entries(&point, &mut entries);
            entries
        };
        let all = 0..self.points.len();
        let curve: Vec<f64> = all
            .clone()
            .map(|k| model.combination(&entries(k)))
            .collect();
        let std_error = |point, other| {
            let pairs = entries(point).into_iter().zip(entries(other));
            let mut change: Vec<_> = pairs.map(|((k, x), (_, y))| (k, x - y)).collect();
            model.std_error(&mut change)
        };
        let judge = |point: usize| {
            let (between, _) = excursion(&curve, &self.observed, point)?;
            if between.abs() > BETWEEN_RATIO.ln() {
                return Some((DoubtKind::WildBetweenValues, between));
            }
            let (thin, other) = excursion(&curve, &self.percentiles, point)?;
            let is_far = thin > THIN_RISE.ln() || -thin > THIN_FALL.ln();
            (is_far && std_error(point, other) > THIN_STD_ERROR)
                .then_some((DoubtKind::WildWhereThin, thin))
        };
        let verdicts: Vec<_> = all.map(|point| (point, judge(point))).collect();
        let kind = |verdict: Option<(DoubtKind, f64)>| verdict.map(|(kind, _)| kind);
        let runs = verdicts.chunk_by(|a, b| kind(a.1) == kind(b.1));
        runs.filter_map(|run| {
            let worst = run.iter().filter_map(|(_, verdict)| *verdict);
            let worst = worst.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            Some(self.stretch(worst, (run[0].0, run[run.len() - 1].0), levels))
        })
        .collect()
    }

    /// The stretch around the wild points from `first` to `last`.
    fn stretch(
        &self,
        (kind, ln_ratio): (DoubtKind, f64),
        (first, last): (usize, usize),
        levels: &[(usize, usize)],
    ) -> Stretch {
        let (layout, points, values) = (&self.model.layout, &self.points, &self.table.values);
        let from = values[values.partition_point(|&x| x <= points[first]).max(1) - 1];
        let to = values[values
            .partition_point(|&x| x < points[last])
            .min(values.len() - 1)];
        let mut description = if from == to {
            format!("at {from}")
        } else {
            format!("from {from} to {to}")
        };
        for &(factor, level) in levels {
            description += &format!(" for {}", label(layout, factor, level));
        }
        let verb = if ln_ratio > 0.0 { "rises" } else { "falls" };
        let ratio = match ln_ratio.abs().exp() {
            ratio @ ..1e6 => significant(ratio, 2),
            _ => "over a million".to_owned(),
        };
        Stretch {
            kind,
            column: self.table.column.clone(),
            variable: self.own[0],
            ends: (
                first.checked_sub(1).map_or(from.next_down(), |k| points[k]),
                points.get(last + 1).copied().unwrap_or(to.next_up()),
            ),
            levels: levels.to_vec(),
            description: format!("{description} it {verb} by a factor of {ratio}"),
        }
    }
}

/// The observed `values` with points between them, and where the observed ones stand.
fn points(values: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let (min, max) = (values[0], values[values.len() - 1]);
    let (mut points, mut observed) = (vec![min], vec![0]);
    for pair in values.windows(2) {
        let (start, gap) = (pair[0], pair[1] - pair[0]);
        // A power or a logarithm has its pole below the least value, and bends on the scale of
        // the distance from there.
        let halvings = (4..40).rev().map(|k| gap * 0.5_f64.powi(k));
        let near = halvings.filter(|&step| step > (start - min) / 4.0);
        let parts = if gap > (max - min) / 200.0 { 8 } else { 2 };
        let even = (1..parts).map(|k| gap * f64::from(k) / f64::from(parts));
        let inner = near.chain(even).map(|step| start + step);
        points.extend(inner.filter(|&x| start < x && x < pair[1]));
        observed.push(points.len());
        points.push(pair[1]);
    }
    (points, observed)
}

/// How far the curve at `point` lies above or below its values at the nearest `references` on both
/// sides, and the reference that it is closer to in value.
fn excursion(curve: &[f64], references: &[usize], point: usize) -> Option<(f64, usize)> {
    let above = references.partition_point(|&reference| reference < point);
    let after = *references.get(above).or(references.last())?;
    let before = references[above.saturating_sub(1)];
    let [first, second] = [before, after].map(|other| (curve[point] - curve[other], other));
    Some(match first.0 * second.0 > 0.0 {
        true if first.0.abs() < second.0.abs() => first,
        true => second,
        false => (0.0, point),
    })
}
