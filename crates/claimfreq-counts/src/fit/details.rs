//! `--details`: the figures that the default page leaves to the JSON.

use claimfreq_gof::Preselection;

use super::analysis::Tested;
use super::checks::Checks;
use super::output::Output;
use super::wording::{estimate, statistic};
use claimfreq_page::{Cell, Page, Table};
use claimfreq_text::number::significant;

/// Further out, the ratios rest on too few policies to read.
const MAX_RATIOS: usize = 8;

pub(super) fn page(output: &Output) -> Page {
    let (fits, mut page) = (&output.portfolio.fits, Page::new());
    page.heading("Estimates").table(estimates(fits));
    page.heading("Likelihood, G test and Kolmogorov's test")
        .table(tests(fits));
    let models = fits
        .iter()
        .map(|tested| (tested.fit.family().name(), &tested.checks));
    page.heading("Szymańska's measures")
        .table(measures("model", models));
    if let Some(groups) = &output.groups {
        let rows = groups
            .groups
            .iter()
            .map(|group| (group.name.as_str(), &group.against_portfolio.checks));
        page.heading(format!(
            "The groups against the portfolio's {}",
            fits[0].fit.family()
        ));
        page.table(measures(&groups.by, rows));
    }
    if let Some(signs) = &output.preselection {
        page.heading("Pre-selection").paragraph(preselection(signs));
    }
    page
}

fn estimates(fits: &[Tested]) -> Table {
    let mut table = Table::new(["model", "parameter", "estimate", "std error"]);
    for Tested { fit, .. } in fits {
        for (at, name) in fit.family().parameter_names().iter().enumerate() {
            table.push([
                if at == 0 {
                    Cell::text(fit.family())
                } else {
                    Cell::Blank
                },
                Cell::text(name),
                fit.parameter(name)
                    .map_or(Cell::exact(None), |value| Cell::text(estimate(name, value))),
                Cell::significant(fit.std_error(name), 3),
            ]);
        }
    }
    table
}

fn tests(fits: &[Tested]) -> Table {
    let mut table = Table::new(["model", "log-likelihood", "BIC", "G", "p", "lambda", "p"]);
    for Tested { fit, checks, .. } in fits {
        let (g, kolmogorov) = (checks.g_test.as_ref(), checks.kolmogorov.as_ref());
        table.push([
            Cell::text(fit.family()),
            Cell::fixed(fit.log_likelihood(), 2),
            Cell::fixed(fit.bic(), 1),
            statistic(g.map(|test| test.statistic)),
            Cell::p_value(g.and_then(|test| test.p_value)),
            Cell::fixed(kolmogorov.map(|test| test.statistic), 3),
            Cell::p_value(kolmogorov.map(|test| test.p_value)),
        ]);
    }
    table
}

fn measures<'a>(heading: &str, rows: impl Iterator<Item = (&'a str, &'a Checks)>) -> Table {
    let mut table = Table::new([heading, "S_r", "w_p", "W_p", "r_max", "D_max", "agreement"]);
    for (name, checks) in rows {
        let figures = checks.five_measures().map(|value| Cell::fixed(value, 6));
        let agreement = checks.agreement.map(Cell::text);
        table.push(
            [Cell::text(name)]
                .into_iter()
                .chain(figures)
                .chain(agreement),
        );
    }
    table
}

fn preselection(signs: &Preselection) -> String {
    let ratios = signs.frequency_ratios.iter().take(MAX_RATIOS);
    let ratios = ratios.map(|point| (format!("T({})", point.claims), Some(point.ratio)));
    let others = [
        ("slope", signs.slope),
        ("third moment K", Some(signs.third_central_moment)),
        ("negbin's third moment W", signs.negbin_third_central_moment),
    ];
    let figures = ratios.chain(others.map(|(name, value)| (name.to_owned(), value)));
    let figures =
        figures.filter_map(|(name, value)| Some(format!("{name} = {}", significant(value?, 4))));
    figures.collect::<Vec<_>>().join(", ") + "."
}
