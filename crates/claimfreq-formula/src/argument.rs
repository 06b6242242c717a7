//! The constant arguments of a function, such as `df=4` and `c(25, 40)`.

use std::ops::Range;

use crate::error::SyntaxError;
use crate::token::{TokenKind, Tokens};

/// The most values in one list, however it is written.
pub(crate) const MAX_LIST: usize = 10_000;

pub(crate) struct Argument {
    pub(crate) key: Option<String>,
    value: Constant,
    span: Range<usize>,
}

enum Constant {
    Numbers(Vec<f64>),
    Word(String),
}

/// Reads the arguments that follow a function's first, and its closing parenthesis.
pub(crate) fn arguments(tokens: &mut Tokens<'_>) -> Result<Vec<Argument>, SyntaxError> {
    let mut arguments: Vec<Argument> = Vec::new();
    while tokens.accept(",") {
        let next = Argument::read(tokens)?;
        if next.key.is_some() && arguments.iter().any(|earlier| earlier.key == next.key) {
            return Err(next.error("this option is given twice"));
        }
        arguments.push(next);
    }
    tokens.expect(")", "expected `,` or `)`")?;
    Ok(arguments)
}

impl Argument {
    pub(crate) fn read(tokens: &mut Tokens<'_>) -> Result<Self, SyntaxError> {
        let span = tokens.peek(0).span.clone();
        let key = tokens.key();
        if key.as_deref() == Some("labels") {
            let reason = "levels keep their own names; leave out labels=, or name them by ifelse()";
            return Err(SyntaxError::new(reason, &span));
        }
        let value = match (tokens.function(), tokens.peek(0).kind.clone()) {
            (Some("c"), _) => {
                tokens.open_call();
                let mut all = numbers(tokens)?;
                while tokens.accept(",") {
                    all.extend(numbers(tokens)?);
                    check_length(all.len() as f64, tokens)?;
                }
                tokens.expect(")", "expected `,` or `)`")?;
                Constant::Numbers(all)
            }
            (Some("Treatment"), _) => {
                tokens.open_call();
                tokens.key();
                let TokenKind::Text(level) = tokens.take().kind else {
                    let reason = "name the base level itself, as in factor(x, base=\"B\")";
                    return Err(SyntaxError::new(reason, &span));
                };
                tokens.expect(")", "expected `)`")?;
                Constant::Word(level)
            }
            (None, TokenKind::Name(word) | TokenKind::Text(word)) => {
                tokens.take();
                Constant::Word(word)
            }
            _ => Constant::Numbers(numbers(tokens)?),
        };
        Ok(Self { key, value, span })
    }

    pub(crate) fn error(&self, reason: &str) -> SyntaxError {
        SyntaxError::new(reason, &self.span)
    }

    /// The argument's numbers, which may be infinite. A word has none.
    pub(crate) fn numbers_or_infinities(&self) -> &[f64] {
        match &self.value {
            Constant::Numbers(numbers) => numbers,
            Constant::Word(word) if word == "Inf" => &[f64::INFINITY],
            Constant::Word(_) => &[],
        }
    }

    /// The argument's numbers if all are finite, and otherwise none.
    pub(crate) fn numbers(&self) -> &[f64] {
        let is_finite = self
            .numbers_or_infinities()
            .iter()
            .all(|number| number.is_finite());
        if is_finite {
            self.numbers_or_infinities()
        } else {
            &[]
        }
    }

    /// The argument as the label of a level: its word, or the text of its single number.
    pub(crate) fn level(&self) -> Option<String> {
        match (&self.value, self.numbers()) {
            (Constant::Word(word), _) => Some(word.clone()),
            (_, [number]) => Some(number.to_string()),
            _ => None,
        }
    }

    /// Whether the argument can be the option `key`: it has that key, or is given by position.
    pub(crate) fn may_be(&self, key: &str) -> bool {
        self.key.as_deref().is_none_or(|given| given == key)
    }

    /// The argument's value, if it is one whole number from 1 to `most`.
    pub(crate) fn whole_number(&self, most: usize) -> Option<usize> {
        (1..=most).find(|&whole| self.numbers() == [whole as f64])
    }

    pub(crate) fn flag(&self) -> Result<bool, SyntaxError> {
        match self.level().map(|word| word.to_lowercase()).as_deref() {
            Some("true" | "t") => Ok(true),
            Some("false" | "f") => Ok(false),
            _ => {
                let key = self.key.as_deref().unwrap_or("this");
                Err(self.error(&format!("{key} must be true or false")))
            }
        }
    }
}

/// Reads a number, `from:to` or `seq(from, to, by)`.
pub(crate) fn numbers(tokens: &mut Tokens<'_>) -> Result<Vec<f64>, SyntaxError> {
    /// The share of a step by which rounding may leave the last value beyond `to`, as in R's `seq`.
    const STEP_TOLERANCE: f64 = 1e-10;
    const SEQ: &str = "a sequence is written seq(20, 80, by=10)";
    let (from, to, by) = if tokens.function() == Some("seq") {
        tokens.open_call();
        let mut next = |key: &str, end| {
            if tokens.key().is_some_and(|given| given != key) {
                return Err(tokens.error(SEQ));
            }
            let number = number(tokens)?;
            tokens.expect(end, SEQ).map(|()| number)
        };
        (next("from", ",")?, next("to", ",")?, next("by", ")")?)
    } else {
        let from = number(tokens)?;
        if !tokens.accept(":") {
            return Ok(vec![from]);
        }
        (from, number(tokens)?, 1.0)
    };
    let last = ((to - from) / by + STEP_TOLERANCE).floor();
    check_length(last + 1.0, tokens)?;
    let step = |k| claimfreq_text::number::tidy(f64::from(k) * by) + from;
    Ok((0..=last as u32).map(step).map(to_15_digits).collect())
}

/// Rounds to 15 significant digits, which drops the rounding error of a sum of decimals.
pub(crate) fn to_15_digits(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

pub(crate) fn check_length(length: f64, tokens: &Tokens<'_>) -> Result<(), SyntaxError> {
    if (1.0..=MAX_LIST as f64).contains(&length) {
        return Ok(());
    }
    Err(tokens.error(&format!("a list must have from 1 to {MAX_LIST} values")))
}

fn number(tokens: &mut Tokens<'_>) -> Result<f64, SyntaxError> {
    let negative = tokens.accept("-");
    if !negative {
        tokens.accept("+");
    }
    if tokens.function().is_some() {
        return Err(tokens.error("write out the numbers; they cannot be computed here"));
    }
    let token = tokens.take();
    let value = match token.kind {
        TokenKind::Number(value) => value,
        TokenKind::Name(name) if matches!(name.as_str(), "Inf" | "np.inf") => f64::INFINITY,
        _ => return Err(SyntaxError::new("expected a number", &token.span)),
    };
    Ok(if negative { 0.0 - value } else { value })
}
