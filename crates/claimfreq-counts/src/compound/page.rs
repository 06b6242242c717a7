//! The compound distribution in words and tables.

use claimfreq_dist::CountDistribution;
use claimfreq_page::{Cell, Page, Table};
use claimfreq_report::{Figure, Report};
use claimfreq_source::internal::Draft;
use claimfreq_source::{Error, Outcome, Warning, displays_as_page};
use claimfreq_text::number;

use super::output::Output;
use crate::dist::{Quantile, probabilities};

impl Output {
    fn summary(&self) -> Table {
        let single = self.single_claims.as_ref();
        let header = ["", "claims", "one claim per event"];
        let mut table = Table::new(header.into_iter().take(2 + usize::from(single.is_some())));
        let mut add_moment = |name, of: fn(&dyn CountDistribution) -> f64| {
            let row = [Cell::text(name), Cell::significant(of(&self.compound), 6)];
            let beside = single.map(|single| Cell::significant(of(&single.model), 6));
            table.push(row.into_iter().chain(beside));
        };
        add_moment("mean", |law| law.mean());
        add_moment("variance", |law| law.variance());
        add_moment("standard deviation", |law| law.variance().sqrt());
        for (place, Quantile { level, x }) in self.quantiles.iter().enumerate() {
            let row = [Cell::text(format!("quantile {level}")), Cell::count(*x)];
            let beside = single.map(|single| Cell::count(single.quantiles[place].single_claims));
            table.push(row.into_iter().chain(beside));
        }
        table
    }

    fn method(&self) -> String {
        let grid = &self.grid;
        let (first, last) = (number::count(grid.first), number::count(grid.last));
        let check = match grid.mean_error {
            Some(_) => "and checked against the exact mean and variance.".to_owned(),
            None => format!(
                "with a probability of {} beyond. Values further out have grids of their own.",
                number::significant(grid.mass_beyond, 3)
            ),
        };
        format!(
            "Computed by {} from {first} to {last} claims, {check}",
            grid.method
        )
    }
}

fn moment(value: f64) -> String {
    if value.is_finite() {
        number::significant(value, 6)
    } else {
        "infinity".to_owned()
    }
}

displays_as_page!(Output);

impl Outcome for Output {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn verdict(&self) -> String {
        let Some(single) = &self.single_claims else {
            return match self.mean {
                None => "The mean is infinite, so no model with one claim per event can stand in.",
                Some(_) => {
                    "The event law cannot be scaled to the mean of the claims, so there is no \
                     model with one claim per event to compare with."
                }
            }
            .to_owned();
        };
        let spread = match single
            .variance_ratio
            .map(|ratio| ratio.sqrt().recip() - 1.0)
        {
            Some(gap) if gap.abs() < 5e-4 => "has the same standard deviation to 0.1%".to_owned(),
            Some(gap) if gap.is_finite() => {
                let verb = if gap < 0.0 {
                    "understates"
                } else {
                    "overstates"
                };
                format!(
                    "{verb} the standard deviation by {}",
                    number::percent(gap.abs(), 1)
                )
            }
            _ => format!(
                "has a variance of {} against {}",
                moment(single.model.variance()),
                moment(self.compound.variance())
            ),
        };
        let highest = single
            .quantiles
            .iter()
            .max_by(|a, b| a.level.total_cmp(&b.level));
        let quantile = highest.map_or_else(String::new, |highest| {
            format!(
                ", and puts the {} quantile at {} claims against {}",
                highest.level,
                number::count(highest.single_claims),
                number::count(highest.compound)
            )
        });
        let verdict = if single.negligible {
            "may be"
        } else {
            "cannot be"
        };
        format!(
            "Multiple claims {verdict} neglected. The model with one claim per event and the same \
             mean {spread}{quantile}."
        )
    }

    fn report(&self) -> Result<Report, Error> {
        let single = self.single_claims.as_ref().map(|single| &single.model as _);
        let mut draft = Draft::new("Claims when one event can cause several", self);
        draft.figures(Figure::compound(&self.compound, single)?);
        draft.finish()
    }

    fn page(&self) -> Page {
        let mut page = Page::new();
        page.lines([
            format!("Events:           {}", self.events),
            format!("Claims per event: {}", self.per_event),
        ]);
        page.table(self.summary());
        if !self.points.is_empty() {
            let points = self.points.iter();
            page.table(probabilities(
                points.map(|at| (at.x, [at.pmf, at.cdf, at.sf])),
            ));
        }
        page.paragraph(self.method()).paragraph(self.verdict());
        page
    }

    fn table(&self) -> Table {
        let mut table = Table::new(["x", "pmf", "ln_pmf", "cdf", "sf", "level", "single_claims"]);
        for point in &self.points {
            let chances = [point.pmf, point.ln_pmf, point.cdf, point.sf].map(Cell::exact);
            table.push([Cell::count(point.x)].into_iter().chain(chances));
        }
        for (place, quantile) in self.quantiles.iter().enumerate() {
            let mut row = vec![Cell::Blank; 6];
            (row[0], row[5]) = (Cell::count(quantile.x), Cell::exact(quantile.level));
            let single = self.single_claims.as_ref();
            row.extend(single.map(|single| Cell::count(single.quantiles[place].single_claims)));
            table.push(row);
        }
        table
    }
}
