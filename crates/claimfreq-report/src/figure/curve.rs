//! The relativities of a number as a curve, over the range that holds the business.

use claimfreq_tariff::{CellTotals, RatingCell};
use claimfreq_text::number;

use super::base::Figure;
use crate::Error;
use crate::plot::{Axis, BLUE, GREY, Mark, ORANGE, Plot, Scale};

/// The share of the exposure at each end that is not drawn.
const TAIL: f64 = 0.002;
/// Neighbouring cells are pooled into about so many observed points.
const OBSERVED_POINTS: f64 = 25.0;
/// A pool in a thin range needs this many expected claims, for a Poisson error of about 22%.
const MIN_WIDE_POOL_CLAIMS: f64 = 20.0;
/// The last pool cannot grow further, so it is drawn with as few expected claims as this.
const MIN_LAST_POOL_CLAIMS: f64 = 5.0;

/// The cells of a continuous variable, each with its value.
pub(super) type Grid<'a> = Vec<(f64, &'a RatingCell)>;

pub(super) struct Curve<'a> {
    pub(super) variable: &'a str,
    /// Cells on a finer grid, which make the line smooth.
    pub(super) line: &'a Grid<'a>,
    pub(super) grid: &'a Grid<'a>,
    /// The exposure, actual claims and expected claims of each cell of `grid`, if they are known.
    pub(super) totals: &'a [CellTotals],
}

impl Curve<'_> {
    pub(super) fn draw(&self, title: String, mut caption: String) -> Result<Figure, Error> {
        let (low, high) = self.range();
        let is_inside = |x: f64| (low..=high).contains(&x);
        let beyond = || {
            self.grid
                .iter()
                .filter(|(x, _)| !is_inside(*x))
                .map(|(_, cell)| cell.relativity)
        };
        if let Some((least, most)) = beyond().reduce(f64::min).zip(beyond().reduce(f64::max)) {
            let [low, high] = [low, high].map(|end| format!("{end:.3e}").parse().unwrap_or(end));
            let [least, most] = [least, most].map(|relativity| number::significant(relativity, 3));
            caption += &format!(
                " Under 0.4% of the exposure lies outside {low} to {high} and is not drawn; its relativities are {least} to {most}."
            );
        }
        let mut line = [&self.line[..], self.grid].concat();
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        line.dedup_by_key(|(x, _)| *x);
        let points = || line.iter().copied().filter(|(x, _)| is_inside(*x));
        let band = points().filter_map(|(x, cell)| Some((x, cell.lower?, cell.upper?)));
        let line = Mark::line(BLUE, points().map(|(x, cell)| (x, cell.relativity)));
        let mut marks = vec![Mark::band(BLUE, band), Mark::rule(1.0)];
        match self.observed(is_inside) {
            observed if observed.is_empty() => marks.push(line),
            observed => marks.extend([
                line.label("Fitted"),
                Mark::dots(ORANGE, observed).label("Observed"),
            ]),
        }
        let mut plot = Plot::new(
            Axis::linear(self.variable),
            Axis::new("Relativity", Scale::Log),
            marks,
        )
        .height(220);

        let bars = self.grid.iter().filter(|(x, _)| is_inside(*x));
        let bars: Vec<_> = bars
            .filter_map(|(x, cell)| Some((*x, 0.0, cell.exposure?)))
            .collect();
        // Size the bars by the median step, because the point at the reference value makes the grid
        // uneven.
        let mut gaps: Vec<_> = bars.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        gaps.sort_by(f64::total_cmp);
        if let Some(gap) = gaps.get(gaps.len() / 2) {
            // Where the grid is dense, its bars are pooled to that step.
            let place = |bar: &(f64, f64, f64)| ((bar.0 - bars[0].0) / gap).round();
            let pool = |run: &[(f64, f64, f64)]| match run {
                [only] => *only,
                _ => (
                    bars[0].0 + place(&run[0]) * gap,
                    0.0,
                    run.iter().map(|bar| bar.2).sum(),
                ),
            };
            let bars: Vec<_> = bars
                .chunk_by(|a, b| place(a) == place(b))
                .map(pool)
                .collect();
            plot = plot.with_lower_panel(
                Axis::linear("Exposure"),
                vec![Mark::bars(GREY, 0.8 * gap, bars)],
            );
        }
        Ok(Figure::new(title, caption, plot.to_svg()?))
    }

    /// The range of values without the nearly empty tails, or all values if no range would be left.
    fn range(&self) -> (f64, f64) {
        let exposure = |(_, cell): &(f64, &RatingCell)| cell.exposure.unwrap_or(0.0);
        let tail = TAIL * self.grid.iter().map(exposure).sum::<f64>();
        let end = |cells: &mut dyn Iterator<Item = &(f64, &RatingCell)>| {
            let mut sum = 0.0;
            let is_past = |point: &&(f64, &RatingCell)| {
                sum += exposure(point);
                sum > tail
            };
            cells.filter(is_past).map(|(x, _)| *x).next()
        };
        let ends = end(&mut self.grid.iter()).zip(end(&mut self.grid.iter().rev()));
        ends.filter(|(low, high)| low < high)
            .unwrap_or((f64::MIN, f64::MAX))
    }

    /// The observed relativities, as (value, relativity) points. Neighbouring cells are pooled until
    /// they hold their share of the expected claims, or span their share of the cells and expect
    /// enough claims.
    fn observed(&self, is_inside: impl Fn(f64) -> bool) -> Vec<(f64, f64)> {
        let cells = self.grid.iter().zip(self.totals);
        let cells =
            Vec::from_iter(cells.filter(|((x, _), totals)| is_inside(*x) && totals.expected > 0.0));
        let share = cells.iter().map(|(_, totals)| totals.expected).sum::<f64>() / OBSERVED_POINTS;
        let (mut points, mut pool) = (Vec::new(), Pool::default());
        for (at, ((x, cell), totals)) in cells.iter().enumerate() {
            pool.cells += 1.0;
            pool.actual += totals.actual;
            pool.expected += totals.expected;
            pool.expected_by_other_tables += totals.expected / cell.relativity;
            pool.value_moment += x * totals.expected;
            let is_wide = pool.cells >= cells.len() as f64 / OBSERVED_POINTS
                && pool.expected >= MIN_WIDE_POOL_CLAIMS;
            let is_last = at + 1 == cells.len() && pool.expected >= MIN_LAST_POOL_CLAIMS;
            if pool.expected >= share || is_wide || is_last {
                let point = (
                    pool.value_moment / pool.expected,
                    pool.actual / pool.expected_by_other_tables,
                );
                points.extend((pool.actual > 0.0).then_some(point));
                pool = Pool::default();
            }
        }
        points
    }
}

/// The sums over the neighbouring cells that make one observed point.
#[derive(Default)]
struct Pool {
    cells: f64,
    actual: f64,
    expected: f64,
    /// The expected claims at a relativity of 1 in this table.
    expected_by_other_tables: f64,
    /// The sum of each cell's value times its expected claims.
    value_moment: f64,
}
