//! Predictions against the claims that came.

use claimfreq_validate::{Band, DoubleLiftBand, Impact, LorenzPoint, Totals};

use super::base::{Figure, Z_95, numbered};
use super::levels::{Level, Levels};
use crate::Error;
use crate::plot::{Axis, DARK, GREY, Mark, Plot, Scale};

impl Figure {
    /// Actual and predicted frequency in bands of rising prediction.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn lift(bands: &[Band]) -> Result<Self, Error> {
        let frequency = |claims: fn(&Totals) -> f64| {
            let totals = numbered(bands.iter().map(|band| &band.totals));
            totals.map(move |(at, totals)| (at + 1.0, claims(totals) / totals.exposure))
        };
        let marks = vec![
            Mark::series(0, frequency(|totals| totals.expected)).label("predicted"),
            Mark::dots(DARK, frequency(|totals| totals.actual)).label("actual"),
        ];
        let x = Axis::new(
            "Band of exposure, from the lowest prediction to the highest",
            Scale::Whole,
        );
        let plot = Plot::new(x, Axis::linear("Frequency").including(0.0), marks);
        let caption = "A steep curve separates risks well; dots on the line are priced right.";
        Ok(Self::new("Lift", caption, plot.to_svg()?))
    }

    /// Two named models against the actual frequency, in bands of the ratio of their predictions.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn double_lift(names: [&str; 2], bands: &[DoubleLiftBand]) -> Result<Self, Error> {
        let frequency = |claims: fn(&DoubleLiftBand) -> f64| {
            numbered(bands).map(move |(at, band)| (at + 1.0, claims(band) / band.exposure))
        };
        let marks = vec![
            Mark::series(0, frequency(|band| band.expected)).label(names[0]),
            Mark::series(1, frequency(|band| band.other_expected)).label(names[1]),
            Mark::dots(DARK, frequency(|band| band.actual)).label("actual"),
        ];
        let x = Axis::new(
            "Band of exposure, by the ratio of the two predictions",
            Scale::Whole,
        );
        let plot = Plot::new(x, Axis::linear("Frequency").including(0.0), marks);
        let caption =
            "The models disagree most in the outer bands. The better one follows the dots there.";
        Ok(Self::new("Double lift", caption, plot.to_svg()?))
    }

    /// The share of the exposure in each class of changes of price.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn impact(impact: &Impact) -> Result<Self, Error> {
        let shares = impact
            .distribution
            .iter()
            .map(|class| (class.to_string(), class.share));
        let caption = "The second model's price against the first's.";
        Self::shares(
            "Changes of price",
            caption,
            ["Change", "% of the exposure"],
            shares.collect(),
        )
    }

    /// The Lorenz curves of up to four named models.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn lorenz(models: &[(&str, &[LorenzPoint])]) -> Result<Self, Error> {
        let mut marks = vec![Mark::line(GREY, [(0.0, 0.0), (1.0, 1.0)]).label("one price for all")];
        for (index, (name, curve)) in models.iter().take(4).enumerate() {
            let points = curve
                .iter()
                .map(|point| (point.exposure_share, point.claims_share));
            marks.push(Mark::series(index, points).label(*name));
        }
        let x = Axis::new(
            "Share of exposure, from the lowest prediction up",
            Scale::Percent,
        );
        let plot = Plot::new(x, Axis::new("Share of claims", Scale::Percent), marks).height(380);
        let caption = "The Gini index is twice the area between a curve and the diagonal.";
        Ok(Self::new("Lorenz curve", caption, plot.to_svg()?))
    }

    /// Actual over expected claims at each named level or band of a variable.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn actual_over_expected(
        variable: &str,
        levels: &[(&str, &Totals)],
    ) -> Result<Vec<Self>, Error> {
        let level = |(name, totals): &(&str, &Totals)| {
            let ends = |(ratio, error): (f64, f64)| {
                ((ratio - Z_95 * error).max(0.0), ratio + Z_95 * error)
            };
            Level {
                observed: None,
                name: (*name).to_owned(),
                estimate: totals.ratio,
                interval: totals.ratio.zip(totals.std_error).map(ends),
                exposure: totals.exposure,
            }
        };
        Levels {
            title: format!("Actual over expected by {variable}"),
            caption: "Where a 95% interval misses 1, the model is off by more than chance.",
            variable,
            y: Axis::linear("Actual / expected"),
            reference: 1.0,
            levels: levels.iter().map(level).collect(),
        }
        .draw()
    }
}
