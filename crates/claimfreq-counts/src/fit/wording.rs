//! The figures and phrases that the page, the details and the verdict share.

use claimfreq_fit::Skipped;
use claimfreq_page::Cell;
use claimfreq_source::internal::list;
use claimfreq_text::number::{fixed, significant};

/// A chi-square, which a hopeless model can take to hundreds of digits.
pub(super) fn statistic(value: Option<f64>) -> Cell {
    match value {
        Some(huge @ 1e5..) => Cell::significant(huge, 3),
        _ => Cell::fixed(value, 2),
    }
}

pub(super) fn estimate(name: &str, value: f64) -> String {
    match value {
        _ if name == "n" => fixed(value, 0),
        // Two digits of the distance from 1, which is all that tells such laws apart.
        0.999..1.0 => fixed(value, (1.0 - (1.0 - value).log10()).ceil() as usize),
        _ => significant(value, 4),
    }
}

/// Each reason once, after the models that it stopped.
pub(super) fn skipped_by_reason(skipped: &[Skipped]) -> Vec<String> {
    let is_first = |&(at, one): &(usize, &Skipped)| {
        skipped[..at].iter().all(|other| other.reason != one.reason)
    };
    let clause = |(_, one): (usize, &Skipped)| {
        let alike = skipped.iter().filter(|other| other.reason == one.reason);
        let names: Vec<_> = alike.map(|other| other.model.to_string()).collect();
        format!("{}: {}", list(&names, "and"), one.reason)
    };
    skipped
        .iter()
        .enumerate()
        .filter(is_first)
        .map(clause)
        .collect()
}

/// Such as `p = 0.031` or `p < 0.001`.
pub(super) fn p_equals(p_value: f64) -> String {
    match p_value < 0.001 {
        true => "p < 0.001".to_owned(),
        false => format!("p = {}", claimfreq_text::number::p_value(p_value)),
    }
}
