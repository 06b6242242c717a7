//! Dates: how they are recognised, and the time between them.

use claimfreq_text::level::month;
use jiff::Span;
use jiff::civil::Date;

/// The mean length of a year, with a leap day in every fourth.
pub(super) const DAYS_IN_YEAR: f64 = 365.25;

/// The date of a text such as `2024-12-31`.
#[inline]
pub(super) fn parse_iso_date(text: &str) -> Option<Date> {
    let [_, _, _, _, b'-', _, _, b'-', _, _] = text.as_bytes() else {
        return None;
    };
    text.parse().ok()
}

/// Whether a text has the shape of a date, as `15/12/22`, `15-Dec-22` and `2023-02-30` have.
pub(super) fn has_date_shape(text: &str) -> bool {
    let mut parts = text.split(['/', '.', '-', ' ']);
    let [Some(first), Some(middle), Some(last)] = [parts.next(), parts.next(), parts.next()] else {
        return false;
    };
    let digits = |part: &str| {
        part.bytes()
            .all(|byte| byte.is_ascii_digit())
            .then_some(part.len())
    };
    let is_month = matches!(digits(middle), Some(1 | 2)) || month(middle).is_some();
    match [digits(first), digits(last)] {
        [Some(1 | 2), Some(2)] | [Some(4), Some(1 | 2)] => is_month,
        // Before a year of four digits, a word may be a month in another language.
        [Some(1 | 2), Some(4)] => is_month || middle.len() > 2 && digits(middle).is_none(),
        _ => false,
    }
}

/// The end of a day on a scale of years, on which 31 December 1999 is 2000. A band such as
/// (1990, 2000] then holds whole years.
pub(super) fn in_years(date: Date) -> f64 {
    f64::from(date.year()) + f64::from(date.day_of_year()) / f64::from(date.days_in_year())
}

/// The inverse of [`in_years`]: the last day that ends no later than `years`.
pub(super) fn of_years(years: f64) -> Date {
    let first = Date::new(years.clamp(-9998.0, 9999.0).floor() as i16, 1, 1).unwrap_or_default();
    let days = ((years - f64::from(first.year())) * f64::from(first.days_in_year())).round();
    let nearest = add_days(first, days - 1.0).unwrap_or(first);
    match in_years(nearest) > years {
        true => nearest.yesterday().unwrap_or(nearest),
        false => nearest,
    }
}

/// The number of days from `start` to `end`.
pub(super) fn days(start: Date, end: Date) -> f64 {
    (end.duration_since(start).as_hours() / 24) as f64
}

/// The date a whole number of days later.
pub(super) fn add_days(date: Date, days: f64) -> Result<Date, String> {
    let later = Span::new()
        .try_days(days as i64)
        .and_then(|span| date.checked_add(span));
    later.map_err(|_| "is beyond the calendar".to_owned())
}

/// The years of a period that lie within a window, either end of which may be open.
pub(super) fn years(
    start: Date,
    end: Date,
    from: Option<Date>,
    to: Option<Date>,
) -> Result<f64, String> {
    let (from, to) = (from.unwrap_or(Date::MIN), to.unwrap_or(Date::MAX));
    if end < start {
        return Err("ends before it starts".to_owned());
    }
    if to < from {
        return Err("has a window that ends before it starts".to_owned());
    }
    Ok(days(start.max(from), end.min(to)).max(0.0) / DAYS_IN_YEAR)
}

/// The completed years. Someone born on 29 February completes a common year on 1 March.
pub(super) fn age(birth: Date, on: Date) -> Result<f64, String> {
    if on < birth {
        return Err("is taken before the birth".to_owned());
    }
    let is_before_birthday = (on.month(), on.day()) < (birth.month(), birth.day());
    Ok(f64::from(on.year()) - f64::from(birth.year()) - f64::from(is_before_birthday))
}
