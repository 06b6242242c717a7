//! The name to offer after "did you mean".

use strsim::normalized_damerau_levenshtein as similarity;

/// The least similarity, 1 − edits / length, at which a name is suggested.
const THRESHOLD: f64 = 0.6;

/// Names are compared on this many characters, since an edit distance takes quadratic time.
const LONGEST: usize = 100;

/// The candidate most like `word`, if a typing slip or an abbreviation explains the difference.
///
/// Case is ignored, and of equally good candidates the first is chosen.
///
/// ```
/// use claimfreq_text::nearest;
///
/// let columns = ["ClaimNb", "Exposure", "DrivAge"];
/// assert_eq!(nearest("expo", columns), Some("Exposure"));
/// assert_eq!(nearest("region", columns), None);
/// ```
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = lower_start(word, LONGEST);
    candidates
        .into_iter()
        .filter_map(|candidate| {
            let name = lower_start(candidate, LONGEST);
            let score = similarity(&word, &name);
            (score >= THRESHOLD || abbreviates(&word, &name)).then_some((score, candidate))
        })
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, candidate)| candidate)
}

/// Whether one is part of the other, or `word` is a misspelling of the start of `name`.
fn abbreviates(word: &str, name: &str) -> bool {
    let is_part = |part: &str, whole: &str| part.len() >= 3 && whole.contains(part);
    let length = word.chars().count();
    is_part(word, name)
        || is_part(name, word)
        || length >= 5 && similarity(word, &lower_start(name, length)) >= THRESHOLD
}

fn lower_start(text: &str, length: usize) -> String {
    let lower = text.chars().flat_map(char::to_lowercase);
    lower.take(length).collect()
}

#[cfg(test)]
mod tests {
    use super::nearest;

    const NAMES: [&str; 7] = [
        "y",
        "agec",
        "ageph",
        "zona",
        "zonb",
        "Côte",
        "switzerland-1961",
    ];

    #[test]
    fn slips_and_abbreviations_are_recognised() {
        for (word, meant) in [
            ("agehp", "ageph"),
            ("zone", "zona"),
            ("CÔTE", "Côte"),
            ("switzerland", "switzerland-1961"),
            ("swiss", "switzerland-1961"),
            ("ageph_in_years", "ageph"),
        ] {
            assert_eq!(nearest(word, NAMES), Some(meant), "{word}");
        }
    }

    #[test]
    fn an_unrelated_word_gets_no_suggestion() {
        for word in ["", "t", "exposure", &"q".repeat(1_000_000)] {
            assert_eq!(nearest(word, NAMES), None);
        }
        assert_eq!(nearest("zone", []), None);
    }
}
