//! From the columns that were read to a portfolio, less the rows that cannot be used.

use claimfreq_glm::Portfolio;
use claimfreq_io::{Column, Frame, Labels, Values};

use super::loaded::{Excluded, Loaded, Origin};
use crate::Error;
use crate::words::counted;
use claimfreq_text::number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Claims,
    Exposure,
    Weight,
    Id,
    Carried,
    Variable,
}

/// Rows that cannot be used for one reason.
struct Fault<'f> {
    column: &'f str,
    /// Such as `missing`.
    what: &'static str,
    /// Ascending, and not empty.
    rows: Vec<usize>,
}

/// The portfolio, and the warning if rows are left out. The columns are moved, never copied.
pub(super) fn load(
    frame: Frame,
    columns: &[(Role, Column)],
    strict: bool,
    keep_zero_exposure: bool,
) -> Result<(Loaded, Option<String>), Error> {
    let position = |wanted| columns.iter().position(|(role, _)| *role == wanted);
    let claims = position(Role::Claims).map(|column| frame.counts(column).values());
    let exposure = position(Role::Exposure).map(|column| frame.numbers(column));
    let weights = position(Role::Weight).map(|column| frame.counts(column));
    let is_empty = |row: usize| {
        weights.is_some_and(|weights| weights.values()[row] == 0 && weights.get(row).is_some())
    };

    let mut faults: Vec<Fault<'_>> = (0..columns.len())
        .map(|column| Fault {
            column: frame.name(column),
            what: "missing",
            rows: frame.values(column).missing().to_vec(),
        })
        .collect();
    if let (Some(exposure), Some(column), false) =
        (exposure, position(Role::Exposure), keep_zero_exposure)
    {
        let zeros = exposure
            .values()
            .iter()
            .enumerate()
            .filter(|&(row, &value)| value == 0.0 && exposure.get(row).is_some());
        faults.push(Fault {
            column: frame.name(column),
            what: "zero",
            rows: zeros.map(|(row, _)| row).collect(),
        });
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

    let mut dropped: Vec<usize> = faults
        .iter()
        .flat_map(|fault| &fault.rows)
        .copied()
        .collect();
    dropped.sort_unstable();
    dropped.dedup();
    let mut excluded = Excluded {
        rows: dropped.len() as u64,
        ..Excluded::default()
    };
    for &row in &dropped {
        let weight = weights.and_then(|weights| weights.get(row)).unwrap_or(1);
        excluded.claims = excluded
            .claims
            .saturating_add(weight.saturating_mul(claims.map_or(0, |claims| claims[row])));
        excluded.exposure +=
            weight as f64 * exposure.map_or(1.0, |exposure| exposure.values()[row]);
    }
    let warning = first.map(|first| {
        let place = frame.places().place(first.rows[0]);
        format!(
            "{}; the first is {place}",
            describe(&excluded, claims.is_some(), &faults)
        )
    });

    if weights.is_some() {
        dropped.extend((0..frame.rows()).filter(|&row| is_empty(row)));
        dropped.sort_unstable();
    }
    Ok((assemble(frame, columns, &dropped, excluded)?, warning))
}

fn describe(excluded: &Excluded, has_claims: bool, faults: &[Fault<'_>]) -> String {
    let reason = |fault: &Fault<'_>| {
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
    columns: &[(Role, Column)],
    dropped: &[usize],
    excluded: Excluded,
) -> Result<Loaded, Error> {
    let rows = frame.rows();
    let (values, places) = frame.into_parts();
    let mut parts: Vec<_> = columns.iter().zip(values).collect();
    let claims = parts
        .iter()
        .position(|((role, _), _)| *role == Role::Claims);
    let mut portfolio = match claims.map(|claims| parts.remove(claims).1) {
        Some(Values::Counts(claims)) => Portfolio::new(without(claims.into_values(), dropped)),
        _ => Portfolio::without_claims(rows - dropped.len()),
    };
    let mut ids = Vec::new();
    for ((role, column), values) in parts {
        portfolio = match (role, values) {
            (Role::Exposure, Values::Numbers(exposure)) => {
                portfolio.with_exposure(without(exposure.into_values(), dropped))?
            }
            (Role::Weight, Values::Counts(weights)) => {
                let weights = without(weights.into_values(), dropped)
                    .into_iter()
                    .map(|weight| weight as f64);
                portfolio.with_weights(weights.collect::<Vec<_>>())?
            }
            (Role::Id, Values::Labels(labels)) => {
                let codes;
                (codes, ids) = labels.into_parts();
                portfolio.with_policies(without(codes, dropped))?
            }
            (Role::Variable, Values::Numbers(numbers)) => {
                portfolio.with_numbers(column.name(), without(numbers.into_values(), dropped))?
            }
            (Role::Variable, Values::Labels(labels)) => {
                let levels = level_names(&labels);
                portfolio.with_levels(
                    column.name(),
                    without(labels.into_parts().0, dropped),
                    levels,
                )?
            }
            _ => portfolio,
        };
    }
    let rows = (!dropped.is_empty()).then(|| without((0..rows).collect(), dropped));
    Ok(Loaded {
        portfolio,
        ids,
        excluded,
        origin: Origin { places, rows },
    })
}

/// `values` less those at the ascending positions `dropped`.
fn without<T>(mut values: Vec<T>, dropped: &[usize]) -> Vec<T> {
    if !dropped.is_empty() {
        let (mut rows, mut dropped) = (0.., dropped.iter().copied().peekable());
        values.retain(|_| {
            rows.next()
                .is_some_and(|row| dropped.next_if_eq(&row).is_none())
        });
    }
    values
}

/// The levels as typed, except that numbers lose what only the program that saved them added:
/// `3.0` is `3` and `0,5` is `0.5`. Codes such as `007` and `1.10` stay as they are.
fn level_names(labels: &Labels) -> Vec<String> {
    let Some(numbers) = labels.level_numbers() else {
        return labels.levels().to_vec();
    };
    let name = |(label, value): (&String, f64)| {
        let is_plain = label
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte))
            && label.parse() == Ok(value);
        let plain = value.to_string();
        let is_padded = label
            .strip_prefix(&plain)
            .is_some_and(|rest| rest.starts_with('.'));
        if is_plain && !is_padded {
            label.clone()
        } else {
            plain
        }
    };
    labels.levels().iter().zip(numbers).map(name).collect()
}
