//! Szymańska's Tables 1 to 8 from the inferred counts, as printed and as corrected.

use anyhow::{Context, Result};
use claimfreq_dist::{CountDistribution, Family, FrequencyTable, NegativeBinomial};
use claimfreq_fit::{Estimator, Method, Sample};
use claimfreq_gof::{Measures, Preselection};

use super::examples::counts;
use super::page::{Page, Table};
use super::sheet::{Cell, Role, Sheet};
use super::szymanska_portfolio;
use super::szymanska_slips::{self as slips, measures};

/// The table of each age group, its name there, and its name in `claimfreq-data`.
const GROUPS: [(&str, &str, &str); 5] = [
    ("3", "18-25", "poland-age-18-25"),
    ("4", "25-28", "poland-age-25-28"),
    ("5", "28-43", "poland-age-28-43"),
    ("6", "43-53", "poland-age-43-53"),
    ("7", ">53", "poland-age-over-53"),
];
const MODELS: [(&str, Family); 4] = [
    ("Poi", Family::Poisson),
    ("NB", Family::NegativeBinomial),
    ("PIG", Family::PoissonInverseGaussian),
    ("NA", Family::NeymanA),
];
const MEASURES: [&str; 5] = ["S_r", "w_p", "W_p", "r_max", "D_max"];

pub(super) fn reproduce(sheet: &mut Sheet) -> Result<Page> {
    let (alpha, beta) = szymanska_portfolio::infer(sheet)?;
    let portfolio = NegativeBinomial::from_shape_rate(alpha, beta, 1.0)?;
    sheet.set(("1", "portfolio", "mean"), portfolio.mean())?;
    sheet.set(("1", "portfolio", "S2"), portfolio.variance())?;
    sheet.set(("1", "portfolio", "W"), portfolio.third_central_moment())?;
    sheet.set(("text", "portfolio", "alpha"), alpha)?.slipped = Some(slips::transposed(alpha)?);
    sheet.set(("text", "portfolio", "beta"), beta)?;

    let mut inferred = Table::new(["claims", "0", "1", "2", "3"]);
    let mut conclusion = Table::new([
        "age",
        "least S_r as printed",
        "corrected",
        "Poisson-Pascal r",
        "against the portfolio",
    ]);
    for (table, group, example) in GROUPS {
        let observed = counts(example)?;
        inferred.push(
            group,
            (0..4).map(|claims| observed.frequency(claims).to_string()),
        );
        characteristics(sheet, group, &observed)?;

        let by_moments = |family| {
            Estimator::new()
                .method(Method::Moments)
                .fit(family, &Sample::from(&observed))
        };
        let mut errors = Vec::new();
        for (name, family) in MODELS {
            let right = measures(&observed, slips::first_classes(by_moments(family)?.model()))?;
            let slipped = slips::probabilities(family, observed.mean(), observed.variance())?;
            column(
                sheet,
                (table, name),
                Some(&right),
                measures(&observed, slipped)?,
            )?;
            errors.push((
                name,
                [sheet.printed((table, name, "S_r"))?, right.rms_difference],
            ));
        }
        let against = measures(&observed, slips::first_classes(&portfolio))?;
        column(sheet, ("8", group), Some(&against), against.clone())?;

        let best = |at: usize| {
            errors
                .iter()
                .min_by(|a, b| a.1[at].total_cmp(&b.1[at]))
                .map_or("", |best| best.0)
        };
        let pascal = by_moments(Family::PoissonPascal)
            .ok()
            .filter(|fit| fit.boundary().is_none());
        let r = pascal
            .and_then(|fit| fit.parameter("r"))
            .map_or("none".to_owned(), |r| format!("{r:.2}"));
        let agreement = format!("{:?}", against.agreement()).to_lowercase();
        conclusion.push(
            group,
            [best(0).to_owned(), best(1).to_owned(), r, agreement],
        );
    }

    // Table 2 sets the portfolio's fits against the oldest group, not against the portfolio.
    let oldest = counts(GROUPS[4].2)?;
    for (name, family) in MODELS {
        let slipped = slips::probabilities(family, portfolio.mean(), portfolio.variance())?;
        column(sheet, ("2", name), None, measures(&oldest, slipped)?)?;
    }
    Ok(Page::new(include_str!("pages/szymanska.md"))
        .with("inferred", inferred)
        .with("roles", roles(sheet))
        .with("conclusion", conclusion))
}

fn characteristics(sheet: &mut Sheet, group: &str, observed: &FrequencyTable) -> Result<()> {
    let signs = Preselection::new(observed);
    for (quantity, value) in [
        ("mean", Some(signs.mean)),
        ("S2", Some(signs.variance)),
        ("a", signs.slope),
        ("K", Some(signs.third_central_moment)),
        ("W", signs.negbin_third_central_moment),
    ] {
        sheet.set(("1", group, quantity), value.context(quantity)?)?;
    }
    Ok(())
}

/// Records the measures of the right fit, and those of her fit as she computes them.
fn column(
    sheet: &mut Sheet,
    (table, name): (&str, &str),
    right: Option<&Measures>,
    hers: Measures,
) -> Result<()> {
    let in_order = |measures: &Measures| {
        [
            measures.rms_difference,
            measures.structure_similarity,
            measures.distribution_similarity,
            measures.max_difference,
            measures.max_cdf_difference,
        ]
    };
    let (right, hers) = (right.map(in_order), in_order(&slips::with_squares(hers)));
    for (place, quantity) in MEASURES.into_iter().enumerate() {
        let cell = sheet.cell((table, name, quantity))?;
        (cell.computed, cell.slipped) = (right.map(|right| right[place]), Some(hers[place]));
    }
    Ok(())
}

fn roles(sheet: &Sheet) -> Table {
    let mut table = Table::new(["the cell", "cells"]);
    for (role, words) in [
        (
            Role::Input,
            "is an input, from which counts or parameters were inferred",
        ),
        (Role::Start, "was a starting value of that inference"),
        (Role::Derived, "follows from S_r, as every printed W_p does"),
        (
            Role::Pattern,
            "served to identify a slip, with no parameter fitted",
        ),
        (Role::Check, "is an independent check"),
    ] {
        let is_computed = |cell: &&Cell| cell.computed.or(cell.slipped).is_some();
        let cells = sheet
            .cells
            .iter()
            .filter(is_computed)
            .filter(|cell| cell.role == role);
        table.push(words, [cells.count().to_string()]);
    }
    table
}
