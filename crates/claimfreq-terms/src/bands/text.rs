//! A band as people write it.

use claimfreq_formula::{Band, Value};
use claimfreq_text::notation::{Decimal, read_under};

/// The side of a number on which a band lies, and whether it holds that number.
#[derive(Clone, Copy)]
enum Side {
    Below(bool),
    Above(bool),
}

use Side::{Above, Below};

/// The words that may come before a number. A phrase is listed before any that is its prefix.
#[rustfmt::skip]
const BEFORE_NUMBER: [(&str, Side); 15] = [
    ("<=", Below(true)), ("≤", Below(true)), ("up to", Below(true)), ("at most", Below(true)),
    ("<", Below(false)), ("under", Below(false)), ("below", Below(false)), ("less than", Below(false)),
    (">=", Above(true)), ("≥", Above(true)), ("at least", Above(true)),
    (">", Above(false)), ("over", Above(false)), ("above", Above(false)), ("more than", Above(false)),
];

/// The words that may follow a number, after `and`, `or` or `&`.
#[rustfmt::skip]
const AFTER_NUMBER: [(&str, Side); 10] = [
    ("over", Above(true)), ("above", Above(true)), ("more", Above(true)), ("older", Above(true)),
    ("up", Above(true)),
    ("under", Below(true)), ("below", Below(true)), ("less", Below(true)), ("fewer", Below(true)),
    ("younger", Below(true)),
];

/// Reads `<=25`, `under 25`, `65+`, `3 or more`, `(25,40]`, `]25;40]`, `18-24`, `25 to 64`,
/// `25 to under 40` or a single number. `number` reads each end.
pub fn parse_band(label: &str, number: &dyn Fn(&str) -> Option<f64>) -> Option<Band> {
    let label = label.trim().to_lowercase().replace(['–', '—'], "-");
    let number = |text: &str| number(text.trim());
    if let Some(x) = number(&label) {
        return Some(Band::new((x, true), (x, true)));
    }
    let band = one_sided(&label, &number).or_else(|| bracketed(&label, &number));
    band.or_else(|| two_ended(&label, &number))
}

/// Reads a band of dates in ISO 8601, with its ends [in years](Value::in_years). It is closed on the
/// right, so that one which starts on the day after another ends leaves no gap.
pub fn parse_dates(label: &str) -> Option<Band> {
    let band = parse_band(label, &|text| match Value::of_label(text) {
        date @ Value::Date(_) => date.in_years().ok(),
        _ => None,
    })?;
    let end = |years: f64, is_day_before: bool| match is_day_before && years.is_finite() {
        true => Value::of_years(years.next_down()).in_years().ok(),
        false => Some(years),
    };
    Some(Band::new(
        (end(band.low, band.includes_low)?, false),
        (end(band.high, !band.includes_high)?, band.high.is_finite()),
    ))
}

/// The labels from the lowest to the highest, if all are bands and no two overlap.
pub fn band_order(labels: &[String]) -> Option<Vec<String>> {
    [Decimal::Point, Decimal::Comma]
        .into_iter()
        .find_map(|mark| {
            let band = |label: &str| parse_band(label, &|text| read_under(mark, text));
            let bands = labels
                .iter()
                .map(|label| Some((band(label).or_else(|| parse_dates(label))?, label)));
            let mut bands: Vec<_> = bands.collect::<Option<_>>()?;
            bands.sort_by(|(a, _), (b, _)| a.low.total_cmp(&b.low).then(a.high.total_cmp(&b.high)));
            let are_apart = bands.is_sorted_by(|(a, _), (b, _)| a.high <= b.low);
            are_apart.then(|| bands.into_iter().map(|(_, label)| label.clone()).collect())
        })
}

/// Reads a band with one end, such as `under 25` or `65+`.
fn one_sided(label: &str, number: &dyn Fn(&str) -> Option<f64>) -> Option<Band> {
    let before = |&(words, side): &(&str, Side)| Some((label.strip_prefix(words)?, side));
    let after = |&(word, side): &(&str, Side)| {
        let rest = label.strip_suffix(word)?.trim_end();
        let mut joined = ["and", "or", "&"].into_iter();
        Some((joined.find_map(|word| rest.strip_suffix(word))?, side))
    };
    let (end, side) = (BEFORE_NUMBER.iter().find_map(before))
        .or_else(|| AFTER_NUMBER.iter().find_map(after))
        .or_else(|| Some((label.strip_suffix('+')?, Above(true))))?;
    Some(match side {
        Below(included) => Band::new((f64::NEG_INFINITY, false), (number(end)?, included)),
        Above(included) => Band::new((number(end)?, included), (f64::INFINITY, false)),
    })
}

