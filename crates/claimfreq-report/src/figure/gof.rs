//! A table of claim counts against the distributions fitted to it.

use claimfreq_fit::Sample;
use claimfreq_gof::{Comparison, Preselection};

use super::levels::{Level, Levels};
use super::{Figure, Z_95, numbered};
use crate::Error;
use crate::plot::{Axis, BLUE, GREY, INK, Mark, Plot, Scale};

/// Classes drawn one by one; more than these are added up in runs.
const MOST_CLASSES: usize = 150;

impl Figure {
    /// Observed policies by number of claims, and those that each named model expects, on a
    /// logarithmic scale. The comparisons are of one table; the first four are drawn.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn observed_and_expected(models: &[(&str, &Comparison)]) -> Result<Self, Error> {
        let models: Vec<_> = models
            .iter()
            .take(4)
            .map(|(name, table)| (name, Classes::of(table)))
            .collect();
        let mut marks = Vec::new();
        for (index, (name, classes)) in models.iter().enumerate() {
            // Far below one policy, a line would only flatten the rest of the plot.
            let shown = classes.runs.iter().filter(|run| run.expected >= 1e-3);
            marks.push(
                Mark::series(index, shown.map(|run| (run.claims, run.expected))).label(**name),
            );
        }
        let mut caption = "Policies by number of claims; the last class takes the whole tail. \
            The logarithmic scale shows the tail, where models differ."
            .to_owned();
        if let Some((_, classes)) = models.first() {
            let observed = classes.runs.iter().map(|run| (run.claims, run.observed));
            marks.push(Mark::dots(INK, observed).label("observed"));
            caption += &classes.remark();
        }
        let plot = Plot::new(claims_axis(), Axis::new("Policies", Scale::Log), marks).height(300);
        Ok(Self::new("Observed and expected", caption, plot.to_svg()?))
    }

    /// Tukey's hanging rootogram of one model.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn rootogram(model: &str, comparison: &Comparison) -> Result<Self, Error> {
        let classes = Classes::of(comparison);
        let width = 0.7 * classes.width as f64;
        let gap = |run: &Run| run.expected.sqrt() - run.observed.sqrt();
        let runs = || classes.runs.iter();
        let hanging = runs().map(|run| (run.claims, gap(run), run.expected.sqrt()));
        let marks = vec![
            Mark::bars(GREY, width, hanging).label("observed"),
            Mark::line(BLUE, runs().map(|run| (run.claims, run.expected.sqrt()))).label(model),
            Mark::rule(0.0),
        ];
        let gaps = Mark::bars(BLUE, width, runs().map(|run| (run.claims, 0.0, gap(run))));
        let plot = Plot::new(claims_axis(), Axis::linear("√ policies"), marks).over(
            Axis::linear("Gap").including(-1.0).including(1.0),
            vec![gaps, Mark::rule(0.0)],
        );
        let caption = "Each observed bar hangs from the expected curve, and ends at zero where the \
            model is right. The lower panel enlarges the gaps; chance alone seldom makes one beyond ±1.";
        Ok(Self::new(
            "Hanging rootogram",
            caption.to_owned() + &classes.remark(),
            plot.to_svg()?,
        ))
    }

    /// Szymańska's plot of `T(k) = (k + 1) N(k + 1) / N(k)` against `k`.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn frequency_ratios(preselection: &Preselection) -> Result<Self, Error> {
        let ratios = preselection.frequency_ratios.iter().take(4 * MOST_CLASSES);
        let points: Vec<_> = ratios.map(|at| (at.claims as f64, at.ratio)).collect();
        let level = points.iter().map(|point| (point.0, preselection.mean));
        let marks = vec![
            Mark::series(1, level).label("Poisson with the same mean"),
            Mark::line(BLUE, points.clone()),
            Mark::dots(BLUE, points).label("observed"),
        ];
        let plot = Plot::new(
            Axis::new("k", Scale::Whole),
            Axis::linear("T(k)").including(0.0),
            marks,
        );
        let caption = "T(k) = (k + 1) N(k + 1) / N(k), where N(k) policies have k claims. It is level \
            for the Poisson, a falling line for the binomial and a rising line for the negative \
            binomial. The last points rest on few policies.";
        Ok(Self::new(
            "Frequency ratios",
            caption,
            plot.height(220).to_svg()?,
        ))
    }

    /// Named groups side by side: their claim frequencies, and for up to four of them, the shares
    /// of their policies by number of claims.
    ///
    /// # Errors
    /// Fails only if the plotting library does.
    pub fn groups(variable: &str, groups: &[(&str, &Sample)]) -> Result<Vec<Self>, Error> {
        let level = |(name, sample): &(&str, &Sample)| {
            let frequency = sample.frequency();
            let margin = sample
                .frequency_variance()
                .map(|variance| Z_95 * (variance / sample.exposure()).sqrt());
            Level {
                name: (*name).to_owned(),
                estimate: Some(frequency),
                interval: margin.map(|margin| ((frequency - margin).max(0.0), frequency + margin)),
                exposure: sample.exposure(),
            }
        };
        let total =
            |of: fn(&Sample) -> f64| groups.iter().map(|(_, sample)| of(sample)).sum::<f64>();
        let mut figures = Levels {
            title: format!("Claim frequency by {variable}"),
            caption: "Each group with its 95% interval. The line is the whole portfolio's frequency.",
            variable,
            y: Axis::linear("Frequency"),
            reference: total(|sample| sample.frequency() * sample.exposure()) / total(Sample::exposure),
            levels: groups.iter().map(level).collect(),
        }
        .draw()?;
        if groups.len() <= 4 {
            figures.push(Self::group_shares(variable, groups)?);
        }
        Ok(figures)
    }

    fn group_shares(variable: &str, groups: &[(&str, &Sample)]) -> Result<Self, Error> {
        let line = |(index, (name, sample)): (usize, &(&str, &Sample))| {
            let (table, share) = (sample.table(), 1.0 / sample.table().policies() as f64);
            let classes = table.classes().take(4 * MOST_CLASSES);
            let points = classes.map(|(claims, policies)| (claims as f64, share * policies as f64));
            Mark::series(index, points).label(*name)
        };
        let marks = groups.iter().enumerate().map(line).collect();
        let plot = Plot::new(
            claims_axis(),
            Axis::new("Share of policies", Scale::Log),
            marks,
        );
        let caption = "The observed distribution of each group, on a logarithmic scale.";
        Ok(Self::new(
            format!("Claim counts by {variable}"),
            caption,
            plot.to_svg()?,
        ))
    }
}

