//! The ways in which dates are written.

/// How to read a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum DateOrder {
    /// As 1 February.
    #[cfg_attr(feature = "serde", serde(rename = "dmy"))]
    DayFirst,
    /// As 2 January.
    #[cfg_attr(feature = "serde", serde(rename = "mdy"))]
    MonthFirst,
}

/// The date that a number such as 20241231 spells.
///
/// So that an ordinary amount is seldom taken for a date, the year has to be from 1850 to 2199, or
/// be 2999 or 9999, which systems write for a period without an end.
///
/// ```
/// use claimfreq_text::date::compact_date;
///
/// assert_eq!(compact_date(20_240_229.0).unwrap().to_string(), "2024-02-29");
/// assert_eq!(compact_date(20_230_229.0), None);
/// assert_eq!(compact_date(12_000_101.0), None);
/// ```
#[cfg(feature = "jiff")]
pub fn compact_date(number: f64) -> Option<jiff::civil::Date> {
    let digits = Some(number as i32).filter(|&digits| f64::from(digits) == number)?;
    let (year, month, day) = (digits / 10_000, digits / 100 % 100, digits % 100);
    let is_likely = matches!(year, 1850..2200 | 2999 | 9999);
    is_likely.then(|| jiff::civil::Date::new(year as i16, month as i8, day as i8).ok())?
}
