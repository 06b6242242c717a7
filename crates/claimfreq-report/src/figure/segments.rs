//! Figures of plain totals, which the workflows draw.

use super::levels::{Level, Levels};
use super::{Figure, numbered};
use crate::Error;
use crate::plot::{Axis, BLUE, HeatMap, Mark, Plot, Scale};

/// A cell's labels, its exposure, its frequency and the limits of that.
type Cell<'a> = (&'a [String], f64, Option<f64>, Option<(f64, f64)>);

impl Figure {
    /// Not public API: frequencies by one variable or two, whose labels in order are `lines`.
    #[doc(hidden)]
    pub fn frequencies(
        variables: &[String],
        lines: &[Vec<String>],
        overall: f64,
        cells: Vec<Cell<'_>>,
    ) -> Result<Vec<Self>, Error> {
        let title = format!("Frequency by {}", variables.join(" and "));
        if let [first, second] = lines {
            let across = usize::from(second.len() <= first.len());
            let mut map = HeatMap::new(&variables[1 - across], &variables[across]);
            map.order(&lines[1 - across], &lines[across]);
            for (levels, exposure, frequency, _) in cells {
                let Some(frequency) = frequency else { continue };
                // Five claims more keep a cell of little exposure pale.
                let ratio = (frequency * exposure + 5.0) / (overall * exposure + 5.0);
                map.push(
                    &levels[1 - across],
                    &levels[across],
                    ratio,
                    format!("{frequency:.3}"),
                    Some(exposure),
                );
            }
            let caption = "Each cell's frequency over its exposure. Blue is below the portfolio's, and orange above.";
            return Ok(vec![Self::new(
                title,
                caption.to_owned() + &map.caption_note(),
                map.to_svg()?,
            )]);
        }
        let level = |(levels, exposure, estimate, interval): Cell<'_>| Level {
            name: levels.join(", "),
            estimate,
            interval,
            observed: None,
            exposure,
        };
        Levels {
            title,
            caption: "The observed frequency with its exact Poisson limits. The line is the portfolio's.",
            variable: &variables.join(", "),
            y: Axis::linear("Frequency"),
            reference: overall,
            levels: cells.into_iter().map(level).collect(),
        }
        .draw()
    }

    /// Not public API: a bar for each share, in percent.
    #[doc(hidden)]
    pub fn shares(
        title: &str,
        caption: &str,
        [x, y]: [&str; 2],
        shares: Vec<(String, f64)>,
    ) -> Result<Self, Error> {
        let (names, shares): (Vec<_>, Vec<_>) = shares.into_iter().unzip();
        let bars = Mark::bars(
            BLUE,
            0.8,
            numbered(shares).map(|(x, share)| (x, 0.0, 100.0 * share)),
        );
        let plot = Plot::new(
            Axis::new(x, Scale::Names(names)),
            Axis::linear(y),
            vec![bars],
        );
        Ok(Self::new(title, caption, plot.height(220).to_svg()?))
    }
}
