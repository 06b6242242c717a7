//! Keeps users' text from being taken as an instruction by a terminal or a spreadsheet.

use std::borrow::Cow;

/// Whether a terminal would act on `c`: a control character, or one that reorders the line.
pub(crate) fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Spells out the characters that a terminal would act on, as `\n` or `\u{1b}`.
pub fn for_terminal(text: &str) -> Cow<'_, str> {
    spell_out(text, is_active)
}

/// Puts an apostrophe before a label that a spreadsheet would run as a formula. A plain signed
/// number is no formula and stays as it is, so that it still matches its level or its policy.
pub(crate) fn for_spreadsheet(text: &str) -> Cow<'_, str> {
    let text = spell_out(text, |c| is_active(c) && !matches!(c, '\t' | '\n' | '\r'));
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && !is_number(&text) {
        format!("'{text}").into()
    } else {
        text
    }
}

/// With either decimal mark. `inf` and `nan` are names to a spreadsheet.
fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit()) && text.replace(',', ".").parse::<f64>().is_ok()
}

fn spell_out(text: &str, unwanted: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.chars().any(&unwanted) {
        return text.into();
    }
    let mut spelt = String::new();
    for c in text.chars() {
        if unwanted(c) {
            spelt.extend(c.escape_default());
        } else {
            spelt.push(c);
        }
    }
    spelt.into()
}

#[cfg(test)]
mod tests {
    use super::{for_spreadsheet, for_terminal};

    #[test]
    fn a_terminal_gets_no_control_character() {
        assert_eq!(
            for_terminal("a\x1b[2J\n\u{9b}\u{202e}é"),
            r"a\u{1b}[2J\n\u{9b}\u{202e}é"
        );
    }

    #[test]
    fn formulas_become_text() {
        for label in [
            "=1+1", "+41+1", "-2+3", "@SUM(A1)", "\t=1", " =1", "-A1", "-inf", "-", "-e1",
        ] {
            assert_eq!(for_spreadsheet(label), format!("'{label}"));
        }
    }

    #[test]
    fn other_labels_are_kept() {
        for label in [
            "-1",
            "-0.5",
            "-0,5",
            "+41",
            "-007",
            "-1e-3",
            "-6174832951027364519",
            "007",
            "a=b",
            "two\nlines",
            "Île",
            "",
        ] {
            assert_eq!(for_spreadsheet(label), label);
        }
    }
}
