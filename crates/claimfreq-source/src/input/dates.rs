//! A file's dates, rewritten in ISO 8601. The order of day and month is decided for the whole file.

use claimfreq_tariff::DateOrder;
use claimfreq_text::level;
use jiff::civil::Date;

/// What the text of a cell can mean as a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    /// It has no date, or one whose year has only two digits.
    None,
    /// The year comes first, or the month is spelt out.
    Sure(Date),
    /// Such as `01.02.2024`. It is day first unless the user says otherwise.
    Dotted(Option<Date>, Option<Date>),
    /// Such as `01/02/2024`: the date if the day comes first, and if the month does.
    Either(Option<Date>, Option<Date>),
}

impl Reading {
    pub(super) fn of(text: &str) -> Self {
        let lower = without_time(text).to_lowercase();
        let runs = (lower.as_bytes()).chunk_by(|a, b| class(*a) == class(*b));
        let parts = runs.filter(|run| class(run[0]).is_some());
        let parts: Vec<&str> = parts
            .filter_map(|run| str::from_utf8(run).ok())
            .filter(|part| !matches!(*part, "st" | "nd" | "rd" | "th" | "of"))
            .collect();
        let sure = |date: Option<Date>| date.map_or(Self::None, Self::Sure);
        match parts[..] {
            [all] | [all, "0"]
                if all.len() == 8
                    && all.bytes().all(|byte| byte.is_ascii_digit())
                    && lower.starts_with(all) =>
            {
                sure(date(&all[..4], &all[4..6], &all[6..]))
            }
            [year, month, day] if year.len() == 4 && class(year.as_bytes()[0]) == Some(true) => {
                sure(date(year, month, day))
            }
            [first, second, year] => {
                let (day_first, month_first) =
                    (date(year, second, first), date(year, first, second));
                match lower.bytes().any(|byte| byte.is_ascii_alphabetic()) {
                    _ if day_first.or(month_first).is_none() => Self::None,
                    true => sure(day_first.or(month_first)),
                    false if lower.contains('.') => Self::Dotted(day_first, month_first),
                    false => Self::Either(day_first, month_first),
                }
            }
            _ => Self::None,
        }
    }

    /// The order that it proves.
    pub(super) fn proves(self) -> Option<DateOrder> {
        match self {
            Self::Either(Some(_), None) => Some(DateOrder::DayFirst),
            Self::Either(None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub(super) fn is_ambiguous(self) -> bool {
        matches!(self, Self::Either(Some(one), Some(other)) if one != other)
    }

    /// `given` is the user's order, and `order` that or else the file's.
    pub(super) fn date(self, given: Option<DateOrder>, order: Option<DateOrder>) -> Option<Date> {
        match (self, given, order) {
            (Self::None, ..) => None,
            (Self::Sure(date), ..) => Some(date),
            (Self::Dotted(_, date), Some(DateOrder::MonthFirst), _)
            | (Self::Either(_, date), _, Some(DateOrder::MonthFirst))
            | (Self::Dotted(date, _) | Self::Either(date, _), ..) => date,
        }
    }
}

/// Whether a byte is a digit or a letter, unless it only parts them.
fn class(byte: u8) -> Option<bool> {
    (byte.is_ascii_alphanumeric() || !byte.is_ascii()).then_some(byte.is_ascii_digit())
}

/// The text before the hour of a time, which is one or two digits and a colon.
fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else {
        return text;
    };
    let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
    match before.len() - date.len() {
        ..=2 => date.trim_end_matches(['T', ' ', ',']),
        // SAS writes 01JAN2024:10:30:00.
        _ => before,
    }
}

fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let spelt = || Some(level::month(month)? as i8);
    let year = year.parse().ok().filter(|_| year.len() == 4)?;
    Date::new(year, month.parse().ok().or_else(spelt)?, day.parse().ok()?).ok()
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn the_usual_spellings_need_no_order() {
        for text in [
            "2024-02-01",
            "2024/2/1",
            "20240201",
            "2024-02-01T23:59:59+01:00",
            "2024-02-01 9:30",
            "01.02.2024",
            "1. 2. 2024",
            "1 February 2024",
            "1st of Feb. 2024",
            "Feb 1, 2024",
            "February 1, 2024 10:30 PM",
            "01-Feb-2024",
            "01FEB2024:00:00:00",
        ] {
            let reading = Reading::of(text);
            assert!(!reading.is_ambiguous(), "{text}");
            assert_eq!(reading.date(None, None), Some(date(2024, 2, 1)), "{text}");
        }
    }

    #[test]
    fn a_day_above_twelve_proves_the_order() {
        let proof = |text| Reading::of(text).proves();
        assert_eq!(proof("13/02/2024"), Some(DateOrder::DayFirst));
        assert_eq!(proof("2-13-2024 0:00"), Some(DateOrder::MonthFirst));
        assert!(Reading::of("01/02/2024").is_ambiguous());
        assert!(!Reading::of("02/02/2024").is_ambiguous());
    }

    #[test]
    fn other_text_is_no_date() {
        for text in [
            "01/02/24",
            "2023-02-29",
            "45292",
            "13/13/2024",
            "éééé",
            "1 mars 2024",
            "",
        ] {
            assert_eq!(Reading::of(text), Reading::None, "{text}");
        }
    }
}
