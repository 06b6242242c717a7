//! What a change from one model to another does to prices.

use claimfreq_page::{Cell, Page, Table};
use claimfreq_report::Figure;
use claimfreq_source::{Error, LoadedPortfolio};
use claimfreq_tariff::Model;
use claimfreq_terms::internal::Expression;
use claimfreq_text::number;
use serde::Serialize;

use super::grouper::Grouper;
use super::performance::{BANDS, pair_with};

/// The ends of the classes of changes. A change on an end counts in the class nearer to 0.
const ENDS: [f64; 10] = [-0.5, -0.25, -0.1, -0.05, -0.01, 0.01, 0.05, 0.1, 0.25, 0.5];
const ROWS: usize = 5;
const SEGMENTS: usize = 10;
/// A smaller share of the exposure is no segment.
const LEAST_SHARE: f64 = 0.005;

/// The second model's prices over the first's, less 1. A rise from a price of 0 is infinite.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Impact {
    /// The change in the total.
    pub change: f64,
    /// The exposure by its change.
    pub distribution: Vec<ChangeClass>,
    /// The rows whose price rises most.
    pub rises: Vec<Change>,
    /// The rows whose price falls most.
    pub falls: Vec<Change>,
    /// The levels and ranges whose total moves most, of those with 0.5% of the exposure or more.
    pub segments: Vec<Change>,
}

/// The exposure whose price changes by so much.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChangeClass {
    /// The least change, if there is one.
    pub lower: Option<f64>,
    /// The greatest change, if there is one.
    pub upper: Option<f64>,
    /// The exposure.
    pub exposure: f64,
    /// Its share of all.
    pub share: f64,
}

/// The change of a row or a segment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// A row's id or line, or a segment's variable and level.
    pub label: String,
    /// Its exposure.
    pub exposure: f64,
    /// Its frequency under the first model.
    pub before: f64,
    /// Its frequency under the second.
    pub after: f64,
    /// The second over the first, less 1.
    pub change: f64,
}

fn change(before: f64, after: f64) -> f64 {
    // Rounding error is no change.
    if before == after {
        0.0
    } else {
        ((after / before - 1.0) * 1e12).round() / 1e12 + 0.0
    }
}

impl Change {
    fn new(label: String, exposure: f64, [before, after]: [f64; 2]) -> Self {
        Self {
            label,
            exposure,
            before: before / exposure,
            after: after / exposure,
            change: change(before, after),
        }
    }
}

impl ChangeClass {
    fn label(&self) -> String {
        let percent = |share: f64| format!("{:+.0}%", 100.0 * share);
        match (self.lower.map(percent), self.upper.map(percent)) {
            (Some(lower), Some(upper)) => format!("{lower} to {upper}"),
            (Some(lower), None) => format!("over {lower}"),
            (None, upper) => format!("under {}", upper.unwrap_or_default()),
        }
    }
}

