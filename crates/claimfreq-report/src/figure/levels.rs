//! An estimate with its interval for each level of a factor, over bars of exposure.

use claimfreq_text::number;

use super::{Figure, numbered};
use crate::Error;
use crate::plot::{Axis, BLUE, GREY, Mark, ORANGE, Plot, Scale};

/// Levels in one figure, so that each keeps a readable label.
const PER_FIGURE: usize = 40;
/// Levels drawn at all, so that a page stays small.
const MOST: usize = 200;

/// A level with less than this share of the mean exposure does not set the axis.
const SMALL: f64 = 0.02;
/// The most levels beyond the axis that the caption names.
const NAMED: usize = 6;

pub(super) struct Level {
    pub(super) name: String,
    pub(super) estimate: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
    /// Drawn beside the estimate.
    pub(super) observed: Option<f64>,
    pub(super) exposure: f64,
}

pub(super) struct Levels<'a> {
    pub(super) title: String,
    pub(super) caption: &'a str,
    pub(super) variable: &'a str,
    pub(super) y: Axis,
    /// Where the horizontal line stands.
    pub(super) reference: f64,
    pub(super) levels: Vec<Level>,
}

impl Levels<'_> {
    /// As many figures as the levels need, all on the same vertical scales.
    pub(super) fn draw(mut self) -> Result<Vec<Figure>, Error> {
        let mut caption = self.caption.to_owned();
        let all = self.levels.len();
        if all > MOST {
            self.keep_largest();
            caption += &format!(" Of {all} levels, the {MOST} with most exposure are shown.");
        }
        caption += &self.trim();
        let y = self.shared_axis();
        let largest = self
            .levels
            .iter()
            .map(|level| level.exposure)
            .fold(0.0, f64::max);
        let exposure = Axis::linear("Exposure").including(0.0).including(largest);

        let count = self.levels.len().div_ceil(PER_FIGURE).max(1);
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

    /// Cuts all figures to the range of those of the levels that are not nearly empty, and says
    /// what that took away.
    fn trim(&mut self) -> String {
        let total: f64 = self.levels.iter().map(|level| level.exposure).sum();
        let least = SMALL * total / self.levels.len() as f64;
        let large = self.levels.iter().filter(|level| level.exposure >= least);
        let figures = large.flat_map(|own| {
            [
                own.estimate,
                own.observed,
                own.interval.map(|ends| ends.0),
                own.interval.map(|ends| ends.1),
            ]
        });
        let (low, high) = figures
            .flatten()
            .fold((self.reference, self.reference), |(low, high), own| {
                (own.min(low), own.max(high))
            });
        let (mut is_cut, mut hidden) = (false, Vec::new());
        for level in &mut self.levels {
            let whole = (level.estimate, level.observed, level.interval);
            for own in [&mut level.estimate, &mut level.observed] {
                *own = own.filter(|own| (low..=high).contains(own));
            }
            level.interval = level
                .interval
                .filter(|ends| ends.0 <= high && ends.1 >= low)
                .map(|ends| (ends.0.max(low), ends.1.min(high)));
            is_cut |= whole != (level.estimate, level.observed, level.interval);
            let lost = whole.0.filter(|_| level.estimate.is_none());
            hidden.extend(
                lost.map(|own| format!("{} at {}", level.name, number::significant(own, 3))),
            );
        }
        let more = if hidden.len() > NAMED {
            " and others"
        } else {
            ""
        };
        hidden.truncate(NAMED);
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
        ranked.truncate(MOST);
        ranked.sort_by_key(|(place, _)| *place);
        self.levels
            .extend(ranked.into_iter().map(|(_, level)| level));
    }
}
