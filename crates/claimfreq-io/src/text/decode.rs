//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::code_page;
use crate::cell::trim;
use crate::error::Error;
use crate::options::Encoding;
use crate::stream::{Stream, peek};
use crate::warning::Warning;

/// The bytes from which a code page is guessed.
const SAMPLE_BYTES: usize = 32 * 1024;

/// What to make of a cell that is not UTF-8. Delimiters, quotes and digits are the same bytes in
/// UTF-8 and the Windows code pages, so only the cells that are used need decoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Charset {
    Utf8,
    Utf8OrWindows1252,
}

/// A stream in UTF-8, or in whatever it is in if nothing says, without its byte-order mark.
pub(super) fn to_utf8(
    name: &str,
    stream: Stream,
    given: Option<Encoding>,
) -> Result<(Stream, Charset, Option<Warning>), Error> {
    let (sample, stream) = peek(stream, SAMPLE_BYTES).map_err(|error| Error::io(name, error))?;
    let start = &sample[..sample.len().min(1024)];
    if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::format(name, "it is in UTF-32; save it as UTF-8"));
    }
    let marked = encoding_rs::Encoding::for_bom(start).map(|(encoding, _)| encoding);
    let encoding = marked
        .or(given.map(|given| given.0))
        .or_else(|| unmarked_utf16(start));
    let controls = start.iter().filter(|&&byte| byte < 9).count();
    if encoding.is_none() && start.contains(&0) && controls > 2 + start.len() / 100 {
        return Err(Error::format(
            name,
            "it is not delimited text, xlsx or Parquet",
        ));
    }
    let guess = encoding
        .is_none()
        .then(|| code_page::guess(&sample))
        .flatten();
    let (encoding, warning) = match guess {
        Some((encoding, example)) => (
            Some(encoding),
            Some(Warning::GuessedEncoding {
                file: name.to_owned(),
                encoding: encoding.name(),
                example,
            }),
        ),
        None => (encoding, None),
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder
        .encoding(encoding.filter(|&encoding| encoding != UTF_8))
        .utf8_passthru(true)
        .strip_bom(true);
    let charset = if given.is_some() {
        Charset::Utf8
    } else {
        Charset::Utf8OrWindows1252
    };
    Ok((Box::new(decoder.build(stream)), charset, warning))
}

/// Digits and delimiters in UTF-16 have a zero for every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let zeros = |first| {
        start
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let is_high_byte = |high, low| 8 * zeros(high) > start.len() && 8 * zeros(low) < zeros(high);
    [(UTF_16LE, 1, 0), (UTF_16BE, 0, 1)]
        .into_iter()
        .find_map(|(encoding, high, low)| is_high_byte(high, low).then_some(encoding))
}

/// A field's text without its quotes and the spaces around it, and whether it was valid UTF-8.
pub(super) fn field_text(raw: &[u8]) -> (Cow<'_, str>, bool) {
    match str::from_utf8(raw) {
        Ok(text) if is_bare(raw) => (text.into(), true),
        Ok(text) => (unquote(text), true),
        Err(_) => {
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(raw);
            (unquote(&text).into_owned().into(), false)
        }
    }
}

/// Whether a field starts and ends with a letter or a digit, as most do, and so has nothing to strip.
#[inline]
pub(super) fn is_bare(raw: &[u8]) -> bool {
    let is_plain = |end: Option<&u8>| end.is_some_and(u8::is_ascii_alphanumeric);
    is_plain(raw.first()) && is_plain(raw.last())
}

fn unquote(text: &str) -> Cow<'_, str> {
    // Fixed-width exports fill a field up with zeros.
    let text = trim(
        Some(text.trim_end_matches('\0'))
            .filter(|rest| !rest.is_empty())
            .unwrap_or(text),
    );
    // `="007"` is how exports keep Excel from dropping the zeros.
    let quoted = text.strip_prefix('=').unwrap_or(text);
    match quoted
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(inner)
            if inner.contains('"')
                && inner.matches('"').count() == inner.matches("\\\"").count() =>
        {
            trim(inner).replace("\\\"", "\"").into()
        }
        Some(inner) if inner.contains(['"', '\r']) => trim(inner)
            .replace("\"\"", "\"")
            .replace("\r\n", "\n")
            .into(),
        Some(inner) => trim(inner).into(),
        None => text.into(),
    }
}
