//! The regression, and the commands that apply its model.

use std::path::PathBuf;
use std::sync::Arc;

use claimfreq::frontend::{Tail, names_sql, parse_change};
use claimfreq::glm::{Base, Covariance, Family};
use claimfreq::page::Row;
use claimfreq::tariff::Direction;
use pyo3::prelude::*;

use super::job::{Job, job};
use crate::columns::Columns;
use crate::failure::Failure;
use crate::model::{Model, Scoring};
use crate::options::{Options, Text};
use crate::outcome::Long;

pub(super) fn regress(options: &Options<'_>) -> PyResult<Job> {
    take!(options => formula: Text, exposure: Text, weight: Text, id: Text, strict: bool);
    take!(options => confidence: f64, significance: f64, holdout: Option<f64>, seed: u64);
    take!(options => likelihood_ratio: bool, compare: bool, smooth: bool, alpha_by_frequency: bool);
    let families = [
        ("poisson", Family::Poisson),
        ("quasipoisson", Family::QuasiPoisson),
        ("negbin", Family::NegativeBinomial),
    ];
    let covariances = [
        ("expected", Covariance::Expected),
        ("observed", Covariance::Observed),
        ("robust", Covariance::Robust),
    ];
    let family = options.one_of("family", &families)?;
    let covariance = options.one_of("covariance", &covariances)?;
    let base = options.one_of(
        "base",
        &[("first", Base::First), ("largest", Base::Largest)],
    )?;
    let (data, fixed) = (options.data()?, options.plain_source("fixed")?);
    job(move || {
        let fit = claimfreq::regress(
            data,
            formula.as_deref().unwrap_or(claimfreq::simulate::FORMULA),
        )
        .family(family.unwrap_or_default())
        .exposure(exposure.as_deref())
        .weight(weight.as_deref())
        .id(id.as_deref())
        .alpha_by_frequency(alpha_by_frequency)
        .base(base.unwrap_or_default())
        .covariance(covariance)
        .confidence(confidence)
        .significance(significance)
        .strict(strict)
        .likelihood_ratio(likelihood_ratio)
        .compare(compare)
        .smooth(smooth)
        .holdout(holdout)
        .seed(seed);
        Ok(fixed
            .into_iter()
            .fold(fit, |fit, table| fit.fixed(table))
            .run()?)
    })
}

pub(super) fn predict(options: &Options<'_>) -> PyResult<Job> {
    take!(options => id: Text, exposure: Text, strict: bool);
    take!(options => confidence: Option<f64>, probabilities: Option<u8>, explain: bool);
    let scoring = Scoring::new(options, &["model"])?;
    let data = scoring.set(options.data()?);
    job(move || {
        let predictions = claimfreq::predict(scoring.model()?, data)
            .id(id.as_deref())
            .confidence(confidence)
            .probabilities(probabilities)
            .explain(explain)
            .exposure(exposure.as_deref())
            .strict(strict)
            .unseen(scoring.unseen)
            .outside(scoring.outside);
        let mut rows = Columns::new(predictions.header());
        let end = predictions.for_each_line(|line, row| {
            rows.push(Some(line()), row.cells());
            Ok::<_, Failure>(())
        })?;
        Ok(Long {
            rows: rows.into(),
            tail: Tail {
                summary: (),
                selection: end.selection,
                warnings: end.warnings,
            },
        })
    })
}

/// `predict` with `total=True`.
pub(super) fn total(options: &Options<'_>) -> PyResult<Job> {
    take!(options => id: Text, exposure: Text, weight: Text, strict: bool);
    take!(options => quantile: Vec<f64>, shock: Option<f64>);
    let scoring = Scoring::new(options, &["model"])?;
    let data = scoring.set(options.data()?);
    job(move || {
        let book = claimfreq::predict(scoring.model()?, data)
            .id(id.as_deref())
            .exposure(exposure.as_deref())
            .weight(weight.as_deref())
            .quantile(quantile)
            .shock(shock)
            .strict(strict)
            .unseen(scoring.unseen)
            .outside(scoring.outside);
        Ok(book.total()?)
    })
}