fn claims_axis() -> Axis {
    Axis::new("Claims", Scale::Whole)
}

/// A comparison's classes, added up in runs of `width`.
struct Classes {
    width: usize,
    runs: Vec<Run>,
}

struct Run {
    claims: f64,
    observed: f64,
    expected: f64,
}

impl Classes {
    fn of(comparison: &Comparison) -> Self {
        let (observed, expected) = (comparison.observed(), comparison.expected());
        // A table with a large mean starts with a long stretch that holds nothing.
        let is_empty = |(seen, due): &(&u64, &f64)| **seen == 0 && **due < 1e-3;
        let skipped = observed.iter().zip(expected).take_while(is_empty).count();
        let (observed, expected) = (&observed[skipped..], &expected[skipped..]);
        let width = observed.len().div_ceil(MOST_CLASSES).max(1);
        let middle = comparison.first_count() as f64 + skipped as f64 + (width - 1) as f64 / 2.0;
        let runs = numbered(observed.chunks(width).zip(expected.chunks(width)));
        let runs = runs.map(|(at, (observed, expected))| Run {
            claims: middle + at * width as f64,
            observed: observed.iter().map(|&policies| policies as f64).sum(),
            expected: expected.iter().sum(),
        });
        Self {
            width,
            runs: runs.collect(),
        }
    }

    fn remark(&self) -> String {
        match self.width {
            1 => String::new(),
            width => format!(" Classes are added up in runs of {width}."),
        }
    }
}
