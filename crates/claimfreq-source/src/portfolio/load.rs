//! From the columns that were read to a portfolio, less the rows that cannot be used.

use claimfreq_formula::Expression;
use claimfreq_io::{Frame, Values};
use claimfreq_tariff::Portfolio;
use claimfreq_terms::internal::{Evaluated, Value};
use claimfreq_text::number;
use rayon::prelude::*;

use super::loaded::{Excluded, LoadedPortfolio, Origin};
use crate::Error;
use crate::input::{Wanted, add_column, located, packed_without, without};
use crate::words::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Claims,
    Exposure,
    Weight,
    Id,
    Carried,
    Variable,
    /// A variable's column that may have missing values, since expressions deal with them.
    Optional,
}

/// Rows that cannot be used for one reason.
struct Fault {
    column: String,
    /// Such as `missing`.
    what: &'static str,
    /// Ascending, and not empty.
    rows: Vec<usize>,
}

/// The portfolio, and the warning if rows are left out. The columns are moved, never copied.
pub(super) fn load(
    frame: Frame,
    columns: &[(Role, Wanted)],
    expressions: &[Expression],
    strict: bool,
    keep_zero_exposure: bool,
) -> Result<(LoadedPortfolio, Option<String>), Error> {
    let position = |wanted| columns.iter().position(|(role, _)| *role == wanted);
    let claims = position(Role::Claims).map(|column| frame.counts(column).packed());
    let exposure = position(Role::Exposure).map(|column| frame.numbers(column));
    let weights = position(Role::Weight).map(|column| frame.counts(column));
    let is_empty = |row: usize| weights.is_some_and(|weights| weights.get(row) == Some(0));

    let mut faults: Vec<Fault> = (0..columns.len())
        .filter(|&column| columns[column].0 != Role::Optional)
        .map(|column| Fault {
            column: frame.name(column).to_owned(),
            what: "missing",
            rows: frame.values(column).missing().to_vec(),
        })
        .collect();
    if let (Some(exposure), Some(column), false) =
        (exposure, position(Role::Exposure), keep_zero_exposure)
    {
        let zeros = exposure.packed().positions(|value| value == 0.0);
        faults.push(Fault {
            column: frame.name(column).to_owned(),
            what: "zero",
            rows: zeros.filter(|&row| exposure.get(row).is_some()).collect(),
        });
    }
    if !expressions.is_empty() {
        let mut unusable = rows_of(&faults);
        unusable.extend((0..frame.rows()).filter(|&row| is_empty(row)));
        unusable.sort_unstable();
        unusable.dedup();
        for expression in expressions {
            faults.push(Fault {
                column: expression.to_string(),
                what: "missing",
                rows: missing_rows(expression, &frame, columns, &unusable)?,
            });
        }
    }
    faults.retain_mut(|fault| {
        fault.rows.retain(|&row| !is_empty(row));
        !fault.rows.is_empty()
    });
    let first = faults.iter().min_by_key(|fault| fault.rows[0]);
    if let Some(Fault { column, what, rows }) = first.filter(|_| strict) {
        let place = frame.places().place(rows[0]);
        return Err(Error::data(format!(
            "{place}, column {column}: the value is {what}, and --strict leaves no row out"
        )));
    }

    let mut dropped = rows_of(&faults);
    let mut excluded = Excluded {
        rows: dropped.len() as u64,
        ..Excluded::default()
    };
    for &row in &dropped {
        let weight = weights.and_then(|weights| weights.get(row)).unwrap_or(1);
        excluded.claims = excluded
            .claims
            .saturating_add(weight.saturating_mul(claims.map_or(0, |claims| claims.get(row))));
        excluded.exposure +=
            weight as f64 * exposure.map_or(1.0, |exposure| exposure.packed().get(row));
    }
    let place = first.map(|first| frame.places().place(first.rows[0]).to_string());
    let warning = place.as_ref().map(|place| {
        format!(
            "{}; the first is {place}",
            describe(&excluded, claims.is_some(), &faults)
        )
    });

    if weights.is_some() {
        dropped.extend((0..frame.rows()).filter(|&row| is_empty(row)));
        dropped.sort_unstable();
    }
    let mut loaded = assemble(frame, columns, &dropped, excluded)?;
    loaded.origin.first_excluded = place;
    Ok((loaded, warning))
}

