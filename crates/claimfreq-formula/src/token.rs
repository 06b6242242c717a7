//! Splits a formula into names, numbers, strings and punctuation.

use std::ops::Range;

use crate::error::SyntaxError;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Name(String),
    Number(f64),
    Text(String),
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Range<usize>,
}

/// The tokens of a formula, read from left to right. The last is [`Kind::End`], which repeats.
pub(crate) struct Tokens {
    tokens: Vec<Token>,
    position: usize,
}

impl Tokens {
    pub(crate) fn new(text: &str) -> Result<Self, SyntaxError> {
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
            kind: Kind::End,
            span: text.len()..text.len(),
        });
        Ok(Self {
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

    /// Takes the next token if it is `symbol`.
    pub(crate) fn accept(&mut self, symbol: char) -> bool {
        let found = self.peek(0).kind == Kind::Symbol(symbol);
        self.position += usize::from(found);
        found
    }

    pub(crate) fn expect(&mut self, symbol: char, reason: &str) -> Result<(), SyntaxError> {
        if self.accept(symbol) {
            Ok(())
        } else {
            Err(self.error(reason))
        }
    }

    /// Takes a column's name.
    pub(crate) fn name(&mut self) -> Result<(String, Range<usize>), SyntaxError> {
        match self.take() {
            Token {
                kind: Kind::Name(name),
                span,
            } => Ok((name, span)),
            Token { span, .. } => Err(SyntaxError::new("expected a column's name", &span)),
        }
    }

    /// An error at the next token.
    pub(crate) fn error(&self, reason: &str) -> SyntaxError {
        SyntaxError::new(reason, &self.peek(0).span)
    }
}

/// Whether a name can be written without back-quotes.
pub(crate) fn is_plain(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name)
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    let combining_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || c == '_' || c == '.' || combining_accent
}

/// The token that `text` starts with, and its length in bytes.
fn scan(first: char, text: &str) -> Result<(Kind, usize), String> {
    match first {
        '`' | '"' | '\'' => {
            let (inner, _) = text[1..]
                .split_once(first)
                .ok_or("this quote is never closed")?;
            let kind = if first == '`' { Kind::Name } else { Kind::Text };
            Ok((kind(inner.to_owned()), inner.len() + 2))
        }
        '~' | '+' | '-' | '*' | ':' | '(' | ')' | ',' | '=' => Ok((Kind::Symbol(first), 1)),
        '0'..='9' => number(text),
        '.' if text[1..].starts_with(|c: char| c.is_ascii_digit()) => number(text),
        '.' => Err("`.` for all columns is not supported; name each one".into()),
        '^' => Err("`^` is not supported; for a square write fp(x, powers=c(1, 2))".into()),
        _ if starts_name(first) => {
            let length = text.find(|c| !continues_name(c)).unwrap_or(text.len());
            Ok((Kind::Name(text[..length].to_owned()), length))
        }
        _ => Err(format!(
            "unexpected {first:?}; put a name that holds it in back-quotes"
        )),
    }
}

fn number(text: &str) -> Result<(Kind, usize), String> {
    let ends = |&(at, c): &(usize, char)| {
        let exponent_sign = matches!(c, '+' | '-') && text[..at].ends_with(['e', 'E']);
        !continues_name(c) && !exponent_sign
    };
    let length = text
        .char_indices()
        .find(ends)
        .map_or(text.len(), |(at, _)| at);
    let word = &text[..length];
    match word.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((Kind::Number(value), length)),
        _ => Err(format!(
            "`{word}` is not a finite number; put a name that starts with a digit in back-quotes"
        )),
    }
}
