//! Overrides for what the reader would otherwise work out.

use std::str::FromStr;

use crate::error::Error;

/// How to read a file. Whatever is not set is worked out from the file.
///
/// With the feature `serde` each option is a key named after its method, as in
/// `{"delimiter": ";", "decimal": "comma", "missing": ["?"]}`. An unknown key is refused.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) skip: Option<u64>,
    pub(crate) missing: Option<Vec<String>>,
    pub(crate) sheet: Option<String>,
    pub(crate) totals: Totals,
}

impl ReadOptions {
    /// Options that leave everything to the reader.
    pub fn new() -> Self {
        Self::default()
    }

    /// What stands between the fields of a text file.
    #[must_use]
    pub fn delimiter(mut self, delimiter: Delimiter) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// The decimal mark of every number written as text. The other mark may group thousands.
    #[must_use]
    pub fn decimal(mut self, decimal: Decimal) -> Self {
        self.decimal = Some(decimal);
        self
    }

    /// The encoding of a text file that has no byte-order mark.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// The lines of a text file, or rows of a sheet, that stand above the table.
    #[must_use]
    pub fn skip(mut self, lines: u64) -> Self {
        self.skip = Some(lines);
        self
    }

    /// The spellings of a missing value, besides an empty cell. Among labels they replace the
    /// usual ones, so that `NA` can be a level; among numbers they add to them.
    #[must_use]
    pub fn missing<S: Into<String>>(mut self, spellings: impl IntoIterator<Item = S>) -> Self {
        self.missing = Some(spellings.into_iter().map(Into::into).collect());
        self
    }

    /// The spellings that were given to [`missing`](Self::missing).
    pub fn missing_spellings(&self) -> &[String] {
        self.missing.as_deref().unwrap_or_default()
    }

    /// The sheet of a workbook, by its name or by its position from 1.
    #[must_use]
    pub fn sheet(mut self, sheet: impl Into<String>) -> Self {
        self.sheet = Some(sheet.into());
        self
    }

    /// Whether rows of totals are looked for and left out, as they are by default.
    #[must_use]
    pub fn totals(mut self, totals: Totals) -> Self {
        self.totals = totals;
        self
    }
}

/// What to do with rows that hold the sums of other rows. It parses from `auto` or `keep`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Totals {
    /// Leave them out, with a warning.
    #[default]
    Auto,
    /// Read every row as data.
    Keep,
}

impl FromStr for Totals {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "keep" => Ok(Self::Keep),
            _ => Err(invalid("rule for totals", text, "it is auto or keep")),
        }
    }
}

/// What stands between fields. It parses from one ASCII character, or from `comma`, `semicolon`,
/// `tab`, `pipe`, `space` (any run of spaces) or `aligned` (two spaces or more).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(crate) Separator);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    Byte(u8),
    /// A tab, or at least this many spaces.
    Spaces(usize),
}

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self(match text.to_ascii_lowercase().as_bytes() {
            b"comma" => Separator::Byte(b','),
            b"semicolon" => Separator::Byte(b';'),
            b"tab" | b"\\t" => Separator::Byte(b'\t'),
            b"pipe" => Separator::Byte(b'|'),
            b"space" | b"spaces" | b"whitespace" | b" " => Separator::Spaces(1),
            b"aligned" => Separator::Spaces(2),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => {
                Separator::Byte(byte)
            }
            _ => {
                let rule = "it is one ASCII mark, or tab, space or aligned";
                return Err(invalid("delimiter", text, rule));
            }
        }))
    }
}

/// The mark between a number's whole part and its fraction. It parses from `.`, `,`, `point` or
/// `comma`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl Decimal {
    pub(crate) fn of(mark: claimfreq_text::notation::Decimal) -> Self {
        match mark {
            claimfreq_text::notation::Decimal::Point => Self::Point,
            claimfreq_text::notation::Decimal::Comma => Self::Comma,
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "." | "point" | "dot" | "period" => Ok(Self::Point),
            "," | "comma" => Ok(Self::Comma),
            _ => Err(invalid("decimal mark", text, "it is point or comma")),
        }
    }
}

/// A character encoding. It parses from any label of the WHATWG Encoding Standard, such as
/// `utf-16le`, `windows-1250`, `latin2` or `shift_jis`, and from Python's names for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bare = text.to_ascii_lowercase().replace(['-', '_'], "");
        let label = match bare.as_str() {
            "utf8sig" | "utf8bom" => "utf-8",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "macroman" => "macintosh",
            "cp874" => "windows-874",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            other => other,
        };
        [text, label]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Self)
            .ok_or_else(|| {
                let rule = "it is a name such as utf-8, utf-16le or windows-1250";
                invalid("encoding", text, rule)
            })
    }
}

pub(crate) fn invalid(option: &'static str, value: &str, rule: impl Into<String>) -> Error {
    Error::Parameter {
        option,
        value: value.to_owned(),
        rule: rule.into(),
    }
}