fn rows_of(faults: &[Fault]) -> Vec<usize> {
    let mut rows: Vec<usize> = faults.iter().flat_map(|fault| fault.rows.clone()).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// The rows, other than those `dropped`, in which an expression is missing.
fn missing_rows(
    expression: &Expression,
    frame: &Frame,
    columns: &[(Role, Wanted)],
    dropped: &[usize],
) -> Result<Vec<usize>, Error> {
    let rows = without((0..frame.rows()).collect(), dropped);
    let mut portfolio = Portfolio::without_claims(rows.len());
    for (column, (role, wanted)) in columns.iter().enumerate() {
        let name = wanted.name();
        if matches!(role, Role::Variable | Role::Optional)
            && expression.columns().any(|own| own == name)
        {
            portfolio = add_column(portfolio, name, frame.values(column).clone(), dropped)?;
        }
    }
    let values = Evaluated::new(expression, &portfolio);
    let values = values.map_err(|error| located(error, frame.places(), |row| rows[row]))?;
    let is_missing = values.map(|value| Ok(*value == Value::Missing))?;
    let missing = rows
        .iter()
        .zip(is_missing)
        .filter(|(_, is_missing)| *is_missing);
    Ok(missing.map(|(&row, _)| row).collect())
}

fn describe(excluded: &Excluded, has_claims: bool, faults: &[Fault]) -> String {
    let reason = |fault: &Fault| {
        format!(
            "{} is {} in {}",
            fault.column,
            fault.what,
            number::count(fault.rows.len() as u64)
        )
    };
    format!(
        "left out {} with {}exposure {} ({})",
        counted(excluded.rows, "row"),
        if has_claims {
            counted(excluded.claims, "claim") + " and "
        } else {
            String::new()
        },
        number::fixed(excluded.exposure, 2),
        faults.iter().map(reason).collect::<Vec<_>>().join(", ")
    )
}

fn assemble(
    frame: Frame,
    columns: &[(Role, Wanted)],
    dropped: &[usize],
    excluded: Excluded,
) -> Result<LoadedPortfolio, Error> {
    let rows = frame.rows();
    let (values, places) = frame.into_parts();
    // A coded column keeps its tally, which is needed below and is quicker made for all at once.
    values
        .par_iter()
        .with_max_len(1)
        .for_each(|values| match values {
            Values::Numbers(own) if dropped.is_empty() => drop(own.packed().counts()),
            Values::Counts(own) if dropped.is_empty() => drop(own.packed().counts()),
            _ => {}
        });
    let mut parts: Vec<_> = columns.iter().zip(values).collect();
    let claims = parts
        .iter()
        .position(|((role, _), _)| *role == Role::Claims);
    let mut portfolio = match claims.map(|claims| parts.remove(claims).1) {
        Some(Values::Counts(claims)) => {
            Portfolio::of_packed_claims(packed_without(claims.packed(), dropped))
        }
        _ => Portfolio::without_claims(rows - dropped.len()),
    };
    let mut ids = Vec::new();
    for ((role, column), values) in parts {
        portfolio = match (role, values) {
            (Role::Exposure, Values::Numbers(exposure)) => {
                portfolio.with_packed_exposure(packed_without(exposure.packed(), dropped))?
            }
            (Role::Weight, Values::Counts(weights)) => {
                let weights = packed_without(weights.packed(), dropped);
                portfolio.with_packed_weights(weights.map(|weight| weight as f64))?
            }
            (Role::Id, Values::Labels(labels)) => {
                let codes;
                (codes, ids) = labels.into_parts();
                portfolio.with_policies(without(codes, dropped))?
            }
            (Role::Variable | Role::Optional, values) => {
                add_column(portfolio, column.name(), values, dropped)?
            }
            _ => portfolio,
        };
    }
    let rows = (!dropped.is_empty()).then(|| without((0..rows).collect(), dropped));
    Ok(LoadedPortfolio {
        portfolio,
        ids,
        excluded,
        origin: Origin {
            places,
            rows,
            selected: None,
            first_excluded: None,
        },
    })
}
