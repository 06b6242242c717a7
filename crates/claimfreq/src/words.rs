//! Small turns of phrase.

use claimfreq_text::number;

/// The level at which a verdict calls a test significant.
pub(crate) const LEVEL: f64 = 0.05;

/// Such as `1 row` or `1,200 rows`.
pub(crate) fn counted(count: impl Into<u128>, noun: &str) -> String {
    let count = count.into();
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", number::count(count))
}

/// Such as `a, b and c`.
pub(crate) fn list(items: &[impl AsRef<str>], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match &items[..] {
        [others @ .., last] if !others.is_empty() => {
            format!("{} {conjunction} {last}", others.join(", "))
        }
        _ => items.concat(),
    }
}

/// Such as `p = 0.031` or `p < 0.001`.
pub(crate) fn chance(p_value: f64) -> String {
    let p_value = number::p_value(p_value);
    match p_value.strip_prefix('<') {
        Some(bound) => format!("p < {bound}"),
        None => format!("p = {p_value}"),
    }
}
