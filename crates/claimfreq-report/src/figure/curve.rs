//! The relativities of a number as a curve, over the range that holds the business.

use claimfreq_tariff::RatingCell;
use claimfreq_text::number;

use super::Figure;
use crate::Error;
use crate::plot::{Axis, BLUE, GREY, Mark, ORANGE, Plot, Scale};

/// The share of the exposure at each end that is not drawn.
const TAIL: f64 = 0.002;
/// Neighbouring cells are pooled into about so many observed points.
const POINTS: f64 = 25.0;

/// The cells of a continuous variable, each with its value.
pub(super) type Grid<'a> = Vec<(f64, &'a RatingCell)>;

pub(super) struct Curve<'a> {
    pub(super) variable: &'a str,
    /// Further cells for the line.
    pub(super) line: &'a Grid<'a>,
    pub(super) grid: &'a Grid<'a>,
    /// The exposure, actual claims and expected claims of each cell of `grid`, if they are known.
    pub(super) totals: &'a [[f64; 3]],
}

impl Curve<'_> {
    pub(super) fn draw(&self, title: String, mut caption: String) -> Result<Figure, Error> {
        let (low, high) = self.range();
        let is_inside = |x: f64| (low..=high).contains(&x);
        let beyond = || {
            self.grid
                .iter()
                .filter(|own| !is_inside(own.0))
                .map(|own| own.1.relativity)
        };
        if let Some((least, most)) = beyond().reduce(f64::min).zip(beyond().reduce(f64::max)) {
            let [low, high] = [low, high].map(|own| format!("{own:.3e}").parse().unwrap_or(own));
            let [least, most] = [least, most].map(|own| number::significant(own, 3));
            caption += &format!(
                " Under 0.4% of the exposure lies outside {low} to {high} and is not drawn; its relativities are {least} to {most}."
            );
        }
        let mut line = [&self.line[..], self.grid].concat();
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        line.dedup_by_key(|own| own.0);
        let points = || line.iter().copied().filter(|own| is_inside(own.0));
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

        let bars = self.grid.iter().filter(|own| is_inside(own.0));
        let bars: Vec<_> = bars
            .filter_map(|(x, cell)| Some((*x, 0.0, cell.exposure?)))
            .collect();
        // The median step: the point at the reference value makes the grid uneven.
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

    /// The values between the nearly empty tails, if that leaves a curve.
    fn range(&self) -> (f64, f64) {
        let exposure = |own: &(f64, &RatingCell)| own.1.exposure.unwrap_or(0.0);
        let tail = TAIL * self.grid.iter().map(exposure).sum::<f64>();
        let end = |cells: &mut dyn Iterator<Item = &(f64, &RatingCell)>| {
            let mut sum = 0.0;
            let is_past = |own: &&(f64, &RatingCell)| {
                sum += exposure(own);
                sum > tail
            };
            cells.filter(is_past).map(|own| own.0).next()
        };
        let ends = end(&mut self.grid.iter()).zip(end(&mut self.grid.iter().rev()));
        ends.filter(|(low, high)| low < high)
            .unwrap_or((f64::MIN, f64::MAX))
    }

    /// A pool ends when it expects its share of the claims, or is wide and expects twenty.
    fn observed(&self, is_inside: impl Fn(f64) -> bool) -> Vec<(f64, f64)> {
        let cells = self
            .grid
            .iter()
            .zip(self.totals)
            .filter(|own| is_inside(own.0.0) && own.1[2] > 0.0);
        let cells: Vec<_> = cells.collect();
        let share = cells.iter().map(|own| own.1[2]).sum::<f64>() / POINTS;
        let (mut points, mut pool, mut count) = (Vec::new(), [0.0; 4], 0.0);
        for (at, ((x, cell), [_, actual, expected])) in cells.iter().enumerate() {
            let own = [*actual, *expected, expected / cell.relativity, x * expected];
            (pool, count) = (std::array::from_fn(|k| pool[k] + own[k]), count + 1.0);
            let [actual, expected, of_others, moment] = pool;
            let is_wide = count >= cells.len() as f64 / POINTS && expected >= 20.0;
            if expected >= share || is_wide || (at + 1 == cells.len() && expected >= 5.0) {
                points.extend((actual > 0.0).then_some((moment / expected, actual / of_others)));
                (pool, count) = ([0.0; 4], 0.0);
            }
        }
        points
    }
}
