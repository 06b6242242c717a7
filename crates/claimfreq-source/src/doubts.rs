//! Turns the doubts about a price into warnings, each with advice.

use claimfreq_io::Place;
use claimfreq_tariff::{Doubt, DoubtKind};

use crate::log::Log;
use crate::warning::WarningKind;

/// `first` is the place of the first row concerned, if the doubt is about rows.
pub fn warn_of_price(doubt: &Doubt, first: Option<&Place>, log: &mut Log) {
    let (kind, advice) = match doubt.kind {
        DoubtKind::ZeroPrice => (
            WarningKind::ZeroPrice,
            "; refit with cred(), or merge it with another level",
        ),
        DoubtKind::Undetermined => (WarningKind::Undetermined, ""),
        DoubtKind::Outside if first.is_some() => (
            WarningKind::Outside,
            "; --outside clamp prices it at the nearer end",
        ),
        DoubtKind::Outside | DoubtKind::Clamped => (WarningKind::Outside, ""),
        DoubtKind::WildBetweenValues | DoubtKind::WildWhereThin => (
            WarningKind::WildCurve,
            "; fit it with s(), which is flat at its edges, or with cut()",
        ),
        DoubtKind::NewLevel => (
            WarningKind::NewLevel,
            "; --unseen error refuses such a level",
        ),
        DoubtKind::OneRow => (WarningKind::RobustError, ""),
        _ => (WarningKind::Estimate, ""),
    };
    let warning = match first {
        Some(first) => log
            .warn_at(kind, first, |first| {
                format!("{doubt}, first at {first}{advice}")
            })
            .rows(doubt.rows as u64),
        None => log.warn(kind, format!("{doubt}{advice}")),
    };
    warning.columns(&doubt.columns);
}
