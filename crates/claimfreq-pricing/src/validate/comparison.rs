//! A second model beside the first, on the same rows.

use claimfreq_page::{Cell, Page, Table};
use claimfreq_source::internal::LEVEL;
use claimfreq_text::number;
use claimfreq_validate::{Difference, DoubleLiftBand};
use serde::Serialize;

use super::page::{CHANCE, measures};
use super::performance::Performance;

/// A second model beside the first, on the same rows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The second model's performance.
    #[serde(flatten)]
    pub performance: Performance,
    /// Its Poisson deviance less the first model's.
    pub difference: Difference,
    /// Actual and expected claims by the ratio of the second model to the first.
    pub double_lift: Vec<DoubleLiftBand>,
    /// What to call the first model and the second.
    #[serde(skip)]
    pub(super) names: [String; 2],
}

impl Comparison {
    pub(super) fn verdict(&self, first: &Performance) -> String {
        let ([one, two], difference) = (&self.names, &self.difference);
        let (better, worse) = if difference.deviance < 0.0 {
            (two, one)
        } else {
            (one, two)
        };
        let gain = format!(
            "by {} (s.e. {})",
            number::fixed(difference.deviance.abs(), 1),
            Cell::fixed(difference.std_error, 1)
        );
        let [first_rows, second_rows] = difference.impossible_rows;
        // McNemar's test, with a correction for continuity.
        let excess = (first_rows - second_rows).abs() - 1.0;
        let mut text = if excess > CHANCE * (first_rows + second_rows).sqrt() {
            let (better, worse) = if first_rows > second_rows {
                (two, one)
            } else {
                (one, two)
            };
            format!(
                "{better} predicts these claims better: {worse} is over-fitted, and charges nothing where claims came."
            )
        } else if difference.deviance.abs() < 0.05 {
            format!("{one} and {two} predict these claims equally well by Poisson deviance.")
        } else if difference.p_value.is_some_and(|p| p < LEVEL) {
            format!(
                "{better} predicts these claims better than {worse}: its Poisson deviance is lower {gain}."
            )
        } else {
            format!(
                "These claims do not tell the models apart: the Poisson deviance of {better} is lower \
                 than that of {worse} {gain}, which chance can explain."
            )
        };
        for (name, model) in [(one, first), (two, &self.performance)] {
            if model.impossible_claims > 0.0 {
                text += &format!(
                    " The rows in which {name} expected no claim had {}, and are left out of the deviance.",
                    number::fixed(model.impossible_claims, 0)
                );
            }
        }
        if let Some((own, other)) = first.gini.zip(self.performance.gini) {
            let (own, other) = (number::fixed(own, 3), number::fixed(other, 3));
            text += &format!(" The Gini index is {own} for {one} and {other} for {two}.");
        }
        match text.strip_prefix("the tariff ") {
            Some(rest) => format!("The tariff {rest}"),
            None => text
                .strip_prefix("experience rating ")
                .map_or_else(|| text.clone(), |rest| format!("Experience rating {rest}")),
        }
    }

    pub(super) fn page(&self, first: &Performance) -> Page {
        let [one, two] = &self.names;
        let mut table = Table::new(["Band", "From", "To", "Exposure", "Actual", one, two]);
        self.fill(&mut table);
        let mut page = Page::new();
        page.table(measures(&[(one, first), (two, &self.performance)]))
            .heading(format!(
                "Double lift: actual and expected claims by the ratio of {two} to {one}"
            ))
            .table(table);
        for (own, other) in first.variables.iter().zip(&self.performance.variables) {
            let mut table = Table::new([&*own.variable, "Exposure", "Actual", one, two]);
            for (group, other) in own.groups.iter().zip(&other.groups) {
                let sums = [
                    group.totals.exposure,
                    group.totals.actual,
                    group.totals.expected,
                    other.totals.expected,
                ];
                table.push(
                    [Cell::text(&group.label)]
                        .into_iter()
                        .chain(sums.map(|sum| Cell::fixed(sum, 1))),
                );
            }
            page.table(table);
        }
        page
    }

    pub(super) fn csv(&self) -> Table {
        let mut table = Table::new([
            "band",
            "lower",
            "upper",
            "exposure",
            "actual",
            "expected",
            "other_expected",
        ]);
        self.fill(&mut table);
        table
    }

    fn fill(&self, table: &mut Table) {
        for (number, band) in (1..).zip(&self.double_lift) {
            let ratios = [band.lower, band.upper].map(|ratio| Cell::fixed(ratio, 3));
            let totals = [
                band.exposure,
                band.actual,
                band.expected,
                band.other_expected,
            ]
            .map(|sum| Cell::fixed(sum, 1));
            table.push(
                [Cell::integer(number)]
                    .into_iter()
                    .chain(ratios)
                    .chain(totals),
            );
        }
    }
}
