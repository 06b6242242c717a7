//! The periods of pandas, which are stored as a count from 1970 and read as pandas prints them.

use jiff::tz::TimeZone;

use super::moment::moment;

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

impl Period {
    /// The period of one of pandas's frequencies.
    pub(super) fn of_frequency(frequency: &str) -> Result<Self, String> {
        const DAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];
        let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, ""));
        Ok(
            match unit.trim_start_matches(|c: char| c.is_ascii_digit()) {
                "Y" | "A" => Self::Year,
                "Q" => Self::Quarter,
                "M" => Self::Month,
                "W" => Self::Week(DAYS.iter().position(|day| *day == anchor).unwrap_or(0) as i64),
                "D" => Self::Seconds(DAY),
                "h" | "H" => Self::Seconds(3600),
                "min" | "T" => Self::Seconds(60),
                "s" | "S" => Self::Seconds(1),
                _ => {
                    return Err(format!(
                        "holds periods of the frequency {frequency:?}; make them dates or text"
                    ));
                }
            },
        )
    }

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
