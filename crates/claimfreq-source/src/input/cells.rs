//! From the columns that were read to those of a portfolio.

use claimfreq_io::{Labels, Values};
use claimfreq_terms::internal::{MISSING, Packed};
use claimfreq_terms::{Error, Portfolio};

/// Adds a column, less the rows at the ascending positions `dropped`. Its values are moved.
pub(crate) fn add_column<'a>(
    portfolio: Portfolio<'a>,
    name: &str,
    values: Values,
    dropped: &[usize],
) -> Result<Portfolio<'a>, Error> {
    let gaps = values.missing().iter().copied();
    let gaps: Vec<usize> = gaps
        .filter(|row| dropped.binary_search(row).is_err())
        .collect();
    match values {
        Values::Numbers(numbers) if gaps.is_empty() => {
            portfolio.with_packed_numbers(name, packed_without(numbers.packed(), dropped))
        }
        Values::Numbers(numbers) => {
            let mut numbers: Vec<_> = numbers.into_values().into_iter().map(Some).collect();
            gaps.into_iter().for_each(|row| numbers[row] = None);
            portfolio.with_optional_numbers(name, without(numbers, dropped))
        }
        Values::Labels(labels) => {
            let (mut levels, order) = (level_names(&labels), labels.order());
            let mut codes = labels.into_packed().0;
            if !gaps.is_empty() {
                let mut plain = codes.into_vec();
                gaps.iter()
                    .for_each(|&row| plain[row] = levels.len() as u32);
                levels.push(MISSING.to_owned());
                codes = plain.into();
            }
            let portfolio =
                portfolio.with_packed_levels(name, packed_without(&codes, dropped), levels)?;
            match order {
                Some(order) => portfolio.with_order(name, order),
                None => Ok(portfolio),
            }
        }
        _ => Ok(portfolio),
    }
}

/// A column less the rows at the ascending positions `dropped`. Without any, it shares its values.
pub(crate) fn packed_without<T: Copy>(
    column: &Packed<'static, T>,
    dropped: &[usize],
) -> Packed<'static, T> {
    if dropped.is_empty() {
        return column.clone();
    }
    let mut dropped = dropped.iter().peekable();
    column.select((0..column.rows()).filter(|row| dropped.next_if_eq(&row).is_none()))
}

/// `values` less those at the ascending positions `dropped`.
pub(crate) fn without<T>(mut values: Vec<T>, dropped: &[usize]) -> Vec<T> {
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