pub(super) fn rate(options: &Options<'_>) -> PyResult<Job> {
    take!(options => id: Text, count: Text, exposure: Text, confidence: f64, strict: bool);
    let scoring = Scoring::new(options, &["model"])?;
    let (history, next) = (options.data()?, options.source("next")?);
    job(move || {
        let mut rating = claimfreq::rate(scoring.model()?, history)
            .id(id.as_deref())
            .count(count.as_deref())
            .confidence(confidence)
            .exposure(exposure.as_deref())
            .strict(strict)
            .unseen(scoring.unseen)
            .outside(scoring.outside);
        if let Some(next) = next {
            rating = rating.next(scoring.set(next.filter(None)));
        }
        let rated = rating.run()?;
        let mut rows = Columns::new(rated.header());
        rated
            .policies
            .iter()
            .for_each(|policy| rows.push(None, policy.cells()));
        Ok(Long {
            rows: rows.into(),
            tail: Tail {
                summary: rated.summary,
                selection: rated.selection,
                warnings: rated.warnings,
            },
        })
    })
}

pub(super) fn validate(options: &Options<'_>) -> PyResult<Job> {
    take!(options => by: Vec<String>, id: Text, bands: usize, names: [String; 2]);
    take!(options => count: Text, weight: Text, exposure: Text, strict: bool);
    take!(options => history_where: Text, history_is_same_frame: bool, against_column: Text);
    let scoring = Scoring::new(options, &["model", "against"])?;
    let (data, history) = (scoring.set(options.data()?), options.source("history")?);
    job(move || {
        let mut validation = claimfreq::validate(scoring.model()?, data)
            .against(scoring.models.get(1).map(Arc::as_ref))
            .against_column(against_column.as_deref())
            .names([&names[0], &names[1]])
            .history_where(history_where.as_deref())
            .history_is_same_frame(history_is_same_frame)
            .id(id.as_deref())
            .bands(bands)
            .count(count.as_deref())
            .weight(weight.as_deref())
            .exposure(exposure.as_deref())
            .strict(strict)
            .unseen(scoring.unseen)
            .outside(scoring.outside);
        if let Some(history) = history {
            validation = validation.history(history.filter(None));
        }
        Ok(by
            .iter()
            .fold(validation, |validation, variable| validation.by(variable))
            .review()?)
    })
}

pub(super) fn tariff(options: &Options<'_>) -> PyResult<Job> {
    type Points = Vec<(String, Vec<f64>)>;
    take!(options => grid: Points, bands: Points, confidence: f64, max_bands: Vec<(Text, usize)>);
    take!(options => monotone: Vec<(String, String)>, min_exposure: Option<f64>, times: Vec<Model>);
    take!(options => refit: bool, rebase: bool, round: Option<u8>, drop_flat: bool, to: Text, change: Text);
    take!(options => output: Option<PathBuf>, test_quotes: Option<PathBuf>);
    take!(options => count: Text, weight: Text, exposure: Text, strict: bool);
    let (scoring, balance) = (
        Scoring::new(options, &["model"])?,
        options.source("balance")?,
    );
    job(move || {
        let change = change.as_deref().map(parse_change).transpose();
        let mut tariff = claimfreq::tariff(scoring.model()?)
            .confidence(confidence)
            .min_exposure(min_exposure)
            .refit(refit)
            .rebase(rebase)
            .round(round)
            .drop_flat(drop_flat)
            .to(to.as_deref())
            .change(change.map_err(|why| Failure::usage(format_args!("change: {why}")))?)
            .sql(output.as_deref().is_some_and(names_sql))
            .test_quotes(test_quotes.is_some())
            .count(count.as_deref())
            .exposure(exposure.as_deref())
            .weight(weight.as_deref())
            .strict(strict)
            .unseen(scoring.unseen)
            .outside(scoring.outside);
        if let Some(rows) = balance {
            tariff = tariff.balance(rows);
        }
        for (variable, most) in &max_bands {
            tariff = match variable {
                Some(variable) => tariff.max_bands_of(variable, *most),
                None => tariff.max_bands(*most),
            };
        }
        for (variable, direction) in &monotone {
            tariff = match direction.as_str() {
                "up" => tariff.monotone(variable, Direction::Up),
                "down" => tariff.monotone(variable, Direction::Down),
                _ => {
                    return Err(Failure::usage(format_args!(
                        r#"monotone has {direction:?}; it must be "up" or "down""#
                    )));
                }
            };
        }
        for (column, value) in &scoring.settings {
            tariff = tariff.set(column, value);
        }
        for other in &times {
            tariff = tariff.times(&*other.0);
        }
        for (column, values) in &grid {
            tariff = tariff.grid(column, &values[..]);
        }
        for (column, ends) in &bands {
            tariff = tariff.bands(column, &ends[..]);
        }
        Ok(tariff.run()?)
    })
}
