//! JSON that is safe to show on a terminal.

use std::io::{self, Write};

use serde::Serialize;

use crate::escape::is_active;

/// Writes an indented document and ends the line.
///
/// # Errors
/// Those of `out`.
pub fn write_json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    write_escaped(out, &serde_json::to_string_pretty(value)?)?;
    writeln!(out)
}

/// JSON itself demands escapes only below U+0020; this adds the other characters that a terminal
/// acts on. They can stand only inside strings, so the document means the same.
pub(crate) fn write_escaped(out: &mut dyn Write, json: &str) -> io::Result<()> {
    if json.is_ascii() && !json.contains('\x7f') {
        return out.write_all(json.as_bytes());
    }
    let mut written = 0;
    for (at, found) in json.match_indices(|c| c >= '\x7f' && is_active(c)) {
        out.write_all(&json.as_bytes()[written..at])?;
        found
            .chars()
            .try_for_each(|c| write!(out, "\\u{:04x}", u32::from(c)))?;
        written = at + found.len();
    }
    out.write_all(&json.as_bytes()[written..])
}

#[cfg(test)]
mod tests {
    #[test]
    fn controls_are_escaped_and_read_back() {
        let (label, mut out) = ("é\x1b\x7f\u{9b}z", Vec::new());
        super::write_json(&mut out, &label).unwrap();
        assert_eq!(out, "\"é\\u001b\\u007f\\u009bz\"\n".as_bytes());
        assert_eq!(serde_json::from_slice::<String>(&out).unwrap(), label);
    }
}
