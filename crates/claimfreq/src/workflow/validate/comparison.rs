//! A second model beside the first, on the same rows.

use claimfreq_validate::DoubleLiftBand;
use serde::Serialize;

use super::page::measures;
use super::performance::Performance;
use claimfreq_page::{Cell, Page, Table};
use claimfreq_text::number;

/// A second model beside the first, on the same rows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The second model's performance.
    #[serde(flatten)]
    pub performance: Performance,
    /// Actual and expected claims by the ratio of the second model to the first.
    pub double_lift: Vec<DoubleLiftBand>,
    /// What to call the first model and the second.
    #[serde(skip)]
    pub(super) names: [String; 2],
}

impl Comparison {
    pub(super) fn verdict(&self, first: &Performance) -> String {
        let mut ranked = [(&self.names[0], first), (&self.names[1], &self.performance)];
        let deviance = |model: &Performance| model.poisson_deviance.unwrap_or(f64::INFINITY);
        ranked.sort_by(|a, b| deviance(a.1).total_cmp(&deviance(b.1)));
        let [(name, better), (other_name, worse)] = ranked;
        let gain = deviance(worse) - deviance(better);
        let mut text = if better.poisson_deviance.is_none() {
            "Both models expected no claim where one came, so their deviances are infinite."
                .to_owned()
        } else if worse.poisson_deviance.is_none() {
            format!(
                "{name} predicts these claims better: {other_name} expected none where one came."
            )
        } else if gain < 0.05 {
            format!(
                "{name} and {other_name} predict these claims equally well by Poisson deviance."
            )
        } else {
            let gain = number::fixed(gain, 1);
            format!(
                "{name} predicts these claims better than {other_name}: its Poisson deviance is lower by {gain}."
            )
        };
        if let Some((own, other)) = better.gini.zip(worse.gini) {
            let (own, other) = (number::fixed(own, 3), number::fixed(other, 3));
            text += &format!(" The Gini index is {own} for {name} and {other} for {other_name}.");
        }
        text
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
