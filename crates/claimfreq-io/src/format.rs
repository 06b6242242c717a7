//! Telling a file's format from its first bytes.

pub(crate) const GZIP: &[u8] = b"\x1f\x8b";
pub(crate) const PARQUET: &[u8] = b"PAR1";
pub(crate) const ZIP: &[u8] = b"PK\x03\x04";

/// The bytes that tell every format.
pub(crate) const START_BYTES: usize = 256;

/// If a file that starts so is of a format that is not read: what it is, and what to do with it.
pub(crate) fn refusal(start: &[u8]) -> Option<String> {
    let with_haven = |what: &str, function: &str| {
        format!(
            "it is {what}; convert it in R with write.csv(haven::{function}(\"FILE\"), \"policies.csv\", row.names = FALSE)"
        )
    };
    let is = |magic: &[u8]| start.starts_with(magic);
    let is_at =
        |at: usize, magic: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let unpack = |what: &str| format!("it is {what}; unpack it, or use gzip");
    // R compresses its files with gzip, which is undone before this, or with one of these.
    let unpack_or_r = |method: &str| {
        format!(
            "it is compressed with {method}; unpack it, or use gzip (if R saved it, write it from R with write.csv)"
        )
    };
    Some(match start {
        _ if is(&[0; 12]) && is_at(12, b"\xc2\xea\x81\x60") => with_haven("a SAS data set", "read_sas"),
        _ if is(b"HEADER RECORD*******LIB") => with_haven("a SAS transport file", "read_xpt"),
        _ if is(b"<stata_dta>") => with_haven("a Stata file", "read_dta"),
        // Before Stata 13: the version, the byte order and the file type.
        [102..=115, 1 | 2, 1, 0, ..] => with_haven("a Stata file", "read_dta"),
        _ if is(b"$FL2") || is(b"$FL3") => with_haven("an SPSS file", "read_sav"),
        _ if is_at(40, b"ASCII SPSS PORT FILE") => with_haven("an SPSS portable file", "read_por"),
        [b'R', b'D', b'A' | b'B' | b'X', b'2' | b'3', b'\n', ..] => "it is an R workspace; convert it in R with write.csv(get(load(\"FILE\")), \"policies.csv\", row.names = FALSE)".to_owned(),
        _ if is(b"X\n\0\0\0") => "it is an R object; convert it in R with write.csv(readRDS(\"FILE\"), \"policies.csv\", row.names = FALSE)".to_owned(),
        _ if is(b"\xd0\xcf\x11\xe0") => "it is an old or password-protected workbook; save it as xlsx or CSV".to_owned(),
        _ if is(b"\x28\xb5\x2f\xfd") => unpack("compressed with zstd"),
        _ if is(b"\xfd7zXZ") => unpack_or_r("xz"),
        _ if is(b"BZh") && is_at(4, b"1AY&SY") => unpack_or_r("bzip2"),
        _ if is(b"7z\xbc\xaf") => unpack("a 7-Zip archive"),
        _ if is(b"%PDF-") => "it is a PDF document, not a table".to_owned(),
        _ if is(b"ARROW1") => "it is an Arrow file; save it as Parquet or CSV".to_owned(),
        _ if is(GZIP) => "it is compressed twice; unpack it once".to_owned(),
        _ => return None,
    })
}
