//! Warnings that prices may go against a monotone table, whose constraint does not bind the other
//! terms.

use claimfreq_formula::internal::Shrunk;
use claimfreq_formula::{Formula, Variable};
use claimfreq_tariff::internal::Lookup;
use claimfreq_terms::Value;
use claimfreq_text::number::percent;

use super::column::Column;
use crate::{FitWarning, FitWarningKind};

/// The variable of a monotone term, and the sign of its steps.
pub(super) fn monotone_variable(term: &Shrunk) -> Option<(&Variable, f64)> {
    match term {
        Shrunk::Smooth { variable, rises } => Some((variable, if (*rises)? { 1.0 } else { -1.0 })),
        _ => None,
    }
}

pub(super) fn share_a_column(a: &Variable, b: &Variable) -> bool {
    a.columns()
        .any(|name| b.columns().any(|other| other == name))
}

/// The warnings for all monotone terms. `lookups` has the table of each of the `terms` that were
/// fitted for `formula`.
pub(super) fn warnings(
    formula: &Formula,
    terms: &[Shrunk],
    lookups: &[Lookup],
    columns: &[Column<'_>],
) -> Vec<FitWarning> {
    let mut warnings = Vec::new();
    for (term, curve) in terms.iter().zip(lookups) {
        let Some((variable, sign)) = monotone_variable(term) else {
            continue;
        };
        let mut warn = |message| {
            let columns = variable.columns();
            warnings.push(FitWarning::new(
                FitWarningKind::NotMonotone,
                columns,
                message,
            ));
        };
        let column = columns.iter().find(|column| column.variable == variable);
        if let Some(reversal) =
            column.and_then(|column| worst_reversal(column, sign, curve, lookups))
        {
            warn(format!("prices go against {term} {reversal}"));
        }
        // These terms read the column too, but not through its cells, so they cannot be checked.
        let reads = |other: &Variable| share_a_column(variable, other);
        let plain = formula
            .terms()
            .iter()
            .filter(|plain| plain.variables().iter().any(reads));
        let tables = terms.iter().filter(|table| {
            let mut others = table.variables().iter();
            others.any(|other| reads(other) && other.source() != variable.source())
        });
        let unchecked = plain
            .map(ToString::to_string)
            .chain(tables.map(ToString::to_string));
        let unchecked = Vec::from_iter(unchecked).join(" and ");
        if !unchecked.is_empty() {
            warn(format!(
                "{term} does not bind {unchecked}, so prices may go against it"
            ));
        }
    }
    warnings
}

/// Describes the largest step in the wrong direction between two neighbouring values, at the worst
/// levels of the tables' other variables.
fn worst_reversal(
    column: &Column<'_>,
    sign: f64,
    curve: &Lookup,
    lookups: &[Lookup],
) -> Option<String> {
    let cell = |lookup: &Lookup, axis: usize, value: &Value<'_>| {
        Some(lookup.keys[axis].position(value).ok()??.cell)
    };
    let axis = |lookup: &Lookup| {
        (lookup.keys.iter()).position(|key| key.computed.expression == *column.variable.source())
    };
    let tables = Vec::from_iter(
        lookups
            .iter()
            .filter_map(|lookup| Some((lookup, axis(lookup)?))),
    );
    if tables.len() == 1 {
        return None;
    }
    let values = column
        .values
        .values
        .iter()
        .filter(|value| **value != Value::Missing);
    let mut values =
        Vec::from_iter(values.map(|value| (cell(curve, 0, value), column.number(value), value)));
    values.sort_by(|a, b| {
        a.0.cmp(&b.0)
            .then(a.1.unwrap_or(0.0).total_cmp(&b.1.unwrap_or(0.0)))
    });

    let step = |&(lookup, axis): &(&Lookup, usize), ends: [&Value<'_>; 2]| {
        let [Some(from), Some(to)] = ends.map(|value| cell(lookup, axis, value)) else {
            return 0.0;
        };
        let size = lookup.keys[axis].size();
        let others = lookup.effects.len() / size;
        let effect = |cell: usize, other: usize| {
            lookup.effects[if axis == 0 {
                cell * others + other
            } else {
                other * size + cell
            }]
        };
        (0..others)
            .map(|other| sign * (effect(to, other) - effect(from, other)))
            .fold(f64::INFINITY, f64::min)
    };
    let steps = values.array_windows().map(|[from, to]| {
        let ends = [from.2, to.2];
        (
            tables.iter().map(|table| step(table, ends)).sum::<f64>(),
            ends,
        )
    });
    let (worst, ends) = steps
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|step| step.0 < -1e-9)?;
    let culprits = tables.iter().filter(|table| step(table, ends) < 0.0);
    Some(format!(
        "by up to {}, from {} to {}, through {}, which it does not bind; remove one of them",
        percent((sign * worst).exp_m1().abs(), 1),
        ends[0],
        ends[1],
        Vec::from_iter(culprits.map(|(lookup, _)| lookup.term.as_str())).join(" and ")
    ))
}
