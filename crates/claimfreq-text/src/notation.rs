//! Numbers as they are written around the world.

use unicode_normalization::UnicodeNormalization;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What the text of a number can mean, before its file's decimal mark is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// The same under either decimal mark: `12`, `1e5`, `1 234`.
    Plain(f64),
    /// A whole number with a leading zero, which may be a code: `007`.
    Padded(f64),
    /// A number only under this decimal mark: `0,5`, `1,234.5`, `1.234.567`.
    Marked(Decimal, f64),
    /// `1,234` or `1.234`: the mark, and the value if it groups thousands.
    Either(Decimal, f64),
}

impl Reading {
    /// The decimal mark that it proves.
    pub fn decimal(self) -> Option<Decimal> {
        match self {
            Self::Marked(decimal, _) => Some(decimal),
            _ => None,
        }
    }

    /// Its value. `decimal` settles one that could be read in two ways, and matters to no other.
    #[inline]
    pub fn value(self, decimal: Decimal) -> f64 {
        match self {
            // Both operands are exact, so the quotient is the correctly rounded decimal.
            Self::Either(mark, value) if mark == decimal => value / 1000.0,
            Self::Plain(value) | Self::Padded(value) => value,
            Self::Marked(_, value) | Self::Either(_, value) => value,
        }
    }
}

/// The number, if the text can be one under this decimal mark.
pub fn read_under(decimal: Decimal, text: &str) -> Option<f64> {
    let reading =
        read(text).filter(|reading| reading.decimal().is_none_or(|shown| shown == decimal))?;
    Some(reading.value(decimal))
}

/// The reading of a finite number, or `None` for any other text.
#[inline]
pub fn read(text: &str) -> Option<Reading> {
    if text.starts_with(|c| matches!(c, '０'..='９' | '－')) {
        return read(&text.nfkc().collect::<String>());
    }
    let (sign, body) = match text.strip_prefix(['-', '−']) {
        Some(body) => (-1.0, body),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    // Adding zero turns -0 into 0.
    let signed = |value: f64| sign * value + 0.0;
    let bytes = body.as_bytes();
    let whole = bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    match bytes[whole..] {
        [] if whole > 1 && text.starts_with('0') => Some(Reading::Padded(finite(body)?)),
        [] | [b'e' | b'E', ..] => Some(Reading::Plain(signed(finite(body)?))),
        [mark @ (b'.' | b','), b'0'..=b'9', b'0'..=b'9', b'0'..=b'9']
            if (1..=3).contains(&whole) && bytes[0] != b'0' =>
        {
            let digits = bytes.iter().filter(|byte| byte.is_ascii_digit());
            let value = digits.fold(0.0, |value, digit| 10.0 * value + f64::from(digit - b'0'));
            let mark = if mark == b'.' {
                Decimal::Point
            } else {
                Decimal::Comma
            };
            Some(Reading::Either(mark, signed(value)))
        }
        [b'.', ..] if let Some(value) = finite(body) => {
            Some(Reading::Marked(Decimal::Point, signed(value)))
        }
        _ if whole == 0 && !body.starts_with(',') => None,
        _ => match (grouped(body, '.', ','), grouped(body, ',', '.')) {
            (Some(value), Some(_)) => Some(Reading::Plain(signed(value))),
            (Some(value), None) => Some(Reading::Marked(Decimal::Point, signed(value))),
            (None, Some(value)) => Some(Reading::Marked(Decimal::Comma, signed(value))),
            (None, None) => None,
        },
    }
}

#[inline]
fn finite(text: &str) -> Option<f64> {
    fast_float2::parse(text)
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// A number with this decimal mark, whose thousands may be grouped by `other`, an apostrophe or
/// a space.
fn grouped(body: &str, decimal: char, other: char) -> Option<f64> {
    let (whole, fraction) = body.split_once(decimal).unwrap_or((body, "0"));
    if !fraction.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    if let Some(mark) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let is_mark = mark == other || mark.is_whitespace() || "'’ʼ".contains(mark);
        if !is_mark || !has_groups(whole, mark) {
            return None;
        }
    }
    let mut plain = String::with_capacity(body.len() + 2);
    plain.extend(whole.chars().filter(char::is_ascii_digit));
    plain.push('.');
    plain.push_str(fraction);
    finite(&plain)
}

/// Whether the digits stand in threes, or as in India's `12,34,567`.
fn has_groups(whole: &str, mark: char) -> bool {
    let is_group = |group: &str, size: usize| {
        group.len() == size && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let mut groups = whole.split(mark);
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else {
        return false;
    };
    let all_of = |size| first.len() <= size && groups.clone().all(|group| is_group(group, size));
    first.starts_with(|c| matches!(c, '1'..='9'))
        && is_group(last, 3)
        && (all_of(3) || (mark == ',' && all_of(2)))
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::Reading::{Either, Marked, Padded, Plain};
    use super::read;

    #[test]
    fn numbers_show_what_they_know_of_their_decimal_mark() {
        for (text, reading) in [
            ("12", Plain(12.0)),
            ("+12", Plain(12.0)),
            ("−12", Plain(-12.0)),
            ("1e+05", Plain(1e5)),
            ("1 234", Plain(1234.0)),
            ("1\u{202f}234\u{202f}567", Plain(1_234_567.0)),
            ("96’978", Plain(96978.0)),
            ("007", Padded(7.0)),
            ("１２．５", Marked(Point, 12.5)),
            ("0.125", Marked(Point, 0.125)),
            (".5", Marked(Point, 0.5)),
            ("2.", Marked(Point, 2.0)),
            ("1234.567", Marked(Point, 1234.567)),
            ("1.234e2", Marked(Point, 123.4)),
            ("1,234.5", Marked(Point, 1234.5)),
            ("1,234,567", Marked(Point, 1_234_567.0)),
            ("12,34,567", Marked(Point, 1_234_567.0)),
            ("1'234.567", Marked(Point, 1234.567)),
            ("0,125", Marked(Comma, 0.125)),
            (",5", Marked(Comma, 0.5)),
            ("-1,5E-03", Marked(Comma, -0.0015)),
            ("1.234,5", Marked(Comma, 1234.5)),
            ("1.234.567", Marked(Comma, 1_234_567.0)),
            ("1\u{a0}234,5", Marked(Comma, 1234.5)),
            ("1,234", Either(Comma, 1234.0)),
            ("-96.978", Either(Point, -96978.0)),
        ] {
            assert_eq!(read(text), Some(reading), "{text}");
        }
    }

    #[test]
    fn near_numbers_are_not_numbers() {
        for text in [
            "",
            "-",
            ".",
            ",",
            "e5",
            "4O",
            "1,",
            "1e",
            "--1",
            "+-1",
            "1-",
            "(1)",
            "5%",
            "inf",
            "NaN",
            "1e999",
            "0x10",
            "1_000",
            "1 2",
            "12 34",
            "1,2,3",
            "1.2.3",
            "01.02.2024",
            "0 123",
            "1,234 567.5",
            "1234,567.5",
            "1,-5",
            "1.234,5.6",
            "192.168.1.1",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
