//! An estimate with its interval for each level of a factor, over bars of exposure.

use claimfreq_text::number;

use super::base::{Figure, numbered};
use crate::Error;
use crate::plot::{Axis, BLUE, GREY, Mark, ORANGE, Plot, Scale};

/// The most levels in one figure, so that each keeps a readable label.
const LEVELS_PER_FIGURE: usize = 40;
/// The most levels that are drawn in all figures together, so that a page stays small.
const MAX_LEVELS: usize = 200;

/// A level with less than this share of the mean exposure does not affect the range of the axis,
/// because its estimate may be extreme.
const MIN_EXPOSURE_SHARE: f64 = 0.02;
/// The most levels beyond the axis that the caption names.
const MAX_NAMED: usize = 6;

pub(super) struct Level {
    pub(super) name: String,
    pub(super) estimate: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
    /// The observed value, which is drawn beside the estimate.
    pub(super) observed: Option<f64>,
    pub(super) exposure: f64,
}

pub(super) struct Levels<'a> {
    pub(super) title: String,
    pub(super) caption: &'a str,
    pub(super) variable: &'a str,
    pub(super) y: Axis,
    /// The height of the horizontal reference line.
    pub(super) reference: f64,
    pub(super) levels: Vec<Level>,
}

impl Levels<'_> {
    /// As many figures as the levels need, all on the same vertical scales.
    pub(super) fn draw(mut self) -> Result<Vec<Figure>, Error> {
        let mut caption = self.caption.to_owned();
        let all = self.levels.len();
        if all > MAX_LEVELS {
            self.keep_largest();
            caption += &format!(" Of {all} levels, the {MAX_LEVELS} with most exposure are shown.");
        }
        caption += &self.trim();
        let y = self.shared_axis();
        let largest = self
            .levels
            .iter()
            .map(|level| level.exposure)
            .fold(0.0, f64::max);
        let exposure = Axis::linear("Exposure").including(0.0).including(largest);

        let count = self.levels.len().div_ceil(LEVELS_PER_FIGURE).max(1);
        let parts = self.levels.chunks(self.levels.len().div_ceil(count).max(1));
        let figure = |(part, levels): (usize, &[Level])| {
            let names = Scale::Names(levels.iter().map(|level| level.name.clone()).collect());
            let placed = || numbered(levels);
            let spans =
                placed().filter_map(|(x, level)| level.interval.map(|(from, to)| (x, from, to)));
            let dots = placed().filter_map(|(x, level)| Some((x, level.estimate?)));
            let offset = (0.015 * levels.len() as f64).min(0.3);
            let mut marks = vec![Mark::rule(self.reference), Mark::intervals(BLUE, spans)];
            let observed: Vec<_> = placed()
                .filter_map(|(x, level)| Some((x + offset, level.observed?)))
                .collect();
            match observed.is_empty() {
                true => marks.push(Mark::dots(BLUE, dots)),
                false => marks.extend([
                    Mark::dots(BLUE, dots).label("Fitted"),
                    Mark::dots(ORANGE, observed).label("Observed"),
                ]),
            }
            let bars = Mark::bars(
                GREY,
                0.6,
                placed().map(|(x, level)| (x, 0.0, level.exposure)),
            );
            let plot = Plot::new(Axis::new(self.variable, names), y.clone(), marks);
            let svg = plot
                .height(200)
                .with_lower_panel(exposure.clone(), vec![bars])
                .to_svg()?;
            Ok(match count {
                1 => Figure::new(&self.title, &caption, svg),
                _ => Figure::new(
                    format!("{}, {} of {count}", self.title, part + 1),
                    &caption,
                    svg,
                ),
            })
        };
        parts.enumerate().map(figure).collect()
    }

    /// Clips every estimate and interval to the range that the levels with enough exposure span. It
    /// returns a sentence for the caption on what was cut off.
    fn trim(&mut self) -> String {
        let total: f64 = self.levels.iter().map(|level| level.exposure).sum();
        let least = MIN_EXPOSURE_SHARE * total / self.levels.len() as f64;
        let large = self.levels.iter().filter(|level| level.exposure >= least);
        let values = large.flat_map(|level| {
            [
                level.estimate,
                level.observed,
                level.interval.map(|ends| ends.0),
                level.interval.map(|ends| ends.1),
            ]
        });
        let (low, high) = values
            .flatten()
            .fold((self.reference, self.reference), |(low, high), value| {
                (value.min(low), value.max(high))
            });
        let (mut is_cut, mut hidden) = (false, Vec::new());
        for level in &mut self.levels {
            let untrimmed = (level.estimate, level.observed, level.interval);
            for point in [&mut level.estimate, &mut level.observed] {
                *point = point.filter(|value| (low..=high).contains(value));
            }
            level.interval = level
                .interval
                .filter(|ends| ends.0 <= high && ends.1 >= low)
                .map(|ends| (ends.0.max(low), ends.1.min(high)));
            is_cut |= untrimmed != (level.estimate, level.observed, level.interval);
            let lost = untrimmed.0.filter(|_| level.estimate.is_none());
            hidden.extend(
                lost.map(|estimate| {
                    format!("{} at {}", level.name, number::significant(estimate, 3))
                }),
            );
        }
        let more = if hidden.len() > MAX_NAMED {
            " and others"
        } else {
            ""
        };
        hidden.truncate(MAX_NAMED);
        match (is_cut, &*hidden.join(", ")) {
            (false, _) => String::new(),
            (_, "") => " The axis cuts off the intervals of nearly empty levels.".to_owned(),
            (_, hidden) => format!(" Nearly empty levels lie beyond the axis: {hidden}{more}."),
        }
    }

    fn shared_axis(&self) -> Axis {
        let estimates = self
            .levels
            .iter()
            .flat_map(|level| [level.estimate, level.observed])
            .flatten();
        let ends = self.levels.iter().filter_map(|level| level.interval);
        let values = estimates.chain(ends.flat_map(<[f64; 2]>::from));
        values.fold(self.y.clone(), Axis::including)
    }

    fn keep_largest(&mut self) {
        let mut ranked: Vec<_> = self.levels.drain(..).enumerate().collect();
        ranked.sort_by(|(_, a), (_, b)| b.exposure.total_cmp(&a.exposure));
        ranked.truncate(MAX_LEVELS);
        ranked.sort_by_key(|(place, _)| *place);
        self.levels
            .extend(ranked.into_iter().map(|(_, level)| level));
    }
}
