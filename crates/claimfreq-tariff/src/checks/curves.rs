//! Where a fitted curve takes implausible values. [`DoubtKind`] states the two rules.
//!
//! A curve is traced at its column's observed values and between them: once for each cell of the
//! factors that it interacts with, and with other numbers at their medians.

use std::collections::BTreeSet;

use claimfreq_terms::Portfolio;
use claimfreq_terms::internal::{Coding, Encoded, Layout, Row, Variable};
use claimfreq_text::number::significant;

use super::cells::label;
use super::range::DoubtfulRange;
use crate::doubt::DoubtKind;
use crate::exposure::ByValue;
use crate::linear::LinearModel;

/// Between two observed values, a curve is wild if it is this many times as high as at both, or as
/// low.
const BETWEEN_RATIO: f64 = 2.0;
/// Where exposure is thin, a curve is wild if it is this many times as high as at the nearest
/// percentiles.
const THIN_RISE: f64 = 3.0;
/// The same ratio for a fall. It is larger because a fall errs by at most the price itself, and
/// because real risks do fade in a tail, as with vintage cars.
const THIN_FALL: f64 = 20.0;
/// A rise or fall is accepted as real if its logarithm has at most this standard error.
const THIN_STD_ERROR: f64 = 0.1;
/// A gap between observed values that exceeds the range divided by this is traced in eight parts
/// and not two, because a curve has room to swing there.
const NARROW_GAPS_PER_RANGE: f64 = 200.0;

pub(super) fn wild_ranges(model: &LinearModel) -> Vec<DoubtfulRange> {
    let curves = model.exposure.numbers.iter();
    let curves = curves.filter_map(|table| Curve::new(model, table));
    curves.flat_map(|curve| curve.ranges()).collect()
}

struct Curve<'a> {
    model: &'a LinearModel,
    table: &'a ByValue,
    /// The variables that are functions of the column.
    variables: Vec<usize>,
    /// The values at which the curve is evaluated, in ascending order.
    points: Vec<f64>,
    /// The positions among `points` of the observed values.
    observed: Vec<usize>,
    /// The positions among `points` of the percentiles of exposure, from the 1st to the 99th.
    percentiles: Vec<usize>,
    /// The column at `points`, and every other column of numbers at its median.
    portfolio: Portfolio<'static>,
}

/// One of a curve's points, with some factors at given levels and the others at their bases.
struct Point<'a> {
    layout: &'a Layout,
    /// Each variable at the curve's points, or `None` for a factor.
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
        encoded.map_or(0.0, |encoded| encoded.bases()[index].values.get(self.index))
    }
}

impl<'a> Curve<'a> {
    fn new(model: &'a LinearModel, table: &'a ByValue) -> Option<Self> {
        let variables = &model.layout.variables;
        let uses = || {
            variables
                .iter()
                .filter(|variable| variable.column == table.column)
        };
        let is_nonlinear = |variable: &Variable| match &variable.coding {
            Coding::Log | Coding::Spline(_) | Coding::BSpline(_) | Coding::Polynomial(_) => true,
            Coding::Powers(powers) => powers.powers != [1.0],
            Coding::Linear => variable.function_of_column().is_some(),
            Coding::Factor(_) => false,
        };
        // If the column is also a factor, a new value is refused as a level and never priced by the
        // curve.
        if !uses().any(is_nonlinear) || !uses().all(Variable::needs_numbers) {
            return None;
        }
        let (points, observed) = points(&table.values);
        let mut portfolio = Portfolio::without_claims(points.len());
        for other in &model.exposure.numbers {
            let medians = vec![other.median(); points.len()];
            portfolio = portfolio.with_numbers(&other.column, medians).ok()?;
        }
        let reads_column =
            |&k: &usize| variables[k].column == table.column && variables[k].factor().is_none();
        Some(Self {
            model,
            table,
            variables: (0..variables.len()).filter(reads_column).collect(),
            portfolio: portfolio.with_numbers(&table.column, points.clone()).ok()?,
            percentiles: table.percentiles().map(|k| observed[k]).collect(),
            points,
            observed,
        })
    }

