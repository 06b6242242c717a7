//! Splits a formula or an expression into names, numbers, strings and punctuation.

use std::fmt;
use std::ops::Range;

use crate::error::SyntaxError;

/// Each spelling with the symbol that it stands for. A spelling comes before any that is its prefix.
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 27] = [
    ("%in%", "%in%"), ("%/%", "%/%"), ("%%", "%%"), ("**", "^"), ("&&", "&"), ("||", "|"),
    ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("<", "<"), (">", ">"), ("!", "!"),
    ("&", "&"), ("|", "|"), ("~", "~"), ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"),
    (":", ":"), ("(", "("), (")", ")"), (",", ","), ("=", "="), (".", "."),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TokenKind {
    Name(String),
    Number(f64),
    Text(String),
    Symbol(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) span: Range<usize>,
}

/// The tokens of a text, read from left to right. The last is [`TokenKind::End`], which repeats.
pub(crate) struct Tokens<'t> {
    text: &'t str,
    tokens: Vec<Token>,
    position: usize,
}

impl<'t> Tokens<'t> {
    pub(crate) fn new(text: &'t str) -> Result<Self, SyntaxError> {
        let mut tokens = Vec::new();
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            let start = text.len() - rest.len();
            let (kind, length) = scan(first, rest)
                .map_err(|reason| SyntaxError::new(reason, &(start..start + first.len_utf8())))?;
            tokens.push(Token {
                kind,
                span: start..start + length,
            });
            rest = rest[length..].trim_start();
        }
        tokens.push(Token {
            kind: TokenKind::End,
            span: text.len()..text.len(),
        });
        Ok(Self {
            text,
            tokens,
            position: 0,
        })
    }

    pub(crate) fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub(crate) fn take(&mut self) -> Token {
        let token = self.peek(0).clone();
        self.position += 1;
        token
    }

    /// Whether the token `ahead` places after the next one is `symbol`.
    pub(crate) fn has(&self, ahead: usize, symbol: &str) -> bool {
        matches!(self.peek(ahead).kind, TokenKind::Symbol(found) if found == symbol)
    }

    /// Takes the next token if it is `symbol`.
    pub(crate) fn accept(&mut self, symbol: &str) -> bool {
        let found = self.has(0, symbol);
        self.position += usize::from(found);
        found
    }

    pub(crate) fn expect(&mut self, symbol: &str, reason: &str) -> Result<(), SyntaxError> {
        if self.accept(symbol) {
            Ok(())
        } else {
            Err(self.error(reason))
        }
    }

    /// The name of the function whose call comes next, if one does.
    pub(crate) fn function(&self) -> Option<&str> {
        match &self.peek(0).kind {
            TokenKind::Name(name) if self.has(1, "(") => Some(name),
            _ => None,
        }
    }

    /// Takes a function's name and its opening parenthesis, and gives the place of the name.
    pub(crate) fn open_call(&mut self) -> Range<usize> {
        let span = self.take().span;
        self.take();
        span
    }

    /// Takes `key =`, if that comes next.
    pub(crate) fn key(&mut self) -> Option<String> {
        match self.peek(0).kind.clone() {
            TokenKind::Name(key) if self.has(1, "=") => {
                self.position += 2;
                Some(key)
            }
            _ => None,
        }
    }

    /// The text from `start` to the end of the last token that was taken.
    pub(crate) fn since(&self, start: usize) -> &'t str {
        let last = self.position.min(self.tokens.len()).saturating_sub(1);
        self.source(&(start..self.tokens[last].span.end.max(start)))
    }

    pub(crate) fn source(&self, span: &Range<usize>) -> &'t str {
        &self.text[span.clone()]
    }

    /// The text from `start` up to the `+` or the parenthesis that ends the present term.
    pub(crate) fn rest_of_term(&self, start: usize) -> &'t str {
        let mut depth = 0;
        let rest = (0..).map(|ahead| self.peek(ahead)).find(|token| {
            depth += i32::from(token.kind == TokenKind::Symbol("("));
            depth -= i32::from(token.kind == TokenKind::Symbol(")"));
            depth < 0
                || token.kind == TokenKind::End
                || (depth == 0 && token.kind == TokenKind::Symbol("+"))
        });
        self.text[start..rest.map_or(start, |token| token.span.start)].trim_end()
    }

    /// An error at the next token.
    pub(crate) fn error(&self, reason: &str) -> SyntaxError {
        SyntaxError::new(reason, &self.peek(0).span)
    }
}

