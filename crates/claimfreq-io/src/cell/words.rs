//! The words that mean something to the reader.

use unicode_normalization::UnicodeNormalization;

use super::reading::Reading;

const TOTALS: [&str; 17] = [
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "totaal",
    "totale",
    "totalt",
    "summe",
    "summa",
    "suma",
    "gesamt",
    "gesamtergebnis",
    "insgesamt",
    "razem",
    "ogółem",
    "celkem",
];

/// Further words for a sum, which count only beside arithmetic that agrees.
const MORE_TOTALS: [&str; 11] = [
    "somme",
    "soma",
    "yhteensä",
    "összesen",
    "toplam",
    "spolu",
    "ukupno",
    "итог",
    "итого",
    "всего",
    "σύνολο",
];

/// Parts of compound words for a sum, and such words in scripts without spaces.
const TOTAL_PARTS: [&str; 12] = [
    "total",
    "totaal",
    "gesamt",
    "ergebnis",
    "zwischensumme",
    "合計",
    "合计",
    "総計",
    "总计",
    "小計",
    "小计",
    "합계",
];

const OR_MORE: [&str; 15] = [
    "+", "ormore", "andmore", "andover", "orover", "andabove", "plus", "undmehr", "odermehr",
    "etplus", "ouplus", "ofmeer", "omás", "iwięcej", "avíce",
];

/// Whether a character is a space, a byte-order mark or DOS's end-of-file mark.
fn is_invisible(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(is_invisible)
}

/// Text without its letter case, its spacing and the way its accents are composed.
pub(crate) fn fold(text: &str) -> String {
    let visible = |c: &char| !is_invisible(*c);
    if text.is_ascii() {
        text.chars()
            .filter(visible)
            .map(|c| c.to_ascii_lowercase())
            .collect()
    } else {
        text.nfkc()
            .filter(visible)
            .flat_map(char::to_lowercase)
            .collect()
    }
}

/// If a cell starts with a word for a sum, whether that is all of it.
pub(crate) fn starts_total(text: &str) -> Option<bool> {
    let is_bare = |word: &&str| {
        let (start, rest) = text.split_at_checked(word.len())?;
        let is_whole_word = rest.is_empty() || rest.starts_with([' ', ':']);
        (is_whole_word && start.eq_ignore_ascii_case(word))
            .then(|| rest.trim_matches([' ', ':']).is_empty())
    };
    (text == "All")
        .then_some(true)
        .or_else(|| TOTALS.iter().find_map(is_bare))
}

/// Whether any word of a label is one for a sum.
pub(crate) fn mentions_total(label: &str) -> bool {
    let label = label.to_lowercase();
    matches!(&*label, "all" | "i alt")
        || TOTAL_PARTS.iter().any(|part| label.contains(part))
        || label
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| TOTALS.contains(&word) || MORE_TOTALS.contains(&word))
}

/// The first count of an open class such as `5+`, `>=5`, `≥5`, `>4` or `5 or more`.
pub(crate) fn open_class(text: &str) -> Option<u64> {
    let text = fold(text);
    let after = |starts: &[&str]| starts.iter().find_map(|start| text.strip_prefix(start));
    let whole = |digits: &str| digits.parse::<u32>().ok().map(u64::from);
    if let Some(first) = after(&[">=", "=>", "≥", "⩾", "≧", "atleast"]) {
        whole(first)
    } else if let Some(before) = after(&[">", "morethan", "over"]) {
        Some(whole(before)? + 1)
    } else {
        OR_MORE
            .iter()
            .find_map(|end| whole(text.strip_suffix(end)?))
    }
}

/// Whether a word is a number with a per cent or currency sign, or with a unit after a space.
pub(crate) fn has_unit(text: &str) -> bool {
    let is_number = |text: &str| Reading::of(trim(text)).is_number();
    is_number(text.trim_matches(['%', '€', '$', '£', '¥']))
        || text.rsplit_once(' ').is_some_and(|(number, unit)| {
            is_number(number) && unit.chars().all(char::is_alphabetic)
        })
}