impl Impact {
    pub(super) fn new(
        loaded: &LoadedPortfolio,
        models: &[&Model],
        by: &[(&str, Expression)],
        [before, after]: [&[f64]; 2],
    ) -> Result<Self, Error> {
        let portfolio = &loaded.portfolio;
        let none = vec![0; portfolio.rows()];
        let [first, second] = [
            pair_with(loaded, &none, before, 0.0)?,
            pair_with(loaded, &none, after, 0.0)?,
        ];
        let total = first.overall().exposure;
        let changes: Vec<f64> = before
            .iter()
            .zip(after)
            .map(|(&a, &b)| change(a, b))
            .collect();

        let mut exposures = [0.0; ENDS.len() + 1];
        for (row, &own) in changes.iter().enumerate() {
            exposures
                [ENDS.partition_point(|&end| if end < 0.0 { end <= own } else { end < own })] +=
                portfolio.total_exposure(row);
        }
        let class = |(at, exposure): (usize, f64)| ChangeClass {
            lower: at.checked_sub(1).map(|below| ENDS[below]),
            upper: ENDS.get(at).copied(),
            exposure,
            share: exposure / total,
        };
        let extremes = |sign: f64| {
            let mut rows: Vec<usize> = (0..changes.len())
                .filter(|&row| sign * changes[row] > 0.0)
                .collect();
            rows.sort_by(|&a, &b| (sign * changes[b]).total_cmp(&(sign * changes[a])));
            let of_row = |row: usize| {
                let label = loaded.id(row).map_or_else(
                    || format!("line {}", loaded.origin.line(row)),
                    str::to_owned,
                );
                Change::new(
                    label,
                    portfolio.total_exposure(row),
                    [before[row], after[row]].map(|own| own * portfolio.weight(row)),
                )
            };
            rows.into_iter().take(ROWS).map(of_row).collect()
        };

        let grouped = |predictions| {
            Ok::<_, Error>(
                Grouper::new(predictions, portfolio, BANDS)
                    .expressions(by)?
                    .models(models)?
                    .variables,
            )
        };
        let mut segments = Vec::new();
        for (old, new) in grouped(&first)?.iter().zip(grouped(&second)?) {
            let large = old
                .groups
                .iter()
                .zip(new.groups)
                .filter(|own| own.0.totals.exposure >= LEAST_SHARE * total);
            segments.extend(large.map(|(a, b)| {
                Change::new(
                    format!("{} {}", old.variable, a.label),
                    a.totals.exposure,
                    [a.totals.expected, b.totals.expected],
                )
            }));
        }
        segments.retain(|own| own.change != 0.0);
        segments.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()));
        segments.truncate(SEGMENTS);
        Ok(Self {
            change: change(first.overall().expected, second.overall().expected),
            distribution: exposures.into_iter().enumerate().map(class).collect(),
            rises: extremes(1.0),
            falls: extremes(-1.0),
            segments,
        })
    }

    pub(super) fn verdict(&self, [first, second]: &[String; 2]) -> String {
        let share = |is: fn(&ChangeClass) -> bool| {
            number::percent(
                self.distribution
                    .iter()
                    .filter(|own| is(own))
                    .map(|own| own.share)
                    .sum(),
                1,
            )
        };
        format!(
            "From {first} to {second} the total changes by {:+.1}%. Prices rise by over 10% for {} of the exposure, and fall by over 10% for {}.",
            100.0 * self.change,
            share(|own| own.lower >= Some(0.1)),
            share(|own| own.upper.is_some_and(|upper| upper <= -0.1)),
        )
    }

    pub(super) fn page(&self) -> Page {
        let mut page = Page::new();
        let mut table = Table::new(["Change", "Exposure", "Share"]);
        for class in &self.distribution {
            table.push([
                Cell::text(class.label()),
                Cell::fixed(class.exposure, 1),
                Cell::percent(class.share, 1),
            ]);
        }
        page.heading("Changes of price").table(table);
        for (heading, what, changes) in [
            ("The segments that move most", "Segment", &self.segments),
            ("The largest rises", "Row", &self.rises),
            ("The largest falls", "Row", &self.falls),
        ] {
            let mut table = Table::new([what, "Exposure", "Frequency before", "After", "Change"]);
            for own in changes {
                table.push([
                    Cell::text(&own.label),
                    Cell::fixed(own.exposure, 1),
                    Cell::fixed(own.before, 4),
                    Cell::fixed(own.after, 4),
                    Cell::percent(own.change, 1),
                ]);
            }
            if !changes.is_empty() {
                page.heading(heading).table(table);
            }
        }
        page
    }

    pub(super) fn csv(&self) -> Table {
        let mut table = Table::new(["lower", "upper", "exposure", "share"]);
        for own in &self.distribution {
            table
                .push([own.lower, own.upper, Some(own.exposure), Some(own.share)].map(Cell::exact));
        }
        table
    }

    pub(super) fn figure(&self) -> Result<Figure, Error> {
        let shares = self.distribution.iter().map(|own| (own.label(), own.share));
        let caption = "The second model's price against the first's.";
        Ok(Figure::shares(
            "Changes of price",
            caption,
            ["Change", "% of the exposure"],
            shares.collect(),
        )?)
    }
}
