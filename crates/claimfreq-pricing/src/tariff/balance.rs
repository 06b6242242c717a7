//! Setting the base frequency so that the tables give a portfolio's claims.

use claimfreq_page::{Cell, Page, Table};
use claimfreq_source::internal::{Scoring, claims_column, exposure_column, if_present};
use claimfreq_source::{Error, Excluded, Input, Log, Request};
use claimfreq_tariff::{Model, Tariff};
use claimfreq_text::number;
use serde::Serialize;

use super::charts::Charts;
use crate::validate::{BANDS, Grouper, pair};

/// A portfolio's claims beside what the model and its tables expect.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Balance {
    /// What the base frequency was multiplied by.
    pub factor: f64,
    /// The Poisson deviance of the model, unless it prices a claim at 0.
    pub model_deviance: Option<f64>,
    /// That of the balanced tables.
    pub table_deviance: Option<f64>,
    /// All the rows, and then those of each level or range of each variable.
    pub segments: Vec<Segment>,
    /// The rows that could not be used.
    pub excluded: Excluded,
}

/// The claims of some rows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Segment {
    /// The variable, or `None` for all the rows.
    pub variable: Option<String>,
    /// Its level or range.
    pub label: Option<String>,
    /// The rows' exposure.
    pub exposure: f64,
    /// Their claims.
    pub actual: f64,
    /// What the model expects.
    pub model: f64,
    /// What the balanced tables expect.
    pub table: f64,
}

/// How the portfolio is read.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rows<'a> {
    pub(super) count: Option<&'a str>,
    pub(super) exposure: Option<&'a str>,
    pub(super) weight: Option<&'a str>,
    pub(super) strict: bool,
}

/// Scales the base of `tariff`, and shows its `charts` the rows.
pub(super) fn balance(
    model: &Model,
    tariff: &mut Tariff,
    charts: &mut Charts,
    (input, rows, scoring): (Input, Rows<'_>, Scoring),
    log: &mut Log,
) -> Result<Balance, Error> {
    if !tariff.offsets.is_empty() {
        return Err(Error::usage(
            "the tables leave out the model's offset, so they cannot be balanced; refit with --exposure or --fixed in its place",
        ));
    }
    let tables = tariff.to_model()?;
    let name = input.name().to_owned();
    let loaded = Request::for_model(model)
        .and_model(&tables)
        .and_flat_tables(model, &input)
        .claims(claims_column(rows.count, &[model])?)
        .exposure(exposure_column(rows.exposure, &[model], log))
        .weight(
            rows.weight
                .or_else(|| if_present(model.weight_column(), &input, log)),
        )
        .strict(rows.strict)
        .read(input, log)?;
    let of_model = scoring.predict(model, &loaded, log)?.expected;
    let mut of_table = scoring.predict(&tables, &loaded, log)?.expected;
    let before = pair(&loaded, &of_table, 0.0)?.overall();
    let factor = before.actual / before.expected;
    if !factor.is_normal() {
        return Err(Error::data(format!(
            "{name} has no claims, or the tables expect none, so they cannot be balanced"
        )));
    }
    let base = [
        &mut tariff.base_frequency,
        &mut tariff.lower,
        &mut tariff.upper,
    ];
    of_table
        .iter_mut()
        .chain(base)
        .for_each(|own| *own *= factor);
    charts.observe(&loaded.portfolio, &of_table)?;

    let [of_model, of_table] = [
        pair(&loaded, &of_model, 0.0)?,
        pair(&loaded, &of_table, 0.0)?,
    ];
    let mut totals = Vec::new();
    for predictions in [&of_model, &of_table] {
        let variables = Grouper::new(predictions, &loaded.portfolio, BANDS)
            .models(&[model])?
            .variables;
        let groups = variables.into_iter().flat_map(|own| {
            let groups = own.groups.into_iter();
            groups.map(move |group| (Some(own.variable.clone()), Some(group.label), group.totals))
        });
        totals.push(
            [(None, None, predictions.overall())]
                .into_iter()
                .chain(groups),
        );
    }
    let segments =
        totals
            .remove(0)
            .zip(totals.remove(0))
            .map(|((variable, label, model), (.., table))| Segment {
                variable,
                label,
                exposure: model.exposure,
                actual: model.actual,
                model: model.expected,
                table: table.expected,
            });
    Ok(Balance {
        factor,
        model_deviance: of_model.poisson_deviance(),
        table_deviance: of_table.poisson_deviance(),
        segments: segments.collect(),
        excluded: loaded.excluded,
    })
}

impl Balance {
    pub(super) fn verdict(&self) -> String {
        let mut text = format!(
            "The base was multiplied by {}, so that the tables give the {} claims of the portfolio.",
            number::fixed(self.factor, 4),
            number::fixed(self.segments[0].actual, 0)
        );
        if let Some((model, table)) = self.model_deviance.zip(self.table_deviance) {
            let [model, table] = [model, table].map(|own| number::fixed(own, 1));
            text +=
                &format!(" There they have a Poisson deviance of {table}, and the model {model}.");
        }
        text
    }

    pub(super) fn page(&self) -> Page {
        let mut table = Table::new([
            "Variable",
            "Group",
            "Exposure",
            "Actual",
            "Model",
            "Table",
            "Actual / table",
        ]);
        for run in self.segments.chunk_by(|a, b| a.variable == b.variable) {
            let mut name = Some(Cell::text(run[0].variable.as_deref().unwrap_or("All")));
            for own in run {
                table.push([
                    name.take().unwrap_or(Cell::Blank),
                    own.label.as_ref().map_or(Cell::Blank, Cell::text),
                    Cell::fixed(own.exposure, 1),
                    Cell::fixed(own.actual, 0),
                    Cell::fixed(own.model, 1),
                    Cell::fixed(own.table, 1),
                    Cell::fixed(own.actual / own.table, 3),
                ]);
            }
        }
        let mut page = Page::new();
        page.heading("Actual claims, and those that the model and the balanced tables expect")
            .table(table);
        page
    }
}
