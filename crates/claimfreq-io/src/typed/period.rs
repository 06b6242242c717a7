//! The periods of pandas, which are stored as a count from 1970 and read as pandas prints them.

use jiff::tz::TimeZone;

use super::style::{Style, moment};

const DAY: i64 = 86_400;

#[derive(Clone, Copy)]
pub(crate) enum Period {
    Year,
    Quarter,
    Month,
    /// It ends so many days after a Sunday.
    Week(i64),
    /// A day or a part of one, of so many seconds.
    Seconds(i64),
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
        const DAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];
        let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, ""));
        Ok(Self::Period(
            match unit.trim_start_matches(|c: char| c.is_ascii_digit()) {
                "Y" | "A" => Period::Year,
                "Q" => Period::Quarter,
                "M" => Period::Month,
                "W" => Period::Week(DAYS.iter().position(|day| *day == anchor).unwrap_or(0) as i64),
                "D" => Period::Seconds(DAY),
                "h" | "H" => Period::Seconds(3600),
                "min" | "T" => Period::Seconds(60),
                "s" | "S" => Period::Seconds(1),
                _ => {
                    return Err(format!(
                        "holds periods of the frequency {frequency:?}; make them dates or text"
                    ));
                }
            },
        ))
    }
}

impl Period {
    pub(super) fn label(self, ordinal: i64) -> String {
        // pandas stores NaT as the least integer.
        if ordinal == i64::MIN {
            return String::new();
        }
        let within_year = |parts: i64| {
            (
                ordinal.div_euclid(parts).saturating_add(1970),
                ordinal.rem_euclid(parts) + 1,
            )
        };
        let at = |count: i64, seconds: i64| moment(count.saturating_mul(seconds), &TimeZone::UTC);
        match self {
            Self::Year => within_year(1).0.to_string(),
            Self::Quarter => format!("{}Q{}", within_year(4).0, within_year(4).1),
            Self::Month => format!("{}-{:02}", within_year(12).0, within_year(12).1),
            Self::Week(last_day) => {
                // Week 1 of those that end on a Sunday ends on 4 January 1970, which is day 3.
                let end = ordinal.saturating_mul(7).saturating_add(last_day - 4);
                format!("{}/{}", at(end.saturating_sub(6), DAY), at(end, DAY))
            }
            Self::Seconds(seconds) => at(ordinal, seconds),
        }
    }
}
