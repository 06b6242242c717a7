//! The types of Arrow and Parquet, and the cell that a value of each becomes.

use half::f16;
use jiff::tz::TimeZone;
use num_bigint::BigInt;

use super::moment::moment;
use super::period::Period;
use crate::cell::Missing;
use crate::error::Error;
use crate::piece::Cells;

/// A stored value, with floats as their bits so that it can be hashed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(not(all(feature = "arrow", feature = "parquet")), allow(dead_code))]
pub(crate) enum Value<'a> {
    Null,
    Boolean(bool),
    Signed(i64),
    Unsigned(u64),
    Half(u16),
    Float(u32),
    Double(u64),
    /// Text, or the two's complement digits of a decimal with the high byte first.
    Bytes(&'a [u8]),
    /// The two's complement digits of a decimal with the low byte first.
    LittleEndian(&'a [u8]),
}

/// What a column's stored values stand for.
#[derive(Clone)]
#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
pub(crate) enum Style {
    Plain,
    /// With this many digits after the point.
    Decimal(i32),
    /// Days since 1970.
    Date,
    /// Ticks since 1970, with this many a second, to be shown in this zone.
    Timestamp(i64, TimeZone),
    /// Ticks with this many a second, which are read as days.
    Duration(i64),
    Period(Period),
    Uuid,
}

impl Style {
    /// That of a column whose Arrow `metadata` makes it one of periods.
    pub(crate) fn of_extension<'a>(
        metadata: impl Fn(&str) -> Option<&'a str>,
    ) -> Option<Result<Self, String>> {
        metadata("ARROW:extension:name").filter(|name| *name == "pandas.period")?;
        // The record is {"freq": "Y-DEC"}.
        let frequency =
            metadata("ARROW:extension:metadata").and_then(|json| json.split('"').nth(3));
        Some(Self::period(frequency.unwrap_or_default()))
    }

    /// Periods of a frequency such as `Y-DEC`, `M` or `2W-SUN`.
    pub(crate) fn period(frequency: &str) -> Result<Self, String> {
        Period::of_frequency(frequency).map(Self::Period)
    }

    /// Timestamps in a zone such as `Europe/Brussels` or `+01:00`, or else in UTC.
    pub(crate) fn timestamp(rate: i64, zone: Option<&str>) -> Result<Self, String> {
        let Some(name) = zone.filter(|name| !name.is_empty()) else {
            return Ok(Self::Timestamp(rate, TimeZone::UTC));
        };
        let zone = jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name);
        let zone = zone.map_err(|_| format!("has the unknown time zone {name:?}"))?;
        Ok(Self::Timestamp(rate, zone))
    }

    /// Adds the cell of a value, unless it is a text that is not UTF-8.
    pub(crate) fn add(
        &self,
        cells: &mut Cells,
        value: Value<'_>,
        missing: &Missing,
    ) -> Result<(), std::str::Utf8Error> {
        let mut add_decimal = |digits: String, scale: &i32| {
            let text = decimal(&digits, *scale);
            match text.parse::<f64>() {
                Ok(number) if number.is_finite() => cells.add(&text, missing.read_number(number)),
                _ => cells.add_text(&text, missing),
            }
        };
        match (self, value) {
            (_, Value::Null) => cells.add_null(),
            (Self::Decimal(scale), Value::Signed(digits)) => add_decimal(digits.to_string(), scale),
            (Self::Decimal(scale), Value::Bytes(bytes)) => {
                add_decimal(BigInt::from_signed_bytes_be(bytes).to_string(), scale);
            }
            (Self::Decimal(scale), Value::LittleEndian(bytes)) => {
                add_decimal(BigInt::from_signed_bytes_le(bytes).to_string(), scale);
            }
            (Self::Date, Value::Signed(days)) => {
                cells.add_text(
                    &moment(days.saturating_mul(86_400), &TimeZone::UTC),
                    missing,
                );
            }
            (Self::Timestamp(rate, zone), Value::Signed(ticks)) => {
                cells.add_text(&moment(ticks.div_euclid(*rate), zone), missing);
            }
            (Self::Duration(rate), Value::Signed(ticks)) => {
                cells.add_number(ticks as f64 / (86_400 * rate) as f64, missing);
            }
            (Self::Period(period), Value::Signed(ordinal)) => {
                cells.add_text(&period.label(ordinal), missing);
            }
            (Self::Uuid, Value::Bytes(bytes)) => cells.add_text(&uuid(bytes), missing),
            (_, Value::Boolean(truth)) => {
                cells.add_text(if truth { "true" } else { "false" }, missing);
            }
            (_, Value::Signed(integer)) => cells.add_integer(integer.into(), missing),
            (_, Value::Unsigned(integer)) => cells.add_integer(integer.into(), missing),
            (_, Value::Half(bits)) => cells.add_number(widen_half(f16::from_bits(bits)), missing),
            (_, Value::Float(bits)) => cells.add_number(widen(f32::from_bits(bits)), missing),
            (_, Value::Double(bits)) => cells.add_number(f64::from_bits(bits), missing),
            (_, Value::Bytes(bytes) | Value::LittleEndian(bytes)) => {
                cells.add_text(str::from_utf8(bytes)?, missing);
            }
        }
        Ok(())
    }
}

/// The refusal of a list, a map or another type that no rating variable has.
pub(crate) fn unsupported() -> String {
    "does not hold single numbers, texts, truth values, dates or durations".to_owned()
}

impl Error {
    pub(crate) fn column_type(file: &str, column: &str, reason: &str) -> Self {
        Self::format(file, format!("its column {column} {reason}"))
    }
}

/// The shortest decimal that rounds to this float, so that 0.1 is not 0.10000000149.
fn widen(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

/// The number with the fewest decimal places that rounds to this float.
fn widen_half(number: f16) -> f64 {
    let exact = number.to_f64();
    (0..9)
        .map(|places| 10_f64.powi(places))
        .map(|scale| (exact * scale).round() / scale)
        .find(|&short| f16::from_f64(short) == number)
        .unwrap_or(exact)
}

/// `digits` over 10 to the `scale`, without the zeros that end its fraction: 3.00 is the level `3`.
fn decimal(digits: &str, scale: i32) -> String {
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let places = scale.unsigned_abs() as usize;
    if scale < 0 && digits != "0" {
        return format!("{sign}{digits}{}", "0".repeat(places));
    }
    let padded = format!("{digits:0>0$}", places + 1);
    let (whole, fraction) = padded.split_at(padded.len() - places);
    match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}

fn uuid(bytes: &[u8]) -> String {
    let digits = bytes.iter().enumerate().map(|(index, byte)| match index {
        4 | 6 | 8 | 10 => format!("-{byte:02x}"),
        _ => format!("{byte:02x}"),
    });
    digits.collect()
}