/// Reads an interval such as `(25,40]` or `]25;40]`.
fn bracketed(label: &str, number: &dyn Fn(&str) -> Option<f64>) -> Option<Band> {
    let inner = label
        .strip_prefix(['(', '[', ']'])?
        .strip_suffix([')', ']', '['])?;
    let end = |text: &str| match text.trim() {
        "inf" | "+inf" | "∞" | "+∞" => Some(f64::INFINITY),
        "-inf" | "-∞" => Some(f64::NEG_INFINITY),
        _ => number(text),
    };
    let separator = [";", ", "].into_iter().find(|mark| inner.contains(mark));
    only_split(inner, separator.unwrap_or(","), |low, high| {
        let (low, high) = (end(low)?, end(high)?);
        let includes_low = label.starts_with('[') && low.is_finite();
        let includes_high = label.ends_with(']') && high.is_finite();
        Some(Band::new((low, includes_low), (high, includes_high)))
    })
}

/// Reads a range such as `18-24` or `25 to under 40`.
fn two_ended(label: &str, number: &dyn Fn(&str) -> Option<f64>) -> Option<Band> {
    let label = label.strip_prefix("from").unwrap_or(label);
    let separator = if label.contains("to") { "to" } else { "-" };
    only_split(label, separator, |low, high| {
        let upper = match number(high) {
            Some(high) => (high, true),
            None => {
                let band = one_sided(high.trim(), number).filter(|band| band.high.is_finite())?;
                (band.high, band.includes_high)
            }
        };
        Some(Band::new((number(low)?, true), upper))
    })
}

/// The band, if exactly one occurrence of `separator` splits the text into two ends in order.
fn only_split(
    text: &str,
    separator: &str,
    band: impl Fn(&str, &str) -> Option<Band>,
) -> Option<Band> {
    /// Two ends with their signs or their thousands marks have no more separators than this.
    const MAX_SEPARATORS: usize = 12;
    let splits = text.match_indices(separator).take(MAX_SEPARATORS);
    let mut bands = splits
        .filter_map(|(at, _)| band(&text[..at], &text[at + separator.len()..]))
        .filter(|band| band.extremes().is_sorted());
    bands.next().filter(|_| bands.next().is_none())
}

#[cfg(test)]
mod tests {
    use claimfreq_text::notation::{Decimal, read};

    fn parsed(label: &str) -> Option<String> {
        let number = |text: &str| Some(read(text)?.value(Decimal::Point));
        super::parse_band(label, &number).map(|band| band.to_string())
    }

    #[test]
    fn every_spelling_gives_its_ends() {
        for (label, band) in [
            ("≤ 25", "<=25"),
            ("Up to 24", "<=24"),
            ("24 or younger", "<=24"),
            ("under 25", "<25"),
            ("<10,000", "<10000"),
            ("65 and over", ">=65"),
            ("3 or more", ">=3"),
            ("20,000+", ">=20000"),
            ("over 64", ">64"),
            ("]25,40]", "(25,40]"),
            ("[0,5;1,5[", "[0.5,1.5)"),
            ("(10,000, 20,000]", "(10000,20000]"),
            ("(10,000,20,000]", "(10000,20000]"),
            ("(100,250]", "(100,250]"),
            ("(-Inf,-5]", "<=-5"),
            ("25 to 64", "[25,64]"),
            ("from 25 to under 40", "[25,40)"),
            ("10 000 – 19 999", "[10000,19999]"),
            ("-5--1", "[-5,-1]"),
            ("0-1.4", "[0,1.4]"),
            ("1e-3", "[0.001,0.001]"),
        ] {
            assert_eq!(parsed(label).as_deref(), Some(band), "{label}");
        }
    }

    #[test]
    fn other_labels_are_no_bands() {
        for label in [
            "young",
            "02-Jan",
            "2024-01",
            "2024-01-31",
            "40-25",
            "(5,5]",
            "A+",
            "over",
            "-",
        ] {
            assert_eq!(parsed(label), None, "{label}");
        }
    }
}
