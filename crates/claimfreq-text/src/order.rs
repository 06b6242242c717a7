//! The order in which people expect levels.

use std::cmp::Ordering;

/// Sorts by label as a person would: numbers and bands by value, and then words without regard to
/// case, with the numbers in them by value. `(missing)` and `(other)` come last.
///
/// ```
/// let mut levels = ["100+", "B10", "25-99", "b2", "<18", "18-24"];
/// claimfreq_text::sort_naturally(&mut levels, |level| level);
/// assert_eq!(levels, ["<18", "18-24", "25-99", "100+", "b2", "B10"]);
/// ```
pub fn sort_naturally<T>(items: &mut [T], label: impl Fn(&T) -> &str) {
    items.sort_by_cached_key(|item| {
        let label = label(item);
        let start = leading_number(label);
        let is_last = matches!(label, "(missing)" | "(other)");
        (
            is_last,
            start.is_none(),
            start,
            runs(label),
            label.to_owned(),
        )
    });
}

#[derive(PartialEq)]
struct Number(f64);

impl Eq for Number {}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

/// The number that a label starts with, and whether the label lies below, at or above it.
fn leading_number(label: &str) -> Option<(Number, i8)> {
    #[rustfmt::skip]
    const SIDES: [(&str, i8); 12] = [
        ("<=", -1), ("≤", -1), ("up to", -1), ("<", -2), ("under", -2), (">=", 0), ("≥", 0),
        ("[", 0), (">", 1), ("over", 1), ("(", 1), ("", 0),
    ];
    let lower = label.to_lowercase();
    let (prefix, side) = SIDES
        .into_iter()
        .find(|(prefix, _)| lower.starts_with(prefix))?;
    let rest = lower[prefix.len()..].trim_start();
    if let Some(whole) = rest.parse().ok().filter(|x: &f64| x.is_finite()) {
        return Some((Number(whole + 0.0), side));
    }
    if rest.starts_with("-inf") {
        return Some((Number(f64::NEG_INFINITY), side));
    }
    // In an interval a comma parts the ends. Elsewhere it groups thousands if three digits follow.
    let groups = |at: usize| {
        let digits = rest[at + 1..].bytes().take_while(u8::is_ascii_digit);
        !matches!(prefix, "(" | "[") && digits.count() == 3
    };
    let mut has_point = false;
    let digits = rest.char_indices().take_while(|&(at, c)| match c {
        '-' => at == 0,
        '.' => !std::mem::replace(&mut has_point, true),
        ',' => at > 0 && groups(at),
        _ => c.is_ascii_digit(),
    });
    let digits: String = digits.map(|(_, c)| c).filter(|&c| c != ',').collect();
    Some((Number(digits.parse::<f64>().ok()? + 0.0), side))
}

/// Each run of digits, by its length and then its text, and each run of anything else.
fn runs(label: &str) -> Vec<(bool, usize, Vec<u8>)> {
    let lower = label.to_lowercase();
    let runs = (lower.as_bytes()).chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| match run[0].is_ascii_digit() {
        true => {
            let digits: Vec<u8> = run
                .iter()
                .copied()
                .skip_while(|&digit| digit == b'0')
                .collect();
            (false, digits.len(), digits)
        }
        false => (true, 0, run.to_vec()),
    };
    runs.map(key).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_bands_and_words_come_as_a_person_lists_them() {
        for sorted in [
            &["-10", "-2", "0", "1.25", "1.5", "2", "10", "1e3"][..],
            &["<=25", "(25,100]", "(100,250]", ">250", "(missing)"],
            &["<25", "[25,100)", ">=100"],
            &["(-Inf,-5]", "(-5,0]", "(0,Inf]"],
            &[
                "under 500",
                "500-999",
                "1,000-4,999",
                "over 5,000",
                "unknown",
            ],
            &["0", "1", "2", "5+", "10+"],
            &[
                "A", "b", "R2", "R11", "R11b", "Zone 9", "zone 10", "(other)",
            ],
            &["2023-12-31", "2024-01-02", "2024-01-10"],
        ] {
            let mut levels: Vec<&str> = sorted.iter().rev().copied().collect();
            super::sort_naturally(&mut levels, |level| level);
            assert_eq!(levels, sorted);
        }
    }
}
