//! The text of a point in time.

use jiff::Timestamp;
use jiff::civil::Time;
use jiff::tz::TimeZone;

/// A date, with its time unless that is midnight. A moment past the year 9999 stays a number.
pub(super) fn moment(seconds: i64, zone: &TimeZone) -> String {
    // 31 December 9999, the usual "no end date", is later than the last `Timestamp`.
    let clamped = seconds.clamp(Timestamp::MIN.as_second(), Timestamp::MAX.as_second());
    let local = Timestamp::from_second(clamped).and_then(|instant| {
        let beyond = jiff::SignedDuration::from_secs(seconds - clamped);
        zone.to_datetime(instant).checked_add(beyond)
    });
    match local {
        Ok(local) if local.time() == Time::midnight() => local.date().to_string(),
        Ok(local) => format!("{} {}", local.date(), local.time()),
        Err(_) => seconds.to_string(),
    }
}