/// A column's name as a formula writes it.
pub(crate) struct Name<'a>(pub(crate) &'a str);

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.starts_with(starts_name) && self.0.chars().all(continues_name) {
            f.write_str(self.0)
        } else {
            write!(f, "`{}`", self.0.replace('`', "``"))
        }
    }
}

/// A text in double quotes, or in single ones if it holds a double quote.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quote = if self.0.contains('"') { '\'' } else { '"' };
        write!(f, "{quote}{}{quote}", self.0)
    }
}

/// The items joined by commas, as in `25, 40, 60`.
pub(crate) fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(", ")
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    let combining_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || c == '_' || c == '.' || combining_accent
}

/// The token that `text` starts with, and its length in bytes.
fn scan(first: char, text: &str) -> Result<(TokenKind, usize), String> {
    let symbol = || {
        SYMBOLS
            .iter()
            .find(|(spelling, _)| text.starts_with(spelling))
    };
    match first {
        '`' | '"' | '\'' => {
            let closing = |from: usize| {
                let found = text[from..].find(first);
                found
                    .map(|at| from + at)
                    .ok_or("this quote is never closed")
            };
            let mut end = closing(1)?;
            if first != '`' {
                return Ok((TokenKind::Text(text[1..end].to_owned()), end + 1));
            }
            // Within a name, two back-quotes stand for one.
            while text[end + 1..].starts_with('`') {
                end = closing(end + 2)?;
            }
            Ok((TokenKind::Name(text[1..end].replace("``", "`")), end + 1))
        }
        // Read as arithmetic, 2024-01-01 would be 2022.
        '0'..='9' if starts_with_date(text) => Ok((TokenKind::Text(text[..10].to_owned()), 10)),
        '0'..='9' => number(text),
        '.' if text[1..].starts_with(|c: char| c.is_ascii_digit()) => number(text),
        '[' => Err("a list is written c(1, 2); put a name that holds `[` in back-quotes".into()),
        '%' if symbol().is_none() => {
            Err("a remainder is written `%%`; put a name that holds `%` in back-quotes".into())
        }
        _ if starts_name(first) => {
            let length = text.find(|c| !continues_name(c)).unwrap_or(text.len());
            Ok((TokenKind::Name(text[..length].to_owned()), length))
        }
        _ => match symbol() {
            Some((spelling, symbol)) => Ok((TokenKind::Symbol(symbol), spelling.len())),
            None => Err(format!(
                "unexpected {first:?}; put a name that holds it in back-quotes"
            )),
        },
    }
}

fn starts_with_date(text: &str) -> bool {
    let shape = |byte: u8| if byte.is_ascii_digit() { b'0' } else { byte };
    text.bytes().take(10).map(shape).eq(*b"0000-00-00")
}

fn number(text: &str) -> Result<(TokenKind, usize), String> {
    let ends = |&(at, c): &(usize, char)| {
        let exponent_sign = matches!(c, '+' | '-') && text[..at].ends_with(['e', 'E']);
        !continues_name(c) && !exponent_sign
    };
    let length = text
        .char_indices()
        .find(ends)
        .map_or(text.len(), |(at, _)| at);
    let word = &text[..length];
    // R marks a whole number with an L.
    match word.strip_suffix('L').unwrap_or(word).parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((TokenKind::Number(value), length)),
        _ => Err(format!(
            "`{word}` is not a finite number; put a name that starts with a digit in back-quotes"
        )),
    }
}