    fn ranges(&self) -> Vec<DoubtfulRange> {
        let layout = &self.model.layout;
        let encode = |variable: &Variable| match variable.factor() {
            Some(_) => None,
            None => variable.encode(&self.portfolio, &mut |_, _, _| Ok(())).ok(),
        };
        let encoded: Vec<_> = layout.variables.iter().map(encode).collect();
        let mut ranges = Vec::new();
        for factors in self.interacting_factors() {
            for cell in 0..layout.cells(&factors) {
                let levels = factors.iter().copied().zip(layout.levels(&factors, cell));
                ranges.extend(self.trace(&encoded, &levels.collect::<Vec<_>>()));
            }
        }
        ranges
    }

    /// The sets of factors that the curve interacts with. A set that lies within another is left
    /// out.
    fn interacting_factors(&self) -> Vec<Vec<usize>> {
        let layout = &self.model.layout;
        let terms = layout.terms.iter().filter(|term| !term.columns.is_empty());
        let sets: BTreeSet<Vec<usize>> = terms
            .map(|term| term.variables())
            .filter(|variables| variables.iter().any(|k| self.variables.contains(k)))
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

    /// The wild ranges of the curve, with the interacting factors at these (factor, level) pairs.
    fn trace(
        &self,
        encoded: &[Option<Encoded<'_>>],
        levels: &[(usize, usize)],
    ) -> Vec<DoubtfulRange> {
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
        let classify = |point: usize| {
            let (between, _) = excursion(&curve, &self.observed, point)?;
            if between.abs() > BETWEEN_RATIO.ln() {
                return Some((DoubtKind::WildBetweenValues, between));
            }
            let (thin, other) = excursion(&curve, &self.percentiles, point)?;
            let is_far = thin > THIN_RISE.ln() || -thin > THIN_FALL.ln();
            (is_far && std_error(point, other) > THIN_STD_ERROR)
                .then_some((DoubtKind::WildWhereThin, thin))
        };
        let findings: Vec<_> = all.map(|point| (point, classify(point))).collect();
        let kind = |finding: Option<(DoubtKind, f64)>| finding.map(|(kind, _)| kind);
        let runs = findings.chunk_by(|a, b| kind(a.1) == kind(b.1));
        runs.filter_map(|run| {
            let worst = run.iter().filter_map(|(_, finding)| *finding);
            let worst = worst.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            Some(self.range(worst, (run[0].0, run[run.len() - 1].0), levels))
        })
        .collect()
    }

    /// The range between observed values that covers the wild points from `first` to `last`.
    fn range(
        &self,
        (kind, ln_ratio): (DoubtKind, f64),
        (first, last): (usize, usize),
        levels: &[(usize, usize)],
    ) -> DoubtfulRange {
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
        DoubtfulRange {
            kind,
            column: self.table.column.clone(),
            variable: self.variables[0],
            ends: (
                first.checked_sub(1).map_or(from.next_down(), |k| points[k]),
                points.get(last + 1).copied().unwrap_or(to.next_up()),
            ),
            levels: levels.to_vec(),
            description: format!("{description} it {verb} by a factor of {ratio}"),
        }
    }
}

/// The observed `values` with further points between them, and the positions of the observed ones.
fn points(values: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let (min, max) = (values[0], values[values.len() - 1]);
    let (mut points, mut observed) = (vec![min], vec![0]);
    for pair in values.windows(2) {
        let (start, gap) = (pair[0], pair[1] - pair[0]);
        // A power or a logarithm has its pole below the least value, and changes fastest near it.
        // The points are therefore spaced geometrically there.
        let halvings = (4..40).rev().map(|k| gap * 0.5_f64.powi(k));
        let near = halvings.filter(|&step| step > (start - min) / 4.0);
        let parts = if gap > (max - min) / NARROW_GAPS_PER_RANGE {
            8
        } else {
            2
        };
        let even = (1..parts).map(|k| gap * f64::from(k) / f64::from(parts));
        let inner = near.chain(even).map(|step| start + step);
        points.extend(inner.filter(|&x| start < x && x < pair[1]));
        observed.push(points.len());
        points.push(pair[1]);
    }
    (points, observed)
}

/// The log ratio by which the curve at `point` exceeds, or falls short of, its values at the
/// nearest `references` on both sides. It is 0 if the curve lies between those values. The second
/// result is the reference whose value is closer.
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
